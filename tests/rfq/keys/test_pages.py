"""Keys in the console."""


def test_an_admin_makes_a_key_that_signs_in(console_of):
    page = (
        console_of("admin").get("/keys").press("Make a key", {"name": "Audit", "role": "auditor"})
    )
    [key] = page.tree.xpath("//code/text()")
    assert "Audit · auditor" in console_of(None).sign_in(key).get("/").text
