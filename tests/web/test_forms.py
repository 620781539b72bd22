"""Reading a form's fields."""

from attribid_web.forms.fields import FormReader


def test_every_error_is_collected_with_its_label():
    form = FormReader({"a": "1,255", "b": "9" * 13, "c": " 1,5 ", "d": " "}, ",")
    read = [form.amount(name, decimals=2, label=name.upper()) for name in "abcd"]
    form.add_fault("a", "is above the ask")
    assert read == [None, None, 1.5, None]
    assert [(each.label, each.message) for each in form.listed_faults()] == [
        ("A", "1.255 has too many decimals; give at most 2; is above the ask"),
        ("B", "is too large; give at most 12 digits before the point"),
    ]
