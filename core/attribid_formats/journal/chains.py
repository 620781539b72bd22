"""Reading an exported journal, and checking its hashes and signatures on the way."""

import base64
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from attribid_formats.journal.differences import Difference, require_same
from attribid_formats.journal.signing import digest, is_signed, key_id
from attribid_schemas.journal import FORMAT_VERSION, JournalEntry, JournalHeader, JournalSeal
from attribid_schemas.keys import SigningKey
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import field_error, load_json

Json = dict[str, Any]
Parsed = TypeVar("Parsed")

_ENTRY: TypeAdapter[JournalEntry] = TypeAdapter(JournalEntry)


@dataclass(frozen=True)
class Line:
    """One entry, with its line in the file."""

    number: int
    document: Json
    entry: JournalEntry


class Chains:
    """Iterating gives the entries of one lot at a time. The seal is checked at the very end."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._documents = _documents(lines)
        number, document = next(self._documents, (1, {}))
        if document.get("type") != "header":
            raise Difference("this is not the header of an Attribid journal", number)
        if document.get("format_version") not in range(1, FORMAT_VERSION + 1):
            raise Difference("the journal's format is unknown here; upgrade Attribid", number)
        self.header = _parse(TypeAdapter(JournalHeader), document, number)
        self._header_hash = _digest(document, number)
        _check_keys(self.header.signing_keys, number)

    def __iter__(self) -> Iterator[list[Line]]:
        heads: list[Json] = []
        lot: list[Line] = []
        number = 1
        for number, document in self._documents:
            if lot and (document.get("type") == "seal" or document.get("lot") != lot[0].entry.lot):
                last = lot[-1].entry
                heads.append({"lot": last.lot, "seq": last.seq, "hash": last.hash})
                yield lot
                lot = []
            if document.get("type") == "seal":
                self._check_seal(document, heads, number)
                for extra, _ in self._documents:
                    raise Difference("there is more after the seal", extra)
                return
            lot.append(self._link(lot[-1] if lot else None, document, number))
        raise Difference("the journal is cut off here: it has no seal", number)

    def _link(self, previous: Line | None, document: Json, number: int) -> Line:
        content = {name: value for name, value in document.items() if name != "hash"}
        if _digest(content, number) != document.get("hash"):
            raise Difference("the entry was altered: its hash does not match it", number)
        entry = _parse(_ENTRY, document, number)
        expected = previous.entry.seq + 1 if previous else 1
        if entry.seq != expected:
            message = f"entry {expected} of lot {entry.lot} is missing or out of place"
            raise Difference(f"{message}: this is entry {entry.seq}", number)
        if entry.prev != (previous.entry.hash if previous else None):
            raise Difference("the entry before this one was altered or replaced", number)
        if entry.rfq != self.header.rfq:
            raise Difference(f"the entry is from {entry.rfq}, not {self.header.rfq}", number)
        return Line(number, document, entry)

    def _check_seal(self, document: Json, heads: list[Json], number: int) -> None:
        seal, key = _parse(TypeAdapter(JournalSeal), document, number), self.header.signing_keys[-1]
        content = {name: value for name, value in document.items() if name != "signature"}
        if not is_signed(key.public_key, "seal", content, seal.signature):
            raise Difference("the seal's signature is not that of the header's last key", number)
        if seal.header_hash != self._header_hash:
            raise Difference("the header was altered: the seal is of another", 1)
        try:
            require_same("the end of the chains", heads, document["heads"])
        except Difference as difference:
            message = f"entries were dropped, added or rewritten: {difference.message}"
            raise Difference(message, number) from None


def _documents(lines: Iterable[str]) -> Iterator[tuple[int, Json]]:
    for number, line in enumerate(lines, 1):
        if line.strip():
            try:
                document = load_json(line.encode(errors="surrogateescape"))
            except Refusal as refusal:
                cause = refusal.detail.replace("line 1, ", "").replace("Line 1", "It")
                raise Difference(f"the line is damaged or cut off. {cause}", number) from None
            if not isinstance(document, dict):
                raise Difference("the line is not a JSON object", number)
            yield number, document


def _digest(document: Json, number: int) -> str:
    try:
        return digest(document)
    except (TypeError, ValueError):
        raise Difference("the line was altered: it holds what no journal does", number) from None


def _parse(kind: TypeAdapter[Parsed], document: Json, number: int) -> Parsed:
    try:
        return kind.validate_python(document, extra="ignore")
    except ValidationError as error:
        raise Difference(str(field_error(error.errors()[0])), number) from None


def _check_keys(keys: list[SigningKey], number: int) -> None:
    """Each key must have signed the next, so whoever trusts any one of them can trust the last."""
    if not keys:
        raise Difference("the header has no signing key", number)
    for previous, key in zip([None, *keys], keys, strict=False):
        try:
            is_named_right = key_id(base64.b64decode(key.public_key, validate=True)) == key.id
        except ValueError:
            is_named_right = False
        if not is_named_right:
            raise Difference(f"signing key {key.id} is not the key of that id", number)
        endorsement = key.endorsement or ""
        if previous and not is_signed(previous.public_key, "key", key.public_key, endorsement):
            raise Difference(f"signing key {key.id} is not endorsed by the one before", number)
