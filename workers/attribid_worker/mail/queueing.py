"""Which events are a reason to write. Reasons of one kind in one RFQ merge while they wait."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from sqlalchemy.dialects.postgresql import insert
from sqlmodel import col, select

from attribid_schemas import events
from attribid_store.tables import MailRow, RfqRow, SupplierRow
from attribid_store.work import Work

#: A bot answers within this, and then there is nothing to tell its supplier.
_OUTBID_PATIENCE = timedelta(seconds=30)


def queue_mail(
    work: Work, happened: Sequence[events.Event], invited: Mapping[str, Sequence[str]]
) -> None:
    """For the suppliers that have a mail address."""
    reasons = {
        (event.rfq, supplier, kind)
        for event in happened
        for supplier, kind in _reasons(event, invited.get(event.rfq, ()))
    }
    if not reasons:
        return
    query = select(SupplierRow.id).where(col(SupplierRow.id).in_({each[1] for each in reasons}))
    reachable = set(work.session.exec(query.where(col(SupplierRow.email).is_not(None))))
    for rfq_id, supplier, kind in sorted(reasons):
        if supplier in reachable:
            due_at = work.now
            if kind == "outbid":
                round_time = timedelta(seconds=work.session.get_one(RfqRow, rfq_id).round_seconds)
                due_at += min(_OUTBID_PATIENCE, round_time / 4)
            mail = {"rfq_id": rfq_id, "supplier_id": supplier, "kind": kind, "due_at": due_at}
            adding = insert(MailRow).values(**mail, failures=0, created_at=work.now)
            work.session.exec(adding.on_conflict_do_nothing())


def _reasons(event: events.Event, invited: Sequence[str]) -> Iterator[tuple[str, str]]:
    match event:
        case events.InvitationEvent(type="invitation.sent"):
            yield event.data.supplier, "invitation"
        case events.RoundEvent(type="round.extended") if event.data.reason == "grace":
            yield from ((supplier, "reminder") for supplier in event.data.awaited)
        case events.CloseEvent() if event.data.outbid:
            yield event.data.outbid, "outbid"
        case events.RfqEvent(type="rfq.closed" | "rfq.cancelled"):
            yield from ((supplier, "result") for supplier in invited)
        case events.RfqEvent(type="rfq.rejected"):
            yield from ((supplier, "rejection") for supplier in invited)
