"""Makes the orders when an RFQ ends. They are released at once, or after approval."""

import hashlib
from decimal import Decimal, localcontext

from sqlmodel import col, select

from attribid_engine.wire import Auction
from attribid_schemas.deliveries import DeliveryTerms
from attribid_schemas.orders import (
    Dismissal,
    DismissalRequest,
    Order,
    OrderAttachment,
    OrderLine,
    Party,
    TrackedOrder,
)
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import LotAward
from attribid_schemas.rfqs import PRICE_ONLY
from attribid_store.database.tables import LotRow, OrderRow, RfqRow, SupplierRow
from attribid_store.unit_of_work import Work
from attribid_usecases.correspondence import attachments
from attribid_usecases.import_records import LineRecord, record_of
from attribid_usecases.lookups import find_rfq, invited, select_lots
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


def tracked(row: OrderRow) -> TrackedOrder:
    """The order with its status in the ERP."""
    status = row.model_dump(include={"erp_reference", "erp_error", "erp_dismissal"})
    return TrackedOrder(**row.order, **status)


def dismiss(work: Work, rfq_id: str, supplier: str, request: DismissalRequest) -> TrackedOrder:
    """Stop sending an order that the ERP refuses. The order itself stays as it is."""
    find_rfq(work, rfq_id)
    row = work.session.get(OrderRow, (rfq_id, supplier), with_for_update=True)
    if row is None:
        raise Refusal(Code.NOT_FOUND, "This supplier has no order in this RFQ.")
    if row.erp_dismissal is None:
        if row.erp_error is None:
            detail = "No ERP has refused this order, so there is nothing to dismiss."
            raise Refusal(Code.WRONG_STATUS, detail)
        dismissal = Dismissal(reason=request.reason, dismissed_by=work.actor, dismissed_at=work.now)
        row.erp_dismissal = dismissal.model_dump(mode="json")
    return tracked(row)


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


def order_id(rfq_id: str, supplier: str) -> str:
    """Not numbered 1, 2, 3: the supplier is sent this, and would learn how many others won."""
    return f"PO-{hashlib.sha256(f'{rfq_id}:{supplier}'.encode()).hexdigest()[:12].upper()}"


def orders_of(work: Work, rfq: RfqRow) -> list[Order]:
    """One order for each supplier that has won something so far, in that supplier's currency."""
    query = select_lots(LotRow.rfq_id == rfq.id, LotRow.status == "awarded")
    won = work.session.exec(query.order_by(col(LotRow.position))).all()
    auctions = work.store.auctions.load(work.session, [lot.pk for lot in won])
    lines: dict[str, list[OrderLine]] = {}
    currencies, record = {}, record_of(rfq)
    for lot in won:
        for award in awards_of(lot, auctions[lot.pk]):
            line = _line(award, auctions[lot.pk], record.lines.get(lot.id, LineRecord()))
            lines.setdefault(award.supplier, []).append(line)
            currencies[award.supplier] = award.currency or rfq.currency
    winners = [party for party in parties(work, rfq.id) if party.id in lines] if won else []
    files = _attachments(work, rfq.id) if won else None
    orders = [
        Order(
            id=order_id(rfq.id, party.id),
            rfq=rfq.id,
            external_reference=rfq.external_reference,
            title=rfq.title,
            issued_at=work.now,
            currency=currencies[party.id],
            buyer=_with_details(buyer_of(work, rfq), record.buyer),
            supplier=_with_details(party, record.suppliers.get(party.id)),
            lines=lines[party.id],
            total=_sum(lines[party.id]),
            payment_terms=rfq.payment_terms or None,
            attachments=files,
            request_id=record.request_id,
            request_date=record.request_date,
        )
        for party in winners
    ]
    return [_with_deliveries(order, rfq) for order in orders]


def _with_details(party: Party, imported: Party | None) -> Party:
    """Add the ids and the address that the ERP sent for this party."""
    if imported is None or imported.id != party.id:
        return party
    return imported.model_copy(update={"name": party.name, "email": party.email})


def _with_deliveries(order: Order, rfq: RfqRow) -> Order:
    """If all of an order's lines have the same delivery, only the order states it."""
    stated = [(rfq.lot_deliveries or {}).get(line.lot, rfq.delivery) for line in order.lines]
    common = stated[0] if all(each == stated[0] for each in stated) else rfq.delivery
    order.delivery = DeliveryTerms(**common) if common else None
    for line, own in zip(order.lines, stated, strict=True):
        line.delivery = DeliveryTerms(**own) if own and own != common else None
    return order


def _attachments(work: Work, rfq_id: str) -> list[OrderAttachment] | None:
    folder = f"{work.store.settings.intake_url}/v1/supplier/rfqs/{rfq_id}/attachments"
    files = attachments(work, rfq_id).items
    return [OrderAttachment(**vars(each), url=f"{folder}/{each.id}") for each in files] or None


def _sum(lines: list[OrderLine]) -> Decimal:
    with localcontext(prec=80):
        return sum((line.total for line in lines), Decimal(0))


def _line(award: LotAward, auction: Auction, imported: LineRecord) -> OrderLine:
    spec = auction.spec
    return OrderLine(
        **spec.model_dump(include=set(OrderLine.model_fields) - {"quantity"}),
        lot=spec.id,
        levels={} if award.levels == PRICE_ONLY else award.levels,
        quantity=award.quantity,
        price=award.price,
        total=auction.total(award.price, award.quantity, award.currency),
        part_ids=imported.part_ids if imported.item_code == spec.item_code else None,
        category_scheme=imported.category_scheme if imported.category == spec.category else None,
    )
