"""Released orders, and the public record of an RFQ."""

from typing import Literal

from sqlalchemy import func
from sqlmodel import select

from attribid_formats import cxml, ocds, ubl
from attribid_rfq.lots import queries as lots
from attribid_rfq.rfqs.queries import shown
from attribid_schemas import limits
from attribid_schemas.base import Page
from attribid_schemas.orders import Order, TrackedOrder
from attribid_schemas.problems import Code, Refusal
from attribid_store.database.tables import LotRow, OrderRow, RfqRow
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work
from attribid_usecases import correspondence, fallback_records, orders, peppol
from attribid_usecases.lookups import find_rfq

OrderFormat = Literal["json", "ubl", "peppol", "cxml", "cxml-award"]
#: A UBL order embeds its files up to this size in all, and links to the others.
_EMBEDDED_BYTES = 10 * 1024 * 1024
_NOT_YET = {
    "pending": "The awards await approval, or their release by the buyer.",
    "rejected": "The awards were rejected, so there are no orders.",
}


def listing(work: Work, rfq_id: str) -> Page[TrackedOrder]:
    """The released orders."""
    find_rfq(work, rfq_id)
    return Page(items=[orders.tracked(row) for row in orders.released(work, rfq_id)])


def document(
    work: Work, rfq_id: str, supplier: str, form: OrderFormat, number: int | None = None
) -> tuple[bytes, str]:
    """One order, and its media type."""
    rfq = find_rfq(work, rfq_id)
    order = Order(**_released(work, rfq, supplier, number).order)
    if form == "json":
        return order.model_dump_json().encode(), "application/json"
    if form == "cxml-award":
        return cxml.write_award(order, requested_at=rfq.created_at), "application/xml"
    if form == "cxml":
        return cxml.write_order(order), "application/xml"
    files = _files_to_embed(work, order)
    if form == "peppol":
        return ubl.write_peppol_order(peppol.completed(work, order), files), "application/xml"
    return ubl.write_order(order, files), "application/xml"


def printable(
    work: Work, rfq_id: str, supplier: str, number: int | None
) -> tuple[Order, list[str]]:
    """A supplier's order by its number, as it is printed."""
    row = _released(work, find_rfq(work, rfq_id), supplier, number)
    return orders.printable(work, row)


def _released(work: Work, rfq: RfqRow, supplier: str, number: int | None) -> OrderRow:
    if rfq.ended_at is None:
        raise Refusal(Code.WRONG_STATUS, "Orders are released when every lot has ended.")
    if not (own := orders.released(work, rfq.id, supplier)):
        if rfq.approval in _NOT_YET:
            raise Refusal(Code.WRONG_STATUS, _NOT_YET[rfq.approval])
        if rfq.offers_bind_until:
            raise Refusal(Code.WRONG_STATUS, "There are no orders until a plan is chosen.")
        if rfq.closing_due_at:
            detail = "The orders wait for the end of a standstill, or for a runner-up's answer."
            raise Refusal(Code.WRONG_STATUS, detail)
        raise Refusal(Code.NOT_FOUND, "This supplier has won nothing in this RFQ.")
    return orders.pick(own, number)


def _files_to_embed(work: Work, order: Order) -> dict[str, bytes]:
    files, room = {}, _EMBEDDED_BYTES
    for file in order.attachments or ():
        if file.size_bytes <= room:
            files[file.id] = correspondence.find_attachment(work, order.rfq, file.id).data
            room -= file.size_bytes
    return files


def ocds_package(work: Work, rfq_id: str, uri: str) -> bytes:
    """The RFQ as open contracting data."""
    rfq = find_rfq(work, rfq_id)
    if rfq.published_at is None:
        raise Refusal(
            Code.WRONG_STATUS, "This RFQ has not been opened, so it has no public record."
        )
    rows = orders.released(work, rfq_id)
    bidders = lots.bidders(work, rfq)
    # Every date is a stored one, so that the release changes only when the RFQ does.
    last_end = select(func.max(LotRow.ended_at)).where(LotRow.rfq_id == rfq_id)
    awarded_at = work.session.exec(last_end).one()
    times = rfq.published_at, rfq.opened_at, awarded_at, rfq.ended_at, rfq.decided_at
    changes = fallback_records.times_of_changes(work, rfq, rows)
    planned = orders.orders_of(work, rfq) if rfq.fallback_seconds or not rows else []
    planned = [each.model_copy(update={"issued_at": awarded_at}) for each in planned]
    valid, failed = orders.valid_and_failed(rows)
    status: ocds.AwardStatus = "active" if rows else "pending"
    others: list[tuple[Order, ocds.AwardStatus]] = [(each, "cancelled") for each in failed]
    others += [(each, "pending") for each in planned if rows]
    return ocds.release_package(
        rfq=shown(work, rfq),
        lots=lots.listing(work, rfq_id, Paging(limit=limits.LOTS_PER_RFQ)).items,
        orders=valid if rows else planned,
        other_awards=others,
        suppliers=[party for party in orders.parties(work, rfq_id) if party.id in bidders],
        buyer=orders.buyer_of(work, rfq),
        award_status="cancelled" if rfq.approval == "rejected" else status,
        uri=uri,
        ocid_prefix=work.store.settings.ocid_prefix,
        published_at=max(each for each in (*times, *changes) if each),
    )
