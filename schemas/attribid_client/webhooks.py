"""The operations on webhooks, which the buyer's and the suppliers' clients share."""

from collections.abc import Sequence

from attribid_client.calls import Call, get_all, path, send
from attribid_client.transport import operation
from attribid_schemas.base import Page
from attribid_schemas.webhooks import Delivery, Webhook, WebhookWithSecret


class WebhookOperations:
    """The operations on the caller's own webhooks."""

    _webhooks: str

    @operation
    def create_webhook(self, url: str, event_types: Sequence[str] = ()) -> Call[WebhookWithSecret]:
        """Have events sent to a URL. The secret is in the answer, and is not shown again."""
        body = {"url": url, "event_types": list(event_types)}
        return send("POST", WebhookWithSecret, self._webhooks, body)

    @operation
    def webhooks(self) -> Call[list[Webhook]]:
        """Your webhooks."""
        return get_all(Page[Webhook], self._webhooks)

    @operation
    def delete_webhook(self, webhook: str) -> Call[Webhook]:
        """Delete a webhook."""
        return send("DELETE", Webhook, path(self._webhooks + "/{}", webhook))

    @operation
    def rotate_webhook_secret(self, webhook: str) -> Call[WebhookWithSecret]:
        """Get a new secret. For 24 hours, deliveries are also signed with the old one."""
        return send("POST", WebhookWithSecret, path(self._webhooks + "/{}/secret", webhook))

    @operation
    def deliveries(self, webhook: str) -> Call[list[Delivery]]:
        """The log of deliveries and attempts, the newest first."""
        return get_all(Page[Delivery], path(self._webhooks + "/{}/deliveries", webhook))

    @operation
    def replay(self, webhook: str, deliveries: Sequence[str] = ()) -> Call[Webhook]:
        """Send these deliveries again; by default, all that have not arrived."""
        url = path(self._webhooks + "/{}/replay", webhook)
        return send("POST", Webhook, url, {"deliveries": list(deliveries)})
