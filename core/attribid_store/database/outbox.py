"""Numbering and reading events.

A PostgreSQL sequence would number events in the order of insertion, and leave gaps. A reader could
then miss an event that commits late. So each transaction takes its numbers from one counter row, as
its last step. It holds that row's lock until it commits, so the numbers follow the order of
commits.
"""

from collections.abc import Sequence

from sqlmodel import Session, col, select

from attribid_store.database.batch import Batch
from attribid_store.database.tables import CounterRow, EventRow

WRITTEN, DISPATCHED = "events", "dispatched"

_WRITE = f"""WITH taken AS (
        UPDATE counters SET count = count + %s WHERE name = '{WRITTEN}' RETURNING count
    )
    INSERT INTO events (sequence, body)
    SELECT taken.count - %s + place, body
    FROM taken, string_to_table(%s, chr(10)) WITH ORDINALITY AS given (body, place)
"""


def write_events(session: Session, bodies: Sequence[str], batch: Batch | None = None) -> None:
    """Insert the events, each a line of JSON, in one statement with the writes in ``batch``.

    Commit right after this, because all other writers of events must wait.
    """
    batch = batch or Batch(session.connection)
    batch.add(_WRITE, len(bodies), len(bodies), "\n".join(bodies))
    batch.send()


def last_sequence(session: Session) -> int:
    """The number of the newest event, which is also the count of events."""
    return session.exec(select(CounterRow.count).where(CounterRow.name == WRITTEN)).one()


def read_events(session: Session, after: int, limit: int) -> list[tuple[int, str]]:
    """The events after this number, each as its number and its complete JSON."""
    query = select(EventRow.sequence, EventRow.body).where(EventRow.sequence > after)
    rows = session.exec(query.order_by(col(EventRow.sequence)).limit(limit))
    return [(sequence, f'{{"sequence":{sequence},{body[1:]}') for sequence, body in rows]
