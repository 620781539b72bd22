"""Reading one chain of an exported journal, and checking its hashes and its order on the way."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from pydantic import TypeAdapter, ValidationError

from attribid_formats.journal.differences import Difference
from attribid_formats.journal.disclosure import shown_of
from attribid_formats.journal.documents import document_of
from attribid_formats.journal.salting import outline
from attribid_formats.journal.signing import canonical, digest
from attribid_schemas.journal import JournalEntry, JournalHeader
from attribid_schemas.reading import field_error
from attribid_schemas.rfq_journal import RfqJournalEntry

Json = dict[str, Any]
Parsed = TypeVar("Parsed")
#: A line's number in the file, and its text.
Numbered = tuple[int, str]

_ENTRY: TypeAdapter[JournalEntry] = TypeAdapter(JournalEntry)
_RFQ_ENTRY: TypeAdapter[RfqJournalEntry] = TypeAdapter(RfqJournalEntry)
_FOREIGN = "the line was altered: it holds what no journal does"


class Line(NamedTuple):
    """One entry of a lot's chain, with its line in the file."""

    number: int
    document: Json
    entry: JournalEntry


class RfqLine(NamedTuple):
    """One entry of the RFQ's own chain."""

    number: int
    document: Json
    entry: RfqJournalEntry


class Chain:
    """One chain's lines. Each is read and checked only when it is asked for, and only once."""

    def __init__(
        self, header: JournalHeader, lot: str | None, origin: str | None, lines: Iterable[Numbered]
    ) -> None:
        self.header, self.lot, self._lines = header, lot, lines
        #: The number of entries so far, and the hash from which the next must continue.
        self.length, self.hash = 0, origin

    def documents(self) -> Iterator[tuple[int, Json]]:
        """Each line's number and object."""
        for number, line in self._lines:
            document = document_of(line, number)
            self._check_hash(document, number)
            self._link(document, number)
            self.length, self.hash = self.length + 1, document["hash"]
            yield number, document

    def of_lot(self) -> Iterator[Line]:
        """The entries of a lot in a full journal."""
        return (Line(n, each, parse(_ENTRY, each, n)) for n, each in self.documents())

    def of_rfq(self) -> list[RfqLine]:
        """The entries of the RFQ's own chain in a full journal."""
        return [RfqLine(n, each, parse(_RFQ_ENTRY, each, n)) for n, each in self.documents()]

    def _check_hash(self, document: Json, number: int) -> None:
        content, is_salted = dict(document), False
        content.pop("hash", None)
        if self.header.supplier:
            content.pop("yours", None)
        elif self.header.salt:
            is_salted = True
            try:
                required = shown_of(content)
                content = outline(content, canonical(content), self.header.salt)
            except (TypeError, ValueError, LookupError, AttributeError):
                raise Difference(_FOREIGN, number) from None
        if digest_of(content, number) != document.get("hash"):
            raise Difference("the entry was altered: its hash does not match it", number)
        if is_salted and document["shown"] != required:
            _require_shown(document["shown"], required, number)

    def _link(self, document: Json, number: int) -> None:
        lot, rfq = document.get("lot", 0), document.get("rfq")
        seq, previous = self.length + 1, self.hash
        if lot != self.lot:
            raise Difference("the entry does not name its lot", number)
        if document.get("seq") != seq:
            message = f"entry {seq} of {name_of(lot)} is missing or out of place"
            raise Difference(f"{message}: this is entry {document.get('seq')}", number)
        if document.get("prev") != previous:
            raise Difference("the entry before this one was altered or replaced", number)
        if rfq != self.header.rfq:
            raise Difference(f"the entry is from {rfq}, not {self.header.rfq}", number)


def name_of(lot: str | None) -> str:
    """The chain of this lot, in a message."""
    return "the RFQ" if lot is None else f"lot {lot}"


def _require_shown(shown: Json, required: Json, number: int) -> None:
    """A later release may show more than this one requires, but never less."""
    if hidden := set(required["all"]) - set(shown["all"]):
        raise Difference(f"the entry hides {min(hidden)} from the suppliers' copies", number)
    for supplier, paths in required["own"].items():
        if supplier not in shown["own"] or set(paths) - set(shown["own"][supplier]):
            raise Difference(f"the entry concerns {supplier}, but is hidden from its copy", number)


def digest_of(document: Json, number: int) -> str:
    """The digest of an object from this line."""
    try:
        return digest(document)
    except (TypeError, ValueError):
        raise Difference(_FOREIGN, number) from None


def parse(kind: TypeAdapter[Parsed], document: Json, number: int) -> Parsed:
    """The line as a model. Fields that a later release has added are ignored."""
    try:
        return kind.validate_python(document, extra="ignore")
    except ValidationError as error:
        raise Difference(str(field_error(error.errors()[0])), number) from None
