"""Files and messages in the console."""


def test_an_attached_page_is_only_ever_a_download(console, market):
    form = console.get(f"/rfqs/{market.draft().id}/files")
    assert "choose one" in form.press("Attach").part("file-fault")
    page = form.press("Attach", files={"file": ("納期.html", b"<p>", "text/html")})
    response = page.follow("納期.html").response
    assert response.headers["content-type"] == "application/octet-stream"
    assert response.headers["content-disposition"].startswith("attachment;")
    assert "No file" in page.press("Remove (納期.html)").text


def test_an_answer_goes_to_the_asker_alone_or_to_all_without_its_name(console, market):
    tender = market.open()
    asker, rival, _ = tender.suppliers
    url, path = f"/v1/supplier/rfqs/{tender.id}/clarifications", f"/rfqs/{tender.id}/messages"
    for typed in ({"answer": "Just for you"}, {"answer": "No", "to": "all", "question": "Blue?"}):
        asker.http.post(url, json={"question": "We only have blue"}).raise_for_status()
        page = console.get(path)
        assert "1 to answer" in page.text
        page.follow("Answer…").press("Send the answer", typed)
    console.get(path).press("Announce", {"text": "Drawing B"})
    seen = [(each["question"], each["answer"]) for each in rival.http.get(url).json()["items"]]
    assert seen == [(None, "Drawing B"), ("Blue?", "No")]
