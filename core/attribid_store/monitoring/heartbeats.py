"""Detecting outages. Each service process writes heartbeats, and a gap in them is an outage."""

import asyncio
import contextlib
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import text
from sqlalchemy.dialects.postgresql import insert
from sqlmodel import select

from attribid_store.database.pool import DatabaseDown, Pool
from attribid_store.database.tables import HeartbeatRow, OutageRow
from attribid_store.unit_of_work import Work

INTAKE, RFQ_SERVICE, SWEEP = "intake", "rfq", "sweep"

INTERVAL_SECONDS = 0.2
#: A deadline takes effect only if there is a heartbeat at most this long before it, or after it.
FRESH = timedelta(seconds=0.4)

# A gap of under a second may only mean that the machine is busy, so it is an outage only if
# PostgreSQL restarted during it. A heartbeat does not wait for the disk: losing one only makes an
# outage look longer, which harms nobody.
_HEARTBEAT = """
    WITH last AS (SELECT seen_at FROM pulses WHERE name = $1 FOR UPDATE),
    gap AS (
        INSERT INTO outages (service, started_at, ended_at, swept)
        SELECT $1, seen_at, clock_timestamp(), false FROM last
        WHERE seen_at < clock_timestamp() - interval '1 second'
           OR seen_at < pg_postmaster_start_time()
    )
    UPDATE pulses SET seen_at = clock_timestamp() FROM last WHERE name = $1
    RETURNING set_config('synchronous_commit', 'off', true)
"""
# A worker that is cut off before its commit keeps the row locked. If the other workers waited for
# it, their sweeps would soon fill all their slots, and no round would close.
_SWEEP = text(f"""
    WITH free AS (SELECT name FROM pulses WHERE name = '{SWEEP}' FOR UPDATE SKIP LOCKED),
    seen AS (UPDATE pulses SET seen_at = clock_timestamp() FROM free WHERE pulses.name = free.name)
    SELECT EXISTS (SELECT FROM outages WHERE NOT swept),
           EXISTS (SELECT FROM rfqs WHERE status = 'scheduled' AND opens_at <= now()),
           coalesce((SELECT min(due_at) FROM lots) <= now(), false),
           EXISTS (SELECT FROM rfqs WHERE closing_due_at <= now()),
           set_config('synchronous_commit', 'off', true)
""")


async def send_heartbeats(pool: Pool, service: str) -> None:
    """Write this service's heartbeat five times a second, until the task is cancelled."""
    while True:
        with contextlib.suppress(DatabaseDown):
            await pool.fetch(_HEARTBEAT, service)
        await asyncio.sleep(INTERVAL_SECONDS)


def create_rows(work: Work) -> None:
    """Write the first heartbeat of each kind of process, if it has none."""
    rows = [{"name": name, "seen_at": work.now} for name in (INTAKE, RFQ_SERVICE, SWEEP)]
    work.session.exec(insert(HeartbeatRow).values(rows).on_conflict_do_nothing())


class PendingWork(NamedTuple):
    """The kinds of work that a sweep has found. Usually there is none."""

    outages: bool
    scheduled_rfqs: bool
    due_lots: bool
    due_awards: bool


def record_sweep(work: Work) -> PendingWork:
    """Write the sweep's heartbeat, and return the work that is waiting."""
    return PendingWork(*work.session.connection().execute(_SWEEP).one()[:4])


def outages_since(work: Work, moment: datetime) -> Sequence[OutageRow]:
    """The outages that ended after this moment."""
    return work.session.exec(select(OutageRow).where(OutageRow.ended_at > moment)).all()


def time_lost(
    outages: Sequence[OutageRow], service: str, start: datetime, end: datetime
) -> timedelta:
    """How long the service was down between ``start`` and ``end``."""
    overlaps = (
        min(end, outage.ended_at) - max(start, outage.started_at)
        for outage in outages
        if outage.service == service
    )
    return sum((each for each in overlaps if each > timedelta()), timedelta())
