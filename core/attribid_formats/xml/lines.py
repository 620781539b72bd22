"""The rules for a requisition's lines that are the same in UBL and cXML."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

from attribid_formats.requisitions import RequisitionLine
from attribid_formats.xml import values
from attribid_formats.xml.nodes import Node
from attribid_schemas import limits

_LARGEST_BASIS = 1_000_000
_CODES_FOR_A_PIECE = {"EA", "C62", "H87", "NIU", "PCE"}
_UNSPSC = re.compile(r"[0-9]{8}")


def read_lines(
    owner: Node, tag: str, nodes: Sequence[Node], read: Callable[[Node, int], RequisitionLine]
) -> tuple[RequisitionLine, ...]:
    """Call ``read`` with each node and its position from 1. The ids must differ."""
    if not nodes:
        raise owner.refusal(f"has no {tag} to buy; add one for each item")
    if len(nodes) > limits.LOTS_PER_RFQ:
        raise nodes[limits.LOTS_PER_RFQ].refusal(
            f"is over the limit of {limits.LOTS_PER_RFQ} lines; split the request"
        )
    lines: dict[str, RequisitionLine] = {}
    for position, node in enumerate(nodes, 1):
        line = read(node, position)
        if lines.setdefault(unicodedata.normalize("NFC", line.id), line) is not line:
            raise node.refusal(f'has the id "{line.id}" of an earlier line; give each its own')
    return tuple(lines.values())


def same_unit(one: str, other: str) -> bool:
    codes = {one.upper(), other.upper()}
    return len(codes) == 1 or codes <= _CODES_FOR_A_PIECE


def price_and_basis(price: Node | None, units: Fraction, basis: Node) -> tuple[Decimal | None, int]:
    """Convert the price of ``units`` ordered units, exactly, to a price for a whole number.

    A price of 0 counts as no price, because ERPs send 0 when they have none.
    """
    if units.numerator > _LARGEST_BASIS:
        raise basis.refusal(
            f"needs a price basis over {_LARGEST_BASIS} units to be exact; "
            "state the price for a smaller whole number of the ordered unit"
        )
    target = values.scaled_amount(price, units.denominator) if price else None
    return target or None, units.numerator


def categories(codes: Sequence[tuple[Node, Node | None]]) -> tuple[str, ...]:
    """Takes pairs of a code and its scheme. Returns the codes, then their UNSPSC parent groups."""
    stated = [values.name(code) for code, _ in codes]
    groups = [
        code.text[:digits].ljust(8, "0")
        for digits in (6, 4, 2)
        for code, scheme in codes
        if scheme and "UNSPSC" in scheme.text.upper() and _UNSPSC.fullmatch(code.text)
    ]
    return tuple(dict.fromkeys(stated + groups))
