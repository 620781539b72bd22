"""Elements and attributes, found by local name. Each knows its path and line, for errors."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from lxml import etree

from attribid_schemas import limits
from attribid_schemas.problems import FieldError, Refusal

# The ideographic space is part of Japanese names, so it is only trimmed from the ends.
_WHITE_SPACE = re.compile(r"[^\S\u3000]+")
_PATH_STEPS = 8


def fold(text: str) -> str:
    """The text trimmed, with its accents composed and each run of white space as one space."""
    text = _WHITE_SPACE.sub(" ", text).strip()
    # Composing can take quadratic time, and a longer text is refused later anyway.
    return unicodedata.normalize("NFC", text) if len(text) <= limits.TEXT_CHARACTERS else text


@dataclass
class Usage:
    """What a reader has done with one document, so that the rest can be reported."""

    #: Elements whose text was read, and elements with the name of an attribute that was read.
    read: set[tuple[etree._Element, str | None]] = field(default_factory=set)
    #: Elements that need no further report, with everything inside them.
    settled: set[etree._Element] = field(default_factory=set)
    notes: list[tuple["Node", str]] = field(default_factory=list)


@dataclass(frozen=True)
class Node:
    """An element, or one of its attributes. A path is like ``Item/Name`` or ``Money/@currency``."""

    element: etree._Element
    attribute: str | None = None
    usage: Usage = field(default_factory=Usage, compare=False, repr=False)

    @property
    def name(self) -> str:
        return etree.QName(self.element).localname

    @property
    def raw(self) -> str:
        """Its own text as written, without that of its children."""
        if self.attribute:
            return self.element.get(self.attribute, "")
        return (self.element.text or "") + "".join(child.tail or "" for child in self.element)

    @property
    def text(self) -> str:
        """Its text on one line. A node whose text is asked for counts as carried."""
        self.mark_read()
        return fold(self.raw)

    def mark_read(self) -> None:
        self.usage.read.add((self.element, self.attribute))

    def note(self, message: str) -> None:
        """Tell the sender what was done with this node."""
        self.usage.notes.append((self, message))

    def skip(self, reason: str) -> None:
        """Tell the sender why this node, with everything inside it, was not imported."""
        self.note(f"was not imported: {reason}")
        self.mark_read()
        if not self.attribute:
            self.usage.settled.add(self.element)

    @contextmanager
    def skipped_if_invalid(self) -> Iterator[None]:
        """For a detail: a fault in it is reported, and does not refuse the whole document."""
        try:
            yield
        except Refusal as refusal:
            self.skip(refusal.detail)

    def all(self, path: str) -> list["Node"]:
        """Everything at the path, empty or not, in the document's order."""
        steps, _, attribute = path.partition("@")
        query = "/".join(f"{{*}}{step}" for step in steps.split("/") if step.strip(".")) or "."
        found = self.element.iterfind(query)
        if attribute:
            return [Node(each, attribute, self.usage) for each in found if attribute in each.attrib]
        return [Node(each, None, self.usage) for each in found]

    def filled(self, *paths: str) -> list["Node"]:
        """The nodes at these paths that have text. ERPs write an empty element for no value."""
        return [node for path in paths for node in self.all(path) if node.raw.strip()]

    def first(self, *paths: str) -> "Node | None":
        return next(iter(self.filled(*paths)), None)

    def value(self, path: str) -> "Node | None":
        """The one value at the path, if any. A second value is refused."""
        return _single(self.filled(path))

    def need_value(self, path: str, example: str) -> "Node":
        if node := self.value(path):
            return node
        raise self.refusal(f"has no {path}, or an empty one; give one, such as {example}")

    def need_child(self, path: str) -> "Node":
        if node := _single(self.all(path)):
            return node
        raise self.refusal(f"has no {path}; add one")

    def refusal(self, message: str) -> Refusal:
        """An error that points to this node. ``message`` gives the cause and the fix."""
        return Refusal.of_fields([self.remark(message)])

    def remark(self, message: str) -> FieldError:
        """The message with this node's path and line."""
        chain = [self.element, *self.element.iterancestors()]
        steps = [_step(element) for element in reversed(chain[:-1][:_PATH_STEPS] or chain)]
        if self.attribute:
            steps.append(f"@{self.attribute}")
        message = f"line {self.element.sourceline}: {message}"
        return FieldError(field="/".join(steps), message=message)


def _single(nodes: list[Node]) -> Node | None:
    if len(nodes) > 1:
        raise nodes[1].refusal("appears twice; keep one")
    return nodes[0] if nodes else None


def _step(element: etree._Element) -> str:
    tag = etree.QName(element)
    name = tag.localname[:60]
    before = len(list(element.itersiblings(tag, preceding=True)))
    repeated = before or next(element.itersiblings(tag), None) is not None
    return f"{name}[{before + 1}]" if repeated else name
