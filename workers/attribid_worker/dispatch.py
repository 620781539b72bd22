"""Turns new events into webhook deliveries and mail.

The count of handled events is updated in the same transaction.
"""

from collections.abc import Sequence

from pydantic import TypeAdapter
from sqlmodel import col, select

from attribid_schemas.events import Event
from attribid_store.database.outbox import DISPATCHED, read_events
from attribid_store.database.tables import (
    CounterRow,
    DeliveryRow,
    InvitationRow,
    RfqRow,
    WebhookRow,
)
from attribid_store.unit_of_work import Store, Work
from attribid_usecases.webhooks import RETRIED_FOR
from attribid_worker.mail.queueing import queue_mail
from attribid_worker.notices import notices_of

_BATCH_EVENTS = 500
_EVENT: TypeAdapter[Event] = TypeAdapter(Event)


def dispatch(store: Store) -> None:
    """Handle all new events. Return at once if another worker is already doing so."""
    while _dispatch_batch(store) == _BATCH_EVENTS:
        pass


def _dispatch_batch(store: Store) -> int:
    with store.work() as work:
        query = select(CounterRow).where(CounterRow.name == DISPATCHED)
        cursor = work.session.exec(query.with_for_update(skip_locked=True)).first()
        rows = read_events(work.session, cursor.count, _BATCH_EVENTS) if cursor else []
        if not cursor or not rows:
            return 0
        events = [_EVENT.validate_json(body) for _, body in rows]
        invited = _invited(work, {event.rfq for event in events})
        hooks: dict[str | None, list[WebhookRow]] = {}
        # Lock the webhooks, because deleting one now would make the inserts fail.
        for hook in work.session.exec(
            select(WebhookRow).with_for_update(read=True, key_share=True)
        ):
            hooks.setdefault(hook.supplier_id, []).append(hook)
        for event, (_, body) in zip(events, rows, strict=True):
            _deliver(work, hooks.get(None, ()), event.sequence, event.id, event.type, body)
            listening = [each for each in invited.get(event.rfq, ()) if each in hooks]
            for notice in notices_of(event, listening):
                body = notice.model_dump_json()
                _deliver(work, hooks[notice.supplier], event.sequence, notice.id, notice.type, body)
        queue_mail(work, events, invited)
        cursor.count = rows[-1][0]
        return len(rows)


def _invited(work: Work, rfqs: set[str]) -> dict[str, list[str]]:
    """For each RFQ, the suppliers that can see it. No supplier can see a draft."""
    query = select(InvitationRow.rfq_id, InvitationRow.supplier_id).join(RfqRow)
    query = query.where(col(RfqRow.id).in_(rfqs), col(RfqRow.published_at).is_not(None))
    found: dict[str, list[str]] = {}
    for rfq, supplier in work.session.exec(query):
        found.setdefault(rfq, []).append(supplier)
    return found


def _deliver(
    work: Work, hooks: Sequence[WebhookRow], sequence: int, event_id: str, kind: str, body: str
) -> None:
    for hook in hooks:
        if sequence > hook.after_sequence and (kind in hook.event_types or not hook.event_types):
            times = {
                "due_at": work.now,
                "created_at": work.now,
                "give_up_at": work.now + RETRIED_FOR,
            }
            what = {"id": event_id, "type": kind, "body": body, "status": "pending", "attempts": []}
            work.append(DeliveryRow, {"webhook_id": hook.id, **what, **times})
