"""Managing webhooks. The owner is a supplier's id, or None for the buyer."""

import base64
import secrets
from datetime import timedelta
from typing import get_args

from sqlalchemy import func
from sqlmodel import col, select, update

from attribid_schemas import events, limits
from attribid_schemas.base import Page
from attribid_schemas.notices import NoticeType
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.webhooks import (
    Delivery,
    ReplayRequest,
    Webhook,
    WebhookRequest,
    WebhookWithSecret,
)
from attribid_store.database.outbox import last_sequence
from attribid_store.database.tables import DeliveryRow, WebhookRow
from attribid_store.paging import Paging, bad_cursor
from attribid_store.unit_of_work import Work

RETRIED_FOR = timedelta(days=3)
_OLD_SECRET_LASTS = timedelta(hours=24)
_BUYER_TYPES = [
    name
    for model in get_args(get_args(events.Event)[0])
    for name in get_args(model.model_fields["type"].annotation)
]


def create(work: Work, owner: str | None, request: WebhookRequest) -> WebhookWithSecret:
    """Add an endpoint, which gets the events from now on."""
    known = _BUYER_TYPES if owner is None else get_args(NoticeType)
    for index, name in enumerate(request.event_types):
        if name not in known:
            raise Refusal.at(["event_types", index], f"is not known; use {', '.join(known)}")
    work.session.exec(select(func.pg_advisory_xact_lock(func.hashtext(f"webhooks:{owner}")))).one()
    if len(listing(work, owner).items) >= limits.WEBHOOKS_PER_OWNER:
        detail = f"You have {limits.WEBHOOKS_PER_OWNER} webhooks, the limit; delete one first."
        raise Refusal(Code.WRONG_STATUS, detail)
    row = WebhookRow(
        id=f"wh_{secrets.token_hex(8)}",
        supplier_id=owner,
        url=str(request.url),
        event_types=request.event_types,
        secret=b"",
        after_sequence=last_sequence(work.session),
        busy_until=work.now,
        created_at=work.now,
    )
    work.session.add(row)
    return _with_new_secret(work, row)


def listing(work: Work, owner: str | None) -> Page[Webhook]:
    """All of the owner's webhooks."""
    query = select(WebhookRow).where(WebhookRow.supplier_id == owner)
    return Page(items=[_shown(row) for row in work.session.exec(query.order_by(WebhookRow.id))])


def remove(work: Work, owner: str | None, webhook_id: str) -> Webhook:
    """Delete an endpoint and its deliveries."""
    row = _find(work, owner, webhook_id)
    work.session.delete(row)
    return _shown(row)


def rotate_secret(work: Work, owner: str | None, webhook_id: str) -> WebhookWithSecret:
    """Give the webhook a new secret. For one day, deliveries are signed with both secrets."""
    row = _find(work, owner, webhook_id)
    row.old_secret, row.rotated_at = row.secret, work.now
    return _with_new_secret(work, row)


def replay(work: Work, owner: str | None, webhook_id: str, request: ReplayRequest) -> Webhook:
    """Send deliveries again. Their period of retries starts again too."""
    row = _find(work, owner, webhook_id)
    row.enabled, row.failures, row.busy_until = True, 0, work.now
    chosen = col(DeliveryRow.status) != "delivered"
    if request.deliveries:
        chosen = col(DeliveryRow.id).in_(request.deliveries)
    again = update(DeliveryRow).where(col(DeliveryRow.webhook_id) == row.id, chosen)
    again = again.values(status="pending", due_at=work.now, give_up_at=work.now + RETRIED_FOR)
    found = set(work.session.exec(again.returning(col(DeliveryRow.id))).scalars())
    for index, delivery in enumerate(request.deliveries):
        if delivery not in found:
            raise Refusal.at(["deliveries", index], "is no delivery of this webhook; check its id")
    return _shown(row)


def deliveries(work: Work, owner: str | None, webhook_id: str, paging: Paging) -> Page[Delivery]:
    """One page of the webhook's deliveries, the newest first."""
    query = select(DeliveryRow).where(DeliveryRow.webhook_id == _find(work, owner, webhook_id).id)
    if paging.after:
        if (last := work.session.exec(query.where(DeliveryRow.id == paging.after)).first()) is None:
            raise bad_cursor()
        query = query.where(DeliveryRow.pk < last.pk)
    rows = work.session.exec(query.order_by(col(DeliveryRow.pk).desc()).limit(paging.limit + 1))
    return paging.page(
        rows.all(),
        lambda row: row.id,
        lambda row: Delivery(**row.model_dump(), next_attempt_at=row.due_at),
    )


def signing_secrets(work: Work, row: WebhookRow) -> list[bytes]:
    """The webhook's secret, and its old one for as long as that is still in use."""
    sealed = [row.secret]
    if row.old_secret and row.rotated_at and work.now < row.rotated_at + _OLD_SECRET_LASTS:
        sealed.append(row.old_secret)
    return [work.store.cipher.decrypt(each, f"webhook:{row.id}") for each in sealed]


def _with_new_secret(work: Work, row: WebhookRow) -> WebhookWithSecret:
    secret = secrets.token_bytes(32)
    row.secret = work.store.cipher.encrypt(secret, f"webhook:{row.id}")
    return WebhookWithSecret(
        **vars(_shown(row)), secret=f"whsec_{base64.b64encode(secret).decode()}"
    )


def _find(work: Work, owner: str | None, webhook_id: str) -> WebhookRow:
    row = work.session.get(WebhookRow, webhook_id)
    if row is None or row.supplier_id != owner:
        raise Refusal(Code.NOT_FOUND, "There is no such webhook; check its id.")
    return row


def _shown(row: WebhookRow) -> Webhook:
    return Webhook(**row.model_dump(include=set(Webhook.model_fields)))
