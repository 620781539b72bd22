"""Numbering and reading events.

A sequence would number them in the order of insert, and leave gaps: a reader could then pass over
an event that commits late. So a transaction takes its numbers from one row, as its last act.
That row's lock is held until the commit, which makes the numbers follow the commits.
"""

from collections.abc import Sequence

from sqlalchemy import text
from sqlmodel import Session, col, select

from attribid_store.database.tables import CounterRow, EventRow

WRITTEN, DISPATCHED = "events", "dispatched"

_WRITE = text(f"""
    WITH taken AS (
        UPDATE counters SET count = count + :count WHERE name = '{WRITTEN}' RETURNING count
    )
    INSERT INTO events (sequence, body)
    SELECT taken.count - :count + place, body
    FROM taken, unnest(CAST(:bodies AS text[])) WITH ORDINALITY AS given (body, place)
""")


def write_events(session: Session, bodies: Sequence[str]) -> None:
    """Commit straight after this: every other writer of events waits meanwhile."""
    session.connection().execute(_WRITE, {"count": len(bodies), "bodies": list(bodies)})


def last_sequence(session: Session) -> int:
    """How many events there are."""
    return session.exec(select(CounterRow.count).where(CounterRow.name == WRITTEN)).one()


def read_events(session: Session, after: int, limit: int) -> list[tuple[int, str]]:
    """Each event's sequence, and its whole JSON."""
    query = select(EventRow.sequence, EventRow.body).where(EventRow.sequence > after)
    rows = session.exec(query.order_by(col(EventRow.sequence)).limit(limit))
    return [(sequence, f'{{"sequence":{sequence},{body[1:]}') for sequence, body in rows]
