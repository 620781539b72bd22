"""A lot played against invented suppliers."""

import random
import time
from decimal import ROUND_UP, Decimal

from attribid_engine.wire import Auction
from attribid_engine.wire.ranges import unknowns
from attribid_lab.simulation import simulate_lot
from attribid_schemas.controls import RehearsalRequest
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.rfqs import RfqSpec, Valued
from attribid_schemas.scenarios import BundleCost, LotCosts, LotReport, Scenario, ScenarioSupplier

LONGEST_SECONDS = 10


def rehearse(rfq: RfqSpec, auction: Auction, request: RehearsalRequest) -> LotReport:
    """Play the lot against invented suppliers. The same seed gives the same suppliers."""
    if request.lowest_cost_percent > request.highest_cost_percent:
        raise Refusal.at(["highest_cost_percent"], "is under lowest_cost_percent; swap them")
    rng, until = random.Random(request.seed), time.monotonic() + LONGEST_SECONDS
    suppliers = [
        ScenarioSupplier.model_construct(
            id=name, name=name, costs={auction.spec.id: _costs(auction, request, rng)}
        )
        for name in (f"Supplier {n}" for n in range(1, request.suppliers + 1))
    ]

    def within_time() -> None:
        if time.monotonic() > until:
            detail = (
                f"This takes over {LONGEST_SECONDS} seconds; raise the increment or set max_rounds."
            )
            raise Refusal(Code.INVALID_REQUEST, detail)

    return simulate_lot(Scenario(rfq=rfq, suppliers=suppliers), auction, within_time)


def _costs(auction: Auction, request: RehearsalRequest, rng: random.Random) -> LotCosts:
    # In a clock lot, the base price or the listed bundles may have no value.
    unvalued = [each for each in unknowns(auction.spec) if _value(each.spec) is None]
    baseline = auction.spec.baseline_price
    if unvalued and baseline is None:
        detail = "Invented costs need a price to start from; give this lot a baseline price."
        raise Refusal(Code.WRONG_STATUS, detail)
    parts = 1 if auction.spec.bundles else max(1, len(unvalued))

    def cost(spec: Valued) -> Decimal:
        value = _value(spec)
        if value is None:
            value = (baseline or Decimal(0)) / parts
        part = rng.randint(100 * request.lowest_cost_percent, 100 * request.highest_cost_percent)
        return (value * Decimal(part) / 10_000).quantize(auction.terms.money(1), ROUND_UP)

    if auction.spec.bundles:
        return [
            BundleCost.model_construct(levels=each.levels, cost=cost(each.spec))
            for each in unknowns(auction.spec)
        ]
    return {a.name: {k.name: cost(k) for k in a.levels} for a in auction.spec.attributes}


def _value(spec: Valued) -> Decimal | None:
    span = spec.value_range
    return (span.low + span.high) / 2 if span and spec.value is None else spec.value
