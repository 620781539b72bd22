"""A journal's file: its header, the places where its chains begin, and its seal."""

import base64
from collections.abc import Iterable, Iterator

import orjson
from pydantic import TypeAdapter

from attribid_formats.journal.chains import Json, Numbered, digest_of, name_of, parse
from attribid_formats.journal.differences import Difference, require_same
from attribid_formats.journal.documents import document_of
from attribid_formats.journal.signing import digest, is_signed, key_id
from attribid_schemas.journal import NEWEST_FORMAT, JournalHeader, JournalSeal
from attribid_schemas.keys import SigningKey

_CUT_OFF = "the journal is cut off here: it has no seal"


class Frame:
    """Reads the header at once. Then read ``chains``, report each one's end, and check the seal."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = (each for each in enumerate(lines, 1) if each[1].strip())
        number, line = next(self._lines, (1, "{}"))
        document = document_of(line, number)
        if document.get("type") != "header":
            raise Difference("this is not the header of an Attribid journal", number)
        if document.get("format_version") not in range(1, NEWEST_FORMAT + 1):
            raise Difference("the journal's format is unknown here; upgrade Attribid", number)
        self.header = header = parse(TypeAdapter(JournalHeader), document, number)
        if (header.format_version > 1) != bool(header.salt) or (
            header.supplier and not header.salt
        ):
            raise Difference("the header was altered: it does not fit its format", number)
        self._header_hash = digest_of(document, number)
        check_keys(header.signing_keys, number)
        self._heads: dict[str | None, Json] = {}
        if (following := next(self._lines, None)) is None:
            raise Difference(_CUT_OFF, number)
        #: The first line of the next chain, or the seal.
        self._next = following

    def chains(self) -> Iterator[tuple[str | None, int, Iterator[Numbered]]]:
        """Each chain's lot, the number of its first line, and its lines. Read those to their end.

        This only divides the file. ``Chain`` checks that each line is of the lot that is given.
        """
        while (document := _glance(self._next[1])).get("type") != "seal":
            lot = document.get("lot", "")
            lot = lot if isinstance(lot, str | None) else ""
            yield lot, self._next[0], self._lines_of(lot)

    def end_chain(self, lot: str | None, number: int, seq: int, head: str | None) -> None:
        """Take note of a checked chain, which began in this line."""
        if lot in self._heads:
            raise Difference(f"{name_of(lot)} has a second chain", number)
        self._heads[lot] = {"lot": lot, "seq": seq, "hash": head}
        self._require_rfq_chain(number)

    def check_seal(self) -> str:
        """Return the journal's head, which is the hash of the ends of all chains."""
        (number, line), heads = self._next, list(self._heads.values())
        document = document_of(line, number)
        seal, key = parse(TypeAdapter(JournalSeal), document, number), self.header.signing_keys[-1]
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
        for extra, _ in self._lines:
            raise Difference("there is more after the seal", extra)
        self._require_rfq_chain(number)
        return digest(heads)

    def _lines_of(self, lot: str | None) -> Iterator[Numbered]:
        # Most lines have this, and need not be parsed here.
        usual = f',"lot":{orjson.dumps(lot).decode()},"prev":'
        yield (numbered := self._next)
        for numbered in self._lines:
            if usual not in numbered[1] or '"seq":1,' in numbered[1]:
                document = _glance(numbered[1])
                if document.get("type") == "seal" or document.get("lot", lot) != lot:
                    self._next = numbered
                    return
            yield numbered
        raise Difference(_CUT_OFF, numbered[0])

    def _require_rfq_chain(self, number: int) -> None:
        if self.header.salt and None not in self._heads:
            raise Difference("the RFQ's own chain is missing: it must come first", number)


def _glance(line: str) -> Json:
    """The line's object, unchecked. Empty if the line is damaged, which its chain will report."""
    try:
        document = orjson.loads(line)
    except orjson.JSONDecodeError:
        return {}
    return document if isinstance(document, dict) else {}


def check_keys(keys: list[SigningKey], number: int) -> None:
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
