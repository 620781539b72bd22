"""Makes the orders when an RFQ ends. They are released at once, or after approval."""

import hashlib
from decimal import Decimal, localcontext

from sqlmodel import col, select

from attribid_engine.wire import Auction
from attribid_schemas.orders import Order, OrderLine, Party
from attribid_schemas.results import LotAward
from attribid_schemas.rfqs import PRICE_ONLY
from attribid_store.database.tables import LotRow, OrderRow, RfqRow, SupplierRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import invited, select_lots
from attribid_usecases.lots.awards import awards_of


def conclude(work: Work, rfq: RfqRow) -> None:
    """Release the orders of an RFQ that has just ended, or hold them for a decision."""
    if orders := orders_of(work, rfq):
        if rfq.requires_approval or rfq.hold_orders:
            rfq.approval = "pending"
        else:
            release(work, rfq, orders)


def release(work: Work, rfq: RfqRow, orders: list[Order]) -> None:
    """Store the orders, which never change after this, and emit an event for each."""
    for order in orders:
        document, supplier = order.model_dump(mode="json"), order.supplier.id
        work.session.add(OrderRow(rfq_id=rfq.id, supplier_id=supplier, order=document, erp=rfq.erp))
        told = {name: document[name] for name in ("id", "external_reference", "currency", "total")}
        work.emit("order.released", rfq.id, supplier=supplier, **told)


def buyer_of(work: Work, rfq: RfqRow) -> Party:
    """The buyer that the RFQ names, or else the one in the settings."""
    settings = work.store.settings
    return (
        Party(**rfq.buyer) if rfq.buyer else Party(id=settings.buyer_id, name=settings.buyer_name)
    )


def parties(work: Work, rfq_id: str) -> list[Party]:
    """The RFQ's suppliers, in the order of their invitation."""
    ids = invited(work, rfq_id)
    rows = work.session.exec(select(SupplierRow).where(col(SupplierRow.id).in_(ids)))
    found = {row.id: Party(id=row.id, name=row.name, email=row.email) for row in rows}
    return [found[each] for each in ids]


def orders_of(work: Work, rfq: RfqRow) -> list[Order]:
    """One order for each supplier that has won something so far, in that supplier's currency."""
    query = select_lots(LotRow.rfq_id == rfq.id, LotRow.status == "awarded")
    won = work.session.exec(query.order_by(col(LotRow.position))).all()
    auctions = work.store.auctions.load(work.session, [lot.pk for lot in won])
    lines: dict[str, list[OrderLine]] = {}
    currencies = {}
    for lot in won:
        for award in awards_of(lot, auctions[lot.pk]):
            lines.setdefault(award.supplier, []).append(_line(award, auctions[lot.pk]))
            currencies[award.supplier] = award.currency or rfq.currency
    winners = [party for party in parties(work, rfq.id) if party.id in lines] if won else []
    return [
        Order(
            # Not numbered 1, 2, 3: the supplier is sent this, and would learn how many others won.
            id=f"PO-{hashlib.sha256(f'{rfq.id}:{party.id}'.encode()).hexdigest()[:12].upper()}",
            rfq=rfq.id,
            external_reference=rfq.external_reference,
            title=rfq.title,
            issued_at=work.now,
            currency=currencies[party.id],
            buyer=buyer_of(work, rfq),
            supplier=party,
            lines=lines[party.id],
            total=_sum(lines[party.id]),
        )
        for party in winners
    ]


def _sum(lines: list[OrderLine]) -> Decimal:
    with localcontext(prec=80):
        return sum((line.total for line in lines), Decimal(0))


def _line(award: LotAward, auction: Auction) -> OrderLine:
    return OrderLine(
        **auction.spec.model_dump(include=set(OrderLine.model_fields) - {"quantity"}),
        lot=auction.spec.id,
        levels={} if award.levels == PRICE_ONLY else award.levels,
        quantity=award.quantity,
        price=award.price,
        total=auction.total(award.price, award.quantity, award.currency),
    )
