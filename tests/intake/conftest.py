from contextlib import ExitStack, closing

import pytest

from tests.intake.visitor import Visitor


@pytest.fixture
def enter():
    """Opens the invitation link of a tender's supplier, by default the first."""
    with ExitStack() as opened:

        def visit(tender, place=0):
            visitor = Visitor(tender, tender.suppliers[place])
            opened.enter_context(closing(visitor.http))
            return visitor

        yield visit
