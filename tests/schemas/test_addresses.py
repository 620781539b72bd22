"""Lists of email addresses."""

import pytest

from attribid_schemas import Contact
from attribid_schemas.addresses import read_addresses, write_address


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a@x; b@x", [None, None]),
        ("a@x,b@x,", [None, None]),
        ("a@x / b@x", [None, None]),
        ("a@x or b@x", [None, None]),
        ("'a@x'|mailto:b@x", [None, None]),
        ("a@x <a@x>\nb@x; A@X", [None, None]),
        ('"Doe, Pat" <a@x>, Roe, Sam <b@x>', ["Doe, Pat", "Roe, Sam"]),
        ("a@x (Pat); b@x", ["Pat", None]),
        ("Pat <a@x> (sales); b@x (Sam)", ["Pat (sales)", "Sam"]),
    ],
)
def test_each_address_is_read_once_with_its_own_name(text, names):
    found = read_addresses(text)
    assert [(each.email, each.name) for each in found] == [("a@x", names[0]), ("b@x", names[1])]


@pytest.mark.parametrize(
    "text",
    ["Pat", "a@x; b.x", "a@x; Sam; Al <b@x>", "a@x/b@x", "a@x.", "a@x, b.x, c@x", "a@x, b.example"],
)
def test_a_part_that_is_no_address_is_refused(text):
    with pytest.raises(ValueError, match="address"):
        read_addresses(text)


@pytest.mark.parametrize(
    "name", [None, "Pat O'Neil", "Doe; Pat", "Or Levi", "Pat (sales)", "p.doe"]
)
def test_a_written_list_reads_back_the_same(name):
    contacts = [Contact(name=name, email=email) for email in ("a@x", "b@x")]
    assert read_addresses("\n".join(map(write_address, contacts))) == contacts
