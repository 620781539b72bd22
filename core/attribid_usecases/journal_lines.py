"""Reading a journal's stored lines in batches of a limited size, each in a short transaction."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import TextClause, text

from attribid_schemas.journal import ChainHead
from attribid_store.unit_of_work import Store

#: A batch ends with the line that reaches either limit.
BATCH_ENTRIES, BATCH_BYTES = 2000, 2 * 1024 * 1024

# OFFSET 0 makes the planner look up each span in the index, whatever its statistics say.
_LINES = """
    SELECT place, seq, line FROM (
        SELECT place, seq, line, sum(octet_length(line))
            OVER (ORDER BY place, seq ROWS UNBOUNDED PRECEDING) - octet_length(line) AS bytes_before
        FROM unnest(CAST(:keys AS {kind}[]), CAST(:firsts AS int[]), CAST(:lasts AS int[]))
            WITH ORDINALITY AS span (key, first, last, place),
        LATERAL (
            SELECT seq, line FROM {table} WHERE {key} = key AND seq BETWEEN first AND last OFFSET 0
        ) AS entry
    ) AS found WHERE bytes_before < :bytes ORDER BY place, seq
"""
_OF_LOTS = text(_LINES.format(table="journal", key="lot_pk", kind="bigint"))
_OF_RFQ = text(_LINES.format(table="rfq_journal", key="rfq_id", kind="text"))


@dataclass(frozen=True)
class Chain:
    """A chain's end, and its lot's key. The RFQ's own chain has no lot."""

    lot_pk: int | None
    head: ChainHead


class LinesMissing(Exception):
    """Fewer lines are stored than the chains have, as when retention deletes the RFQ meanwhile."""


class _Span(NamedTuple):
    key: int | str
    first: int
    last: int


def batches(store: Store, rfq_id: str, chains: Sequence[Chain]) -> Iterator[list[str]]:
    """All lines of these chains in order. After the last, raises ``LinesMissing`` if any was."""
    own = [_Span(rfq_id, 1, each.head.seq) for each in chains if each.lot_pk is None]
    lots = [_Span(each.lot_pk, 1, each.head.seq) for each in chains if each.lot_pk is not None]
    missing = sum(each.head.seq for each in chains)
    for query, spans in (_OF_RFQ, own), (_OF_LOTS, lots):
        for lines in _read(store, query, deque(spans)):
            missing -= len(lines)
            yield lines
    if missing:
        raise LinesMissing


def _read(store: Store, query: TextClause, unread: deque[_Span]) -> Iterator[list[str]]:
    while unread:
        keys, firsts, lasts = map(list, zip(*_next_spans(unread), strict=True))
        wanted = {"keys": keys, "firsts": firsts, "lasts": lasts, "bytes": BATCH_BYTES}
        with store.work() as work:
            rows = work.session.connection().execute(query, wanted).fetchall()
        place, seq = rows[-1][:2] if rows else (len(keys), lasts[-1])
        reached = [unread.popleft() for _ in range(place)][-1]
        if seq < reached.last:
            unread.appendleft(reached._replace(first=seq + 1))
        if rows:
            yield [row[2] for row in rows]


def _next_spans(unread: Iterable[_Span]) -> Iterator[_Span]:
    room = BATCH_ENTRIES
    for span in unread:
        last = min(span.last, span.first + room - 1)
        yield span._replace(last=last)
        if not (room := room - (last - span.first + 1)):
            return
