"""A control that has to wait for the close of an RFQ's last lot finds that the RFQ has ended."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from attribid_client import Conflict
from attribid_store.database.tables import LotRow
from attribid_usecases import controls
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.rounds.closing import close_rounds
from tests.market import eventually

WAITING_FOR = "SELECT FROM pg_stat_activity WHERE %s = ANY (pg_blocking_pids(pid))"


@pytest.mark.parametrize("control", ["disqualify", "invite"])
def test_a_control_that_loses_the_race_with_the_last_close_is_refused(market, store, sql, control):
    tender = market.open()
    arguments = {
        "disqualify": [tender.suppliers[0].id, "Certificate expired"],
        "invite": [market.supplier().id],
    }[control]
    before = market.buyer.invitations(tender.id)
    with ThreadPoolExecutor(1) as pool, store.work() as work:
        [lot] = lock_lots(work, LotRow.rfq_id == tender.id)
        pid = work.session.connection().exec_driver_sql("SELECT pg_backend_pid()").scalar()
        sent = pool.submit(getattr(market.buyer, control), tender.id, *arguments)
        eventually(lambda: sql.execute(WAITING_FOR, [pid]).rowcount)
        controls.close_now(lot, None)
        close_rounds(work, [[lot]])
    with pytest.raises(Conflict, match="already closed"):
        sent.result()
    assert market.buyer.invitations(tender.id) == before
    tender.assert_journal_verifies()
