"""Makes and stores the orders. ``releasing`` decides when they leave."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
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
from attribid_store import organisation
from attribid_store.database.tables import LotRow, OrderRow, RfqRow, SupplierRow
from attribid_store.unit_of_work import Work
from attribid_usecases import peppol
from attribid_usecases.correspondence import attachments
from attribid_usecases.import_records import LineRecord, record_of
from attribid_usecases.lookups import find_rfq, invited, select_lots
from attribid_usecases.lots.awards import awards_of


def store(work: Work, rfq: RfqRow, orders: list[Order]) -> None:
    """Store the orders, which never change after this, and emit an event for each."""
    for order in orders:
        document, supplier = order.model_dump(mode="json"), order.supplier.id
        row = OrderRow(rfq_id=rfq.id, supplier_id=supplier, order=document, erp=rfq.erp)
        row.number = order.number or 1
        work.session.add(row)
        names = "id", "external_reference", "currency", "total", "number"
        told = {name: document[name] for name in names if name in document}
        work.emit("order.released", rfq.id, supplier=supplier, **told)


def released(
    work: Work, rfq_id: str, supplier: str | None = None, *, locked: bool = False
) -> Sequence[OrderRow]:
    """The RFQ's released orders, or those of one supplier."""
    query = select(OrderRow).where(OrderRow.rfq_id == rfq_id)
    if supplier is not None:
        query = query.where(OrderRow.supplier_id == supplier)
    if locked:
        query = query.with_for_update().execution_options(populate_existing=True)
    return work.session.exec(query.order_by(OrderRow.supplier_id, col(OrderRow.number))).all()


def pick(own: Sequence[OrderRow], number: int | None) -> OrderRow:
    """One of a supplier's orders. Guessing among several could lose one, or place one twice."""
    if number is None and len(own) > 1:
        detail = f"This supplier has {len(own)} orders in this RFQ; say which, as in `?number=2`."
        raise Refusal(Code.WRONG_STATUS, detail)
    for row in own:
        if number in (None, row.number):
            return row
    raise Refusal(Code.NOT_FOUND, "This supplier has no such order in this RFQ.")


def tracked(row: OrderRow) -> TrackedOrder:
    """The order with its status in the ERP."""
    status = TrackedOrder.model_fields.keys() - Order.model_fields.keys()
    return TrackedOrder(**row.order, **row.model_dump(include=status))


def printable(work: Work, row: OrderRow) -> tuple[Order, list[str]]:
    """The order with the supplier's saved address, and the lots in which it has since failed."""
    return peppol.completed(work, Order(**row.order)), row.failed_lots


def dismiss(
    work: Work, rfq_id: str, supplier: str, request: DismissalRequest, number: int | None = None
) -> TrackedOrder:
    """Stop sending an order that the ERP refuses. The order itself stays as it is."""
    find_rfq(work, rfq_id)
    row = pick(released(work, rfq_id, supplier, locked=True), number)
    if row.erp_dismissal is None:
        if row.erp_error is None:
            detail = "No ERP has refused this order, so there is nothing to dismiss."
            raise Refusal(Code.WRONG_STATUS, detail)
        _stop_sending(work, row, request.reason)
    return tracked(row)


def mark_failed(work: Work, rfq_id: str, supplier: str, lots: Collection[str]) -> None:
    """Note the failed lines beside the supplier's orders. One with no line left is not sent on."""
    for row in released(work, rfq_id, supplier, locked=True):
        lines = [line["lot"] for line in row.order["lines"]]
        row.failed_lots = [each for each in lines if each in lots or each in row.failed_lots]
        if row.failed_lots == lines and row.erp and not (row.erp_reference or row.erp_dismissal):
            _stop_sending(work, row, "The supplier failed before the ERP had accepted the order.")


def valid_and_failed(rows: Sequence[OrderRow]) -> tuple[list[Order], list[Order]]:
    """The parts of these orders that still hold, and the parts in which their suppliers failed."""
    valid, failed = [], []
    for row in rows:
        order = Order(**row.order)
        kept = [line for line in order.lines if line.lot not in row.failed_lots]
        lost = [line for line in order.lines if line.lot in row.failed_lots]
        if kept:
            valid.append(order.model_copy(update={"lines": kept, "total": _sum(kept)}))
        if lost:
            name = f"{order.id}-failed" if kept else order.id
            failed.append(order.model_copy(update={"id": name, "lines": lost, "total": _sum(lost)}))
    return valid, failed


