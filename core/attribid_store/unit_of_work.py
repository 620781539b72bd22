"""The unit of work: one transaction. It commits at its end, and only then notifies Redis."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from pydantic_core import to_json
from sqlalchemy import func
from sqlalchemy.orm.attributes import instance_state
from sqlmodel import Session, select

from attribid_formats.journal.signing import Signer
from attribid_store.database.batch import Batch
from attribid_store.database.connections import make_engine
from attribid_store.database.encryption import Cipher, load_cipher
from attribid_store.database.lot_cache import AuctionCache, RoundTermsCache
from attribid_store.database.outbox import write_events
from attribid_store.database.tables import SAMPLE_PREFIX, LotRow, RfqRow, Table
from attribid_store.redis.signals import CLOSE_TASK, PLANS_QUEUE, SOLVE_TASK, LotChange, Signals
from attribid_store.settings import Settings

#: The actor that is recorded for automatic actions, such as a close at a deadline.
SYSTEM = "system"
_LOT_COLUMNS = frozenset(LotRow.model_fields)


class Store:
    """One process's connections and caches."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = make_engine(settings)
        self.signals = Signals(settings) if settings.redis_url else None
        self.auctions, self.round_terms = AuctionCache(), RoundTermsCache()
        self.signers: dict[str, Signer] = {}

    @cached_property
    def cipher(self) -> Cipher:
        """Encrypts stored secrets. Raises ``SettingsError`` if the secret key is wrong."""
        return load_cipher(self.engine, self.settings)

    @contextmanager
    def work(self, actor: str = SYSTEM) -> Iterator["Work"]:
        """Open a transaction. It is committed if the block raises no exception."""
        with Session(self.engine, expire_on_commit=False) as session:
            work = Work(self, session, actor)
            yield work
            work.commit()
        if self.signals and work.touched:
            lots = work.touched.values()
            self.signals.changed([LotChange(lot.rfq_id, lot.id, lot.revision) for lot in lots])
            if due := [lot.pk for lot in lots if lot.due_at and lot.due_at <= work.now]:
                self.signals.send(CLOSE_TASK, due)
        if self.signals and work.has_queued_plans:
            self.signals.send(SOLVE_TASK, queue=PLANS_QUEUE)

    def close(self) -> None:
        """Close all connections."""
        self.engine.dispose()
        if self.signals:
            self.signals.close()


class Work:
    """One transaction, with the events and the changed lots that it has collected."""

    def __init__(self, store: Store, session: Session, actor: str) -> None:
        self.store, self.session, self.actor = store, session, actor
        #: The key or the link of the request, if there is a request.
        self.credential: str | None = None
        self.touched: dict[int, LotRow] = {}
        #: Each of these runs once before the commit, when all other changes have been flushed.
        self.last_steps: set[Callable[[Work], None]] = set()
        #: By RFQ and credential, the fields that the journal has about a move's sender.
        self.senders: dict[str, dict[str | None, dict[str, str | bool]]] = {}
        self.has_queued_plans = False
        self.events: list[str] = []
        self._appended: dict[type[Table], list[dict[str, Any]]] = {}

    @cached_property
    def now(self) -> datetime:
        """The database's time at first use. Attribid never decides by any other clock."""
        moment: datetime = self.session.exec(select(func.clock_timestamp())).one()
        return moment.astimezone(UTC)

    def offer_time(self, moment: datetime) -> None:
        """Take this reading of the database's clock as ``now``, unless that has been read."""
        self.__dict__.setdefault("now", moment.astimezone(UTC))

    def forget_time(self) -> None:
        """Make ``now`` read the clock again. Call this after waiting for a lock."""
        self.__dict__.pop("now", None)

    def emit(self, kind: str, rfq_id: str, /, **data: Any) -> None:
        """Record an event. ``attribid_schemas.events`` defines the data of each kind."""
        if rfq_id.startswith(SAMPLE_PREFIX):
            return  # No webhook, ERP or mail may ever learn of a sample.
        head = {"id": f"evt_{secrets.token_hex(16)}", "type": kind, "version": 1}
        rest = {"timestamp": self.now, "rfq": rfq_id, "actor": self.actor, "data": data}
        self.events.append(to_json(head | rest).decode())

    def emit_of(self, rfq: RfqRow, kind: str, reason: str | None = None) -> None:
        """Record an event about a whole RFQ, such as its opening."""
        self.emit(
            kind, rfq.id, title=rfq.title, external_reference=rfq.external_reference, reason=reason
        )

    def append(self, table: type[Table], row: dict[str, Any]) -> None:
        """Queue a row. The next flush inserts each table's rows together, without the ORM."""
        self._appended.setdefault(table, []).append(row)

    def flush(self) -> None:
        """Send all pending changes to the database, without committing."""
        self._flushed().send()

    def commit(self) -> None:
        """Write everything, the events last, and commit. ``Store.work`` does this at its end."""
        changes = self._take_changed_lots()
        batch = self._flushed()
        for rows in changes:
            batch.update(LotRow, rows)
        # Other transactions wait from the events until the commit. So only the writes of a single
        # lot share their statement, and not if a winner's foreign key might wait for a lock.
        is_brief = len(self.touched) == 1 and not any("winner" in rows[0] for rows in changes)
        if self.last_steps or not is_brief:
            batch.send()
        for step in self.last_steps:
            step(self)
        if self.events:
            write_events(self.session, self.events, batch)
        batch.send()
        self.session.commit()

    def touch(self, lot: LotRow) -> None:
        """Mark a lot as changed.

        After the commit, this wakes the requests that wait for the lot, and a worker if the lot is
        due.
        """
        self.touched[lot.pk] = lot

    def _flushed(self) -> Batch:
        """Flush the ORM, and return the appended rows as a batch that has yet to be sent."""
        self.session.flush()
        appended, self._appended, batch = self._appended, {}, Batch(self.session.connection)
        for table, rows in appended.items():
            batch.insert(table, rows)
        return batch

    def _take_changed_lots(self) -> list[list[dict[str, Any]]]:
        """The touched lots' unwritten values, grouped by their columns.

        The lots leave the ORM, whose flush would take longer than the rest of their close.
        """
        groups: dict[tuple[str, ...], list[dict[str, Any]]] = {}
        for lot in self.touched.values():
            state, values = instance_state(lot), vars(lot)
            if state.persistent and (changed := sorted(_LOT_COLUMNS - state.unmodified)):
                row = {"pk": lot.pk} | {name: values[name] for name in changed}
                groups.setdefault(tuple(changed), []).append(row)
                self.session.expunge(lot)
        return list(groups.values())
