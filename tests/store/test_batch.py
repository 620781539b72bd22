"""Writes that share a statement, or go through COPY, store exactly what the ORM would."""

from datetime import timedelta
from decimal import Decimal

import pytest
from sqlalchemy import exc
from sqlmodel import select

from attribid_store.database.connections import is_outage
from attribid_store.database.tables import LotRow, RoundRow
from attribid_usecases.lots.locks import lock_lots

AWKWARD = {"z": 'a "b" \\ \t\n %s é\u2028', "a": [10**30, None, {}]}


def add_rounds(work, lot, count):
    times = dict.fromkeys(("opened_at", "due_at", "closed_at"), work.now)
    for number in range(100, 100 + count):
        work.append(RoundRow, {"lot_pk": lot.row.pk, "number": number, "record": AWKWARD, **times})


@pytest.mark.parametrize("count", [1, 300])
def test_rows_and_changed_lots_are_read_back_as_they_were_written(market, store, count):
    this = LotRow.rfq_id == market.open().id
    changes = {
        "time_left": timedelta(days=400, microseconds=1),
        "first_score": Decimal("1E+3"),
        "best_bids": AWKWARD,
        "beliefs": None,
        "entered": ['a,"b"', "NULL", "{c}"],
    }
    with store.work() as work:
        [lot], written_at = lock_lots(work, this), work.now
        add_rounds(work, lot, count)
        for name, value in changes.items():
            setattr(lot.row, name, value)
        work.touch(lot.row)
    with store.work() as work:
        row = work.session.exec(select(LotRow).where(this, LotRow.beliefs.is_(None))).one()
        assert {name: getattr(row, name) for name in changes} == changes
        rounds = work.session.exec(select(RoundRow).where(RoundRow.lot_pk == row.pk)).all()
        found = [(list(each.record.items()), each.closed_at) for each in rounds]
        assert found == [(list(AWKWARD.items()), written_at)] * count


def test_a_connection_that_is_lost_during_a_copy_is_an_outage(market, store, sql):
    this = LotRow.rfq_id == market.open().id
    with pytest.raises(exc.DBAPIError) as raised, store.work() as work:
        [lot] = lock_lots(work, this)
        add_rounds(work, lot, 300)
        backend = work.session.connection().exec_driver_sql("SELECT pg_backend_pid()").scalar()
        sql.execute("SELECT pg_terminate_backend(%s, 30000)", [backend])
    assert is_outage(raised.value)


def test_rows_that_a_copy_refuses_are_no_outage(market, store):
    this = LotRow.rfq_id == market.open().id
    with pytest.raises(exc.DBAPIError) as raised, store.work() as work:
        [lot] = lock_lots(work, this)
        add_rounds(work, lot, 150)
        add_rounds(work, lot, 150)
    assert not is_outage(raised.value)
