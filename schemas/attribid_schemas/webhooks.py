"""Webhooks, to the Standard Webhooks specification."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field, HttpUrl, UrlConstraints

from attribid_schemas.base import Answer, Name, Request, invalid

_EXAMPLE: dict[str, Any] = {
    "url": "https://erp.example.com/attribid",
    "event_types": ["order.released"],
}


def _without_password(url: HttpUrl) -> HttpUrl:
    if url.username or url.password:
        raise invalid("holds a user name or a password; remove it, and check the signature instead")
    return url


class WebhookRequest(Request):
    """Where to send events."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    url: Annotated[HttpUrl, UrlConstraints(max_length=2000), AfterValidator(_without_password)]
    event_types: list[Name] = Field(default_factory=list, max_length=50)
    """Empty for all."""


class ReplayRequest(Request):
    """Which deliveries to send again. It also switches a disabled webhook back on."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"deliveries": []}]})

    deliveries: list[Name] = Field(default_factory=list, max_length=500)
    """Their ids. Empty for every one that has not been delivered."""


class Webhook(Answer):
    """An endpoint."""

    id: str
    url: str
    event_types: list[str]
    enabled: bool
    """False once it has answered 410. Its events are still kept, for a replay."""
    created_at: datetime


class WebhookWithSecret(Webhook):
    """An endpoint and its new secret."""

    secret: str
    """Shown once. For 24 hours after a rotation, deliveries are also signed with the old secret."""


class Attempt(Answer):
    """One try at a delivery."""

    at: datetime
    status: int | None
    """The receiver's HTTP status."""
    error: str | None
    """Why there was no HTTP status."""


class Delivery(Answer):
    """One event for one endpoint."""

    id: str
    """The `webhook-id` header of every attempt."""
    type: str
    status: Literal["pending", "delivered", "failed"]
    created_at: datetime
    next_attempt_at: datetime | None
    attempts: list[Attempt]
    """The last 50."""
