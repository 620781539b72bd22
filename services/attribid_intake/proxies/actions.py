"""Setting, replacing and withdrawing a proxy. A proxy makes its bid when the round closes."""

from collections.abc import Sequence

from attribid_client.costs import check_costs
from attribid_engine.wire import Positions, supplier_out
from attribid_engine.wire.catalogue import to_units
from attribid_intake.proxies import queries
from attribid_intake.rfqs.queries import visible_rfq
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.proxies import Proxy, ProxyRequest
from attribid_schemas.views import LotTerms
from attribid_store.access import credentials
from attribid_store.database.tables import ProxyRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import find_invitation, find_lot
from attribid_usecases.lots.locks import lock_lot
from attribid_usecases.lots.proxies import seal_prices
from attribid_usecases.lots.running import RunningLot


def get(work: Work, supplier: str, rfq_id: str, lot_id: str) -> Proxy:
    """Whether the supplier has a proxy in this lot."""
    visible_rfq(work, supplier, rfq_id)
    return _shown(queries.find(work, find_lot(work, rfq_id, lot_id).pk, supplier))


def put(work: Work, supplier: str, rfq_id: str, lot_id: str, request: ProxyRequest) -> Proxy:
    """Set the proxy, or replace its prices."""
    visible_rfq(work, supplier, rfq_id)
    lot = lock_lot(work, rfq_id, lot_id)
    _check(lot, supplier, request)
    lot.proxies.rows[supplier] = queries.save(
        work,
        ProxyRow(
            lot_pk=lot.row.pk,
            supplier_id=supplier,
            costs=seal_prices(work, lot.row.pk, supplier, request),
            credential=work.credential,
            sealed_round=request.sealed_round and request.costs is not None,
            set_at=work.now,
            suspended_at=None,
        ),
    )
    _apply(lot)
    return _shown(lot.proxies.rows[supplier])


def withdraw(work: Work, supplier: str, rfq_id: str, lot_id: str) -> Proxy:
    """Erase the proxy's prices. Bids that it has already made stay valid."""
    visible_rfq(work, supplier, rfq_id)
    lot = lock_lot(work, rfq_id, lot_id)
    if lot.erase_proxy(supplier):
        _apply(lot)
    return _shown(None)


def resume(work: Work, supplier: str, rfq_id: str, lot_ids: Sequence[str]) -> None:
    """Let the suspended proxies in these lots go on, with the prices that they have.

    Only the credential that set a proxy may, or the buyer could do it with a key of its own making.
    """
    lots = {lot.row.id: lot for lot in queries.lock_with_proxy(work, supplier, rfq_id, lot_ids)}
    for index, lot_id in enumerate(lot_ids):
        if lot_id not in lots:
            raise Refusal.at(["proxies", index], "is not a running lot in which you have a proxy")
        lot = lots[lot_id]
        _require_still_in(lot, supplier)
        row = lot.proxies.rows[supplier]
        if row.suspended_at and not credentials.speaks_for(work, row.credential):
            message = (
                "was set with another key or link; confirm it with that, or give it new prices"
            )
            raise Refusal.at(["proxies", index], message, Code.WRONG_STATUS)
        row.suspended_at = None
        _apply(lot)


def set_by_others(work: Work, supplier: str, rfq_id: str, lot_ids: Sequence[str]) -> set[str]:
    """Those of these lots whose proxy the caller's credential cannot resume."""
    rows = {lot: queries.find(work, find_lot(work, rfq_id, lot).pk, supplier) for lot in lot_ids}
    return {
        lot for lot, row in rows.items() if row and not credentials.speaks_for(work, row.credential)
    }


def _require_still_in(lot: RunningLot, supplier: str) -> None:
    row = lot.row
    if row.ended_at:
        raise Refusal(Code.ROUND_CLOSED, "This lot has ended.")
    if row.status == "open" and row.closes_at and row.closes_at <= lot.work.now:
        detail = f"The deadline of round {row.round} has passed; try again in the next round."
        raise Refusal(Code.ROUND_CLOSED, detail)
    if row.state and (supplier not in lot.state.active or supplier in row.departed):
        raise supplier_out(has_offer=supplier not in row.departed and lot.state.has_part(supplier))


def _check(lot: RunningLot, supplier: str, request: ProxyRequest) -> None:
    _require_still_in(lot, supplier)
    own = (find_invitation(lot.work, lot.row.rfq_id, supplier).terms or {}).get("currency")
    _check_prices(request, Positions(lot.auction).terms_in(own))


def _check_prices(request: ProxyRequest, lot: LotTerms) -> None:
    if request.currency not in (None, lot.currency):
        message = f"is {request.currency}, but you bid in {lot.currency}; convert the prices"
        raise Refusal.at(["currency"], message)
    for field in ("lowest_price", "markup", "capacity"):
        if lot.clock is None and getattr(request, field) is not None:
            raise Refusal.at([field], "can be used only in a clock lot; give only your costs")
    if request.lowest_price is not None:
        to_units(request.lowest_price, lot.price_decimals, ["lowest_price"])
        return
    if not request.costs:
        raise Refusal.at(["costs"], "is empty; give at least one price, or leave the lot")
    if request.capacity and request.capacity < lot.quantity and not (lot.clock and lot.clock.split):
        message = f"is too small; one supplier must supply the whole quantity of {lot.quantity}"
        raise Refusal.at(["capacity"], message)
    try:
        check_costs(request.costs, lot)
    except Refusal as refusal:
        raise refusal.under("costs") from None


def _apply(lot: RunningLot) -> None:
    lot.row.proxied = list(lot.proxies.rows)
    if lot.row.status in ("open", "paused"):
        lot.await_answers()
    # The lot's revision stays the same, because rivals would see a new one.
    lot.work.touch(lot.row)


def _shown(row: ProxyRow | None) -> Proxy:
    if row is None:
        return Proxy(active=False, sealed_round=False, set_at=None)
    suspended = row.suspended_at is not None
    return Proxy(
        active=not suspended, sealed_round=row.sealed_round, set_at=row.set_at, suspended=suspended
    )