def _stop_sending(work: Work, row: OrderRow, reason: str) -> None:
    dismissal = Dismissal(reason=reason, dismissed_by=work.actor, dismissed_at=work.now)
    row.erp_dismissal = dismissal.model_dump(mode="json")


def buyer_of(work: Work, rfq: RfqRow) -> Party:
    """The buyer that the RFQ names, or else the organisation."""
    settings = work.store.settings
    buyer = rfq.buyer or {"id": settings.buyer_id, "name": settings.buyer_name}
    # An import whose buyer has only an id is also given the name in the settings.
    if buyer["name"] == settings.buyer_name and (name := organisation.get(work).name):
        return Party(**buyer | {"name": name})
    return Party(**buyer)


def parties(work: Work, rfq_id: str) -> list[Party]:
    """The RFQ's suppliers, in the order of their invitation."""
    ids = invited(work, rfq_id)
    rows = work.session.exec(select(SupplierRow).where(col(SupplierRow.id).in_(ids)))
    found = {row.id: Party(id=row.id, name=row.name, email=row.email) for row in rows}
    return [found[each] for each in ids]


def order_id(rfq_id: str, supplier: str, number: int = 1) -> str:
    """Not numbered 1, 2, 3: the supplier is sent this, and would learn how many others won."""
    first = f"PO-{hashlib.sha256(f'{rfq_id}:{supplier}'.encode()).hexdigest()[:12].upper()}"
    return first if number == 1 else f"{first}-{number}"


def orders_of(work: Work, rfq: RfqRow) -> list[Order]:
    """For each winner, one order in its currency, of all that it has no order for yet."""
    earlier = released(work, rfq.id)
    counts, ordered = Counter(row.supplier_id for row in earlier), _quantities(earlier)
    query = select_lots(LotRow.rfq_id == rfq.id, LotRow.status == "awarded")
    won = work.session.exec(query.order_by(col(LotRow.position))).all()
    auctions = work.store.auctions.load(work.session, [lot.pk for lot in won])
    lines: dict[str, list[OrderLine]] = {}
    currencies, record = {}, record_of(rfq)
    for lot in won:
        for award in awards_of(lot, auctions[lot.pk]):
            award.quantity -= ordered[award.supplier, lot.id]
            if not award.quantity:
                continue
            line = _line(award, auctions[lot.pk], record.lines.get(lot.id, LineRecord()))
            lines.setdefault(award.supplier, []).append(line)
            currencies[award.supplier] = award.currency or rfq.currency
    winners = [party for party in parties(work, rfq.id) if party.id in lines] if won else []
    files = _attachments(work, rfq.id) if won else None
    orders = [
        Order(
            id=order_id(rfq.id, party.id, counts[party.id] + 1),
            number=counts[party.id] + 1 if counts[party.id] else None,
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


def _quantities(rows: Sequence[OrderRow]) -> dict[tuple[str, str], Decimal]:
    """By supplier and lot, how much these orders are for."""
    found: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for row in rows:
        for line in row.order["lines"]:
            found[row.supplier_id, line["lot"]] += Decimal(line["quantity"])
    return found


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


def _description(award: LotAward, stated: str | None) -> str | None:
    """Every format carries the description, so an ERP will not take a rebate off a second time."""
    if not award.rebate_percent:
        return stated
    note = f"The price is net of a rebate of {award.rebate_percent:f}%."
    return f"{stated}\n\n{note}" if stated else note


def _line(award: LotAward, auction: Auction, imported: LineRecord) -> OrderLine:
    spec = auction.spec
    return OrderLine(
        **spec.model_dump(include=set(OrderLine.model_fields) - {"quantity", "description"}),
        description=_description(award, spec.description),
        lot=spec.id,
        levels={} if award.levels == PRICE_ONLY else award.levels,
        quantity=award.quantity,
        price=award.price,
        rebate_percent=award.rebate_percent,
        total=auction.total(award.price, award.quantity, award.currency),
        part_ids=imported.part_ids if imported.item_code == spec.item_code else None,
        category_scheme=imported.category_scheme if imported.category == spec.category else None,
    )
