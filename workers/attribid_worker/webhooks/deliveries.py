"""Sends each webhook's deliveries in a thread of its own, so that none delays another."""

import asyncio
import random
import time
from datetime import timedelta
from functools import partial

from sqlalchemy import func
from sqlmodel import col, delete, select, update

from attribid_store.database.tables import DeliveryRow, WebhookRow
from attribid_store.unit_of_work import Store, Work
from attribid_usecases.webhooks import signing_secrets
from attribid_worker.background import start_once
from attribid_worker.webhooks.sending import Outcome, attempt, new_client, signed_headers

KEPT_FOR = timedelta(days=30)

#: The limit on threads in each process. The buyer and the suppliers each get this many, so that
#: suppliers' slow receivers cannot delay the buyer's.
_AT_ONCE = 16
_TURN_SECONDS = 10
#: How long a worker reserves a webhook: longer than one turn plus its last attempt. If the worker
#: dies, deliveries to that webhook pause for this long.
_LEASE = timedelta(seconds=40)
_LONGEST_PAUSE_SECONDS, _LONGEST_BACKOFF_SECONDS = 300, 6 * 3600
_ATTEMPTS_KEPT = 50
_GONE = 410


def send_webhooks(store: Store) -> None:
    """Start a thread for each endpoint that has something due."""
    due = select(DeliveryRow.pk).where(
        DeliveryRow.webhook_id == WebhookRow.id, col(DeliveryRow.due_at) <= func.now()
    )
    query = select(WebhookRow.id, WebhookRow.supplier_id).order_by(col(WebhookRow.busy_until))
    query = query.where(WebhookRow.enabled, col(WebhookRow.busy_until) <= func.now(), due.exists())
    with store.work() as work:
        waiting = work.session.exec(query).all()
    for hook, supplier in waiting:
        side = "supplier webhook" if supplier else "buyer webhook"
        start_once(side, hook, partial(_run_turn, store, hook), _AT_ONCE)


def forget_old(work: Work) -> None:
    """Delete the deliveries that are too old to be sent again."""
    work.session.exec(delete(DeliveryRow).where(col(DeliveryRow.created_at) < work.now - KEPT_FOR))


def _run_turn(store: Store, hook_id: str) -> None:
    asyncio.run(_take_turn(store, hook_id))


async def _take_turn(store: Store, hook_id: str) -> None:
    with store.work() as work:
        free = (col(WebhookRow.id) == hook_id) & (col(WebhookRow.busy_until) <= work.now)
        if not work.session.exec(
            update(WebhookRow).where(free).values(busy_until=work.now + _LEASE)
        ).rowcount:
            return
        hook = work.session.get_one(WebhookRow, hook_id)
        secrets = signing_secrets(work, hook)
        query = select(DeliveryRow).where(DeliveryRow.webhook_id == hook_id)
        query = query.where(col(DeliveryRow.due_at) <= work.now).order_by(col(DeliveryRow.pk))
        deliveries = work.session.exec(query.limit(1000)).all()
    settings, until = store.settings, time.monotonic() + _TURN_SECONDS
    allowed = settings.supplier_webhook_networks if hook.supplier_id else settings.webhook_networks
    async with new_client() as client:
        for delivery in deliveries:
            body = delivery.body.encode()
            headers = signed_headers(delivery.id, body, secrets)
            outcome = await attempt(client, hook.url, headers, body, allowed)
            with store.work() as work:
                if not _record_attempt(work, hook_id, delivery.pk, outcome):
                    return
            if time.monotonic() > until:
                break
    with store.work() as work:
        this = update(WebhookRow).where(col(WebhookRow.id) == hook_id)
        work.session.exec(this.values(busy_until=work.now))


def _record_attempt(work: Work, hook_id: str, pk: int, outcome: Outcome) -> bool:
    """Record the attempt, and return whether to continue with this webhook's next delivery."""
    hook = work.session.get(WebhookRow, hook_id, with_for_update={"key_share": True})
    delivery = work.session.get(DeliveryRow, pk)
    if hook is None or delivery is None:
        return False
    noted: dict[str, object] = {
        "at": work.now.isoformat(),
        "status": outcome.status,
        "error": outcome.error,
    }
    delivery.attempts = [*delivery.attempts, noted][-_ATTEMPTS_KEPT:]
    if outcome.status and 200 <= outcome.status < 300:
        delivery.status, delivery.due_at = "delivered", None
        if hook.failures > 1:
            # The receiver works again, so send the deliveries that it missed without more delay.
            later = (col(DeliveryRow.webhook_id) == hook_id) & (col(DeliveryRow.due_at) > work.now)
            work.session.exec(update(DeliveryRow).where(later).values(due_at=work.now))
        hook.failures = 0
        return True
    hook.failures += 1
    hook.enabled = outcome.status != _GONE
    # Retry-After is about the receiver, so it delays all of the webhook's deliveries.
    asked = timedelta(seconds=min(outcome.retry_after_seconds, _LONGEST_BACKOFF_SECONDS))
    hook.busy_until = work.now + max(asked, _backoff(hook.failures - 1, _LONGEST_PAUSE_SECONDS))
    backoff = _backoff(len(delivery.attempts), _LONGEST_BACKOFF_SECONDS)
    delivery.due_at = work.now + max(asked, backoff)
    expired = (col(DeliveryRow.webhook_id) == hook_id) & (col(DeliveryRow.give_up_at) < work.now)
    giving_up = update(DeliveryRow).where(expired, col(DeliveryRow.due_at).is_not(None))
    work.session.exec(giving_up.values(status="failed", due_at=None))
    return False


def _backoff(doublings: int, most_seconds: int) -> timedelta:
    return timedelta(seconds=min(2 ** min(doublings, 20), most_seconds) * random.uniform(0.8, 1.2))
