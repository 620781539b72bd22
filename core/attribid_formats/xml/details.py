"""The rules for a requisition's details that are the same in UBL and cXML."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from attribid_formats.requisitions import AttachedFile, RequisitionLine
from attribid_formats.xml import values
from attribid_formats.xml.nodes import Node
from attribid_schemas import limits
from attribid_schemas.deliveries import DeliveryTerms

_SYMBOLS = {"MMT": "mm", "CMT": "cm", "MTR": "m", "GRM": "g", "KGM": "kg", "LTR": "l", "INH": "in"}
_EXTENSION_CHARACTERS = 20


class Files:
    """Collects a document's files. The same file is kept only once."""

    def __init__(self) -> None:
        self.found: list[AttachedFile] = []

    def add(self, node: Node, name: str, data: bytes) -> str:
        """Keep the file and return its name, or raise ``Refusal``."""
        file = AttachedFile(_file_name(name), data)
        if not data:
            raise node.refusal("is an empty file; send the file's content")
        if file not in self.found:
            if len(self.found) >= limits.ATTACHMENTS_PER_RFQ:
                raise node.refusal(
                    f"is over the limit of {limits.ATTACHMENTS_PER_RFQ} files; "
                    "put some of them in an archive"
                )
            self.found.append(file)
        return file.name


def _file_name(stated: str) -> str:
    """Without its folder, and shortened in the middle so that the extension stays."""
    printable = "".join(each if each.isprintable() else " " for each in stated)
    name = re.split(r"[/\\]", printable)[-1].strip() or "attachment"
    if len(name) <= limits.NAME_CHARACTERS:
        return name
    kept = limits.NAME_CHARACTERS - _EXTENSION_CHARACTERS - 1
    return f"{name[:kept]}…{name[-_EXTENSION_CHARACTERS:]}"


def extended(owner: Node, description: str | None, paragraphs: Iterable[str]) -> str | None:
    """The description with more paragraphs, as far as they fit."""
    text = description or ""
    for paragraph in dict.fromkeys(paragraphs):
        longer = f"{text}\n{paragraph}".strip()
        if len(longer) > limits.TEXT_CHARACTERS:
            owner.note(
                f"has over {limits.TEXT_CHARACTERS} characters of details, so "
                f"{paragraph[:40]!r} and the details after it were not imported"
            )
            break
        text = longer
    return text or None


def labelled(label: str, nodes: Sequence[Node]) -> list[str]:
    """A paragraph like ``Manufacturer: Acme``, or none if there are no nodes."""
    texts = []
    for node in nodes:
        with node.skipped_if_invalid():
            texts.append(values.prose(node))
    return [f"{label}: {', '.join(texts)}"] if texts else []


def measure(number: Node, unit: Node | None) -> str:
    """Such as ``900 mm``."""
    code = values.name(unit) if unit else ""
    return f"{values.name(number)} {_SYMBOLS.get(code, code)}".strip()


def inherited(own: DeliveryTerms | None, parent: DeliveryTerms | None) -> DeliveryTerms | None:
    """A line's delivery, completed from its group's or the header's."""
    if not own or not parent:
        return own or parent
    terms = own if own.incoterm or own.place else parent
    return DeliveryTerms(
        address=own.address or parent.address,
        incoterm=terms.incoterm,
        place=terms.place,
        notes=own.notes or parent.notes,
    )


def with_category_scheme(
    line: RequisitionLine, codes: Sequence[tuple[Node, Node | None]]
) -> RequisitionLine:
    """A lot keeps only its first category. The others were used only to find its template."""
    for code, _ in codes[1:]:
        if code.element is not codes[0][0].element and code.text != codes[0][0].text:
            code.note("was used only to find a template, because a lot has one category")
    scheme = codes[0][1] if codes else None
    return replace(line, category_scheme=scheme.text[: limits.NAME_CHARACTERS] if scheme else None)
