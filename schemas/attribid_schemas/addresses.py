"""Reading a list of email addresses, as people, mail programs and ERPs write it."""

import re
from collections.abc import Sequence

from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_schemas.suppliers import Contact

MOST_CHARACTERS = 100_000
_SEPARATORS = re.compile(r"([\s<>,;|\"()]+)")
_PUNCTUATION = ' <>,;:"|/&'
#: A word that only joins two addresses, as in "a@x.example or b@x.example".
_JOINING_WORD = re.compile(r"^[\s>,;]*(and|or|und|oder|et|ou|y|o)\s+", re.IGNORECASE)
#: One word with a dot inside, set apart like an address, is an address that has lost its @.
_MISTYPED, _SEPARATED = re.compile(r"[^\s.]+(\.[^\s.]+)+"), re.compile(r"[,;]\s*$")
_NAME_AFTER = re.compile(r">?\s*\(([^()]*)\)")


def read_addresses(text: str) -> list[Contact]:
    """The addresses in a text such as ``a@x.example; Pat Doe <b@x.example>``, in order.

    Semicolons, commas, spaces and line breaks separate them. An address that is repeated is
    returned once. Raises ``ValueError`` if any part is neither an address nor the name of one.
    """
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"is too long; give at most {MOST_CHARACTERS:,} characters")
    pairs = (pair for line in text.splitlines() for pair in _names_and_addresses(line))
    return merge_contacts([], [_contact(name, address) for name, address in pairs])


def merge_contacts(known: Sequence[Contact], more: Sequence[Contact]) -> list[Contact]:
    """Both lists, with each address once. An address keeps the first name that it was given."""
    found: dict[str, Contact] = {}
    for contact in (*known, *more):
        first = found.setdefault(contact.email.lower(), contact.model_copy())
        first.name = first.name or contact.name
    return list(found.values())


def write_address(contact: Contact) -> str:
    """The contact as ``read_addresses`` reads it."""
    if contact.name is None:
        return contact.email
    is_plain = re.fullmatch(r"[\w .'-]+", contact.name) and not _JOINING_WORD.match(contact.name)
    return (
        f"{contact.name} <{contact.email}>" if is_plain else f'"{contact.name}" <{contact.email}>'
    )


def _names_and_addresses(line: str) -> list[tuple[str, str]]:
    """A name comes before its address, or after it in brackets, or after a line's only address."""
    addresses, texts = [], [""]
    for part in _SEPARATORS.split(line):
        if "@" in part:
            address = re.sub(r"(?i)^'?mailto:", "", part)
            addresses.append(address[1:-1] if re.fullmatch("'.+'", address) else address)
            texts.append("")
        else:
            texts[-1] += part
    pairs = []
    for index, address in enumerate(addresses):
        name = _name(_JOINING_WORD.sub("", texts[index]) if index else texts[index])
        if name and _SEPARATED.search(texts[index]) and _MISTYPED.fullmatch(name):
            raise _without_address(name)
        if bracketed := _NAME_AFTER.match(after := texts[index + 1]):
            name = f"{name} ({bracketed[1]})" if name else _name(bracketed[1])
            texts[index + 1] = after[bracketed.end() :]
        pairs.append((name, address))
    rest = _name(texts[-1])
    is_separate = re.match(r">?\s*;", texts[-1]) or _MISTYPED.fullmatch(rest)
    if rest and len(pairs) == 1 and not pairs[0][0] and not is_separate:
        return [(rest, pairs[0][1])]
    if rest:
        raise _without_address(rest)
    return pairs


def _name(text: str) -> str:
    name = " ".join(text.split()).strip(_PUNCTUATION).lstrip(")").rstrip("(").strip(_PUNCTUATION)
    if ";" in name and '"' not in text:
        raise _without_address(name.partition(";")[0].strip())
    return name[1:-1] if re.fullmatch(r"\([^()]*\)", name) else name


def _without_address(text: str) -> ValueError:
    return ValueError(
        f'"{text[:60]}" has no email address; write Name <sales@example.com>, or the address alone'
    )


def _contact(name: str, address: str) -> Contact:
    try:
        return validate(Contact, {"name": name or None, "email": address})
    except Refusal as refusal:
        fault = refusal.errors[0]
        what = f'"{address[:60]}"' if fault.field == "email" else "the name"
        raise ValueError(f"{what} {fault.message}") from None
