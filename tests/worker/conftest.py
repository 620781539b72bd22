from contextlib import ExitStack, closing

import pytest

from tests.worker.receiver import Receiver


@pytest.fixture
def hook():
    """Makes a receiver, and a webhook to it. The stack allows suppliers 127.0.0.2 alone."""
    with ExitStack() as made:

        def make(client, host="127.0.0.1", types=()):
            receiver = made.enter_context(closing(Receiver(host)))
            webhook = client.create_webhook(receiver.url, types)
            made.callback(client.delete_webhook, webhook.id)
            return receiver, webhook

        yield make
