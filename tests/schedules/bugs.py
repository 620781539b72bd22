"""Bugs that are planted from outside, to show that the simulation would catch them.

Each takes the installation, and is in effect within its ``with`` block.
"""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

from sqlalchemy import event, text

from attribid_engine.mechanisms import sealed
from attribid_store import unit_of_work
from attribid_store.database.tables import LotRow
from attribid_usecases import orders
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.rounds import closing, due, in_step

_LOCKS = {" FOR NO KEY UPDATE SKIP LOCKED": "", " FOR NO KEY UPDATE": ""}


def bid_takes_no_lock(installation):
    return _changed_accept_bids(installation, _LOCKS)


def bid_ignores_the_revision(installation):
    change = {"lot.revision IS DISTINCT FROM p_revisions[n]": "p_revisions[n] IS NULL"}
    return _changed_accept_bids(installation, change)


def bid_ignores_the_deadline(installation):
    return _changed_accept_bids(installation, {" OR accepted_at >= lot.closes_at": ""})


def retried_bid_is_stored_again(installation):
    changes = {
        "WHEN earlier.fingerprint = p_fingerprints[n] THEN 'repeated'": "",
        "p_idempotency_keys[n]": "NULL",
    }
    return _changed_accept_bids(installation, changes)


def close_takes_no_lock(installation):
    return _changed_statements(installation.workers, _LOCKS)


def workers_lock_lots_in_another_order(installation):
    return _changed_statements(installation.workers, {"ORDER BY lots.pk": "ORDER BY lots.pk DESC"})


def doubled_task_closes_the_next_round_too(installation):
    """It trusts the task, and does not look whether the round is still the one that was due."""

    def close_lots(store, pks):
        with store.work() as work:
            lots = lock_lots(work, LotRow.pk.in_(pks), LotRow.status == "open")
            for lot in lots:
                lot.row.awaited = []
            closing.close_rounds(work, [[lot] for lot in lots if not lot.rfq.in_step])

    return patch.object(due, "close_lots", close_lots)


def lots_in_step_close_alone(installation):
    def close_alone(work, lots):
        closing.close_rounds(work, [[lot] for lot in lots])
        return set()

    return patch.object(in_step, "rfqs_to_look_at", close_alone)


def retried_control_runs_again(installation):
    return patch("attribid_store.access.idempotency.once", lambda *given: given[-1]())


def events_skip_a_number(installation):
    write_events = unit_of_work.write_events

    def skip_and_write(session, *others):
        session.exec(text("UPDATE counters SET count = count + 1 WHERE name = 'events'"))
        write_events(session, *others)

    return patch.object(unit_of_work, "write_events", skip_and_write)


def order_is_released_twice(installation):
    store = orders.store

    def store_twice(work, rfq, made):
        store(work, rfq, [*made, *(each.model_copy(update={"number": 2}) for each in made)])

    return patch.object(orders, "store", store_twice)


def engine_overpays_in_a_sealed_round(installation):
    """The journal still verifies, because its replay has the same bug."""
    close = sealed.close

    def overpay(*arguments):
        closed = close(*arguments)
        award = closed.state.award
        more = award and replace(award, price=award.price + 1)
        return replace(closed, state=replace(closed.state, award=more))

    return patch.object(sealed, "close", overpay)


@contextmanager
def _changed_accept_bids(installation, changes):
    database = installation.database
    original = database.value("SELECT pg_get_functiondef('accept_bids'::regproc)")
    assert all(old in original for old in changes), "accept_bids has changed"
    database.rows(_replaced(original, changes))
    try:
        yield
    finally:
        database.rows(original)


@contextmanager
def _changed_statements(stores, changes):
    def change(connection, cursor, statement, parameters, *_):
        return _replaced(statement, changes), parameters

    with ExitStack() as planted:
        for store in stores:
            event.listen(store.engine, "before_cursor_execute", change, retval=True)
            planted.callback(event.remove, store.engine, "before_cursor_execute", change)
        yield


def _replaced(statement, changes):
    for old, new in changes.items():
        statement = statement.replace(old, new)
    return statement
