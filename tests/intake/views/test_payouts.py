"""What a supplier would be paid, for lots with more combinations than a page can list."""

import itertools
import random
from decimal import Decimal
from types import SimpleNamespace

from attribid_intake.views.payouts import of_offer
from attribid_schemas.terms import Offer

LOT = SimpleNamespace(
    clock=None, quantity=Decimal(3), price_basis=1, currency="EUR", price_decimals=2
)


def test_the_listed_combinations_are_the_cheapest_and_the_dearest_each_once():
    for seed in range(200):
        draw = random.Random(seed)
        prices = {
            name: {str(level): Decimal(draw.randint(1, 4)) for level in range(draw.randint(1, 4))}
            for name in "abc"
        }
        every = itertools.product(*(levels.values() for levels in prices.values()))
        totals = sorted(sum(each) - 2 for each in every)
        found = of_offer(LOT, Offer(prices=prices, discount=Decimal(2)))
        deals = found.lowest + found.highest
        expected = totals if len(totals) <= 16 else totals[:8] + totals[-8:]
        assert [deal.price for deal in deals] == expected
        assert len({str(deal.levels) for deal in deals}) == len(totals) - found.left_out


def test_the_largest_lot_is_listed_without_visiting_its_combinations():
    prices = {str(name): {str(n): Decimal(n) for n in range(100)} for name in range(20)}
    found = of_offer(LOT, Offer(prices=prices, discount=Decimal(0)))
    assert (found.lowest[0].total, found.highest[-1].total) == (0, 3 * 20 * 99)
    assert found.left_out == 100**20 - 16
