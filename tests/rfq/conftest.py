from contextlib import ExitStack, closing

import pytest

from tests.rfq.console import Console


@pytest.fixture
def console_of(stack, market):
    """A console signed in with a new key of this role; for None, not signed in."""
    with ExitStack() as opened:

        def make(role):
            console = opened.enter_context(closing(Console(stack)))
            if role is None:
                return console
            console.key = market.http.post("/v1/keys", json={"name": role, "role": role}).json()
            return console.sign_in(console.key["api_key"])

        yield make


@pytest.fixture
def console(console_of):
    return console_of("buyer")
