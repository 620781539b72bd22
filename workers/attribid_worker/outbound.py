"""The task that passes events on."""

from attribid_store.unit_of_work import Store
from attribid_worker.background import start_once
from attribid_worker.dispatch import dispatch
from attribid_worker.mail.sending import send_mail
from attribid_worker.webhooks.deliveries import send_webhooks


def pass_on_events(store: Store) -> None:
    """Queue what follows from new events, and set about sending whatever is due."""
    dispatch(store)
    send_webhooks(store)
    start_once("mail", "mail", lambda: send_mail(store))
