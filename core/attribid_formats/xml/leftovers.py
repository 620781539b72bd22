"""Lists everything in a document that its reader did not carry into the requisition.

The list is made from what the reader did not read, so it also covers elements that nobody foresaw.
"""

from collections import Counter
from collections.abc import Collection, Iterator

from lxml import etree

from attribid_formats.xml.nodes import Node
from attribid_schemas.problems import FieldError

_LISTED = 200
#: Attributes that only name the code list or the language of a value.
_LABELS = ("scheme", "list", "language", "unitCodeList", "currencyCodeList", "a-dtype")


def not_carried(root: Node, envelope: Collection[str]) -> tuple[FieldError, ...]:
    """One entry for each kind of node. ``envelope`` has the paths that say nothing of the purchase.

    An entry never quotes a node that was not read, because that could be a secret.
    """
    for path in envelope:
        for node in root.all(path):
            node.mark_read()
            if not node.attribute:
                root.usage.settled.add(node.element)
    touched = {element for element, _ in root.usage.read} | root.usage.settled
    touched |= {parent for element in touched for parent in element.iterancestors()}
    found = [(node, "was not imported") for node in _unread(root, touched)]
    first: dict[tuple[object, ...], tuple[Node, str]] = {}
    counts: Counter[tuple[object, ...]] = Counter()
    for node, message in dict.fromkeys([*root.usage.notes, *found]):
        parents = (each.tag for each in node.element.iterancestors())
        kind = message, node.attribute, node.element.tag, *parents
        first.setdefault(kind, (node, message))
        counts[kind] += 1
    entries = [
        node.remark(message + (f" (and {counts[kind] - 1} more like it)" * (counts[kind] > 1)))
        for kind, (node, message) in list(first.items())[:_LISTED]
    ]
    if len(first) > _LISTED:
        entries.append(root.remark(f"has {len(first) - _LISTED} more parts that were not imported"))
    return tuple(entries)


def _unread(node: Node, touched: set[etree._Element]) -> Iterator[Node]:
    """An element of which nothing was read is reported as a whole."""
    element, usage = node.element, node.usage
    if element in usage.settled:
        return
    if element not in touched:
        if any((each.text or "").strip() or _attributes(each) for each in element.iter()):
            yield node
        return
    if node.raw.strip() and (element, None) not in usage.read:
        yield node
    for name in _attributes(element):
        if (element, name) not in usage.read:
            yield Node(element, name, usage)
    for child in element:
        yield from _unread(Node(child, None, usage), touched)


def _attributes(element: etree._Element) -> list[str]:
    stated = (str(name) for name, value in element.items() if value.strip())
    return [name for name in stated if not name.startswith(("{", *_LABELS))]
