"""The routes that manage webhooks. The buyer and each supplier see only their own."""

from collections.abc import Collection
from typing import Annotated

from fastapi import APIRouter, Path

from attribid_schemas.base import Page
from attribid_schemas.problems import Code
from attribid_schemas.webhooks import (
    Delivery,
    ReplayRequest,
    Webhook,
    WebhookRequest,
    WebhookWithSecret,
)
from attribid_usecases import webhooks
from attribid_web.calls import Call, Post
from attribid_web.openapi import refuses
from attribid_web.parameters import Paged, PathName
from attribid_web.routes import api_router

WebhookId = Annotated[PathName, Path(description="Its id.", examples=["wh_8c2f1a7be04d9356"])]


def webhook_router(base: str, roles: Collection[str]) -> APIRouter:
    """The routes under ``base``. The owner is the key's supplier, or None for the buyer."""
    router = api_router("webhooks", roles)

    @router.post(base, status_code=201, openapi_extra=refuses(Code.WRONG_STATUS))
    def create_webhook(call: Post, body: WebhookRequest) -> WebhookWithSecret:
        """Send all future events to a URL. The answer holds the secret, shown once."""
        return call.once(WebhookWithSecret, webhooks.create, call.caller.supplier_id, body)

    @router.get(base)
    def list_webhooks(call: Call) -> Page[Webhook]:
        """Your webhooks."""
        return call.run(webhooks.listing, call.caller.supplier_id)

    @router.delete(base + "/{webhook}")
    def delete_webhook(call: Call, webhook: WebhookId) -> Webhook:
        """Delete a webhook, and its deliveries that are still waiting."""
        return call.run(webhooks.remove, call.caller.supplier_id, webhook)

    @router.post(base + "/{webhook}/secret", status_code=201)
    def rotate_webhook_secret(call: Post, webhook: WebhookId) -> WebhookWithSecret:
        """Get a new secret. For 24 hours, each delivery is signed with both."""
        owner = call.caller.supplier_id
        return call.once(WebhookWithSecret, webhooks.rotate_secret, owner, webhook)

    @router.get(base + "/{webhook}/deliveries")
    def list_deliveries(call: Call, webhook: WebhookId, paging: Paged) -> Page[Delivery]:
        """The last 30 days' deliveries and their attempts, the newest first."""
        return call.run(webhooks.deliveries, call.caller.supplier_id, webhook, paging)

    @router.post(base + "/{webhook}/replay")
    def replay_deliveries(
        call: Post, webhook: WebhookId, body: ReplayRequest | None = None
    ) -> Webhook:
        """Send deliveries again: those named, or all that have not arrived."""
        owner = call.caller.supplier_id
        return call.once(Webhook, webhooks.replay, owner, webhook, body or ReplayRequest())

    return router
