"""Analyses each lot of a scenario, and builds the models that are printed."""

from collections import deque

from attribid_engine import State
from attribid_engine.wire import Auction, auctions_of
from attribid_engine.wire.clock_specs import is_clock
from attribid_engine.wire.rfqs import check_settings
from attribid_lab.analysis import models, programs
from attribid_lab.analysis.dominance import full_dominance
from attribid_lab.analysis.equilibrium import Prices, lemma_1, lemma_5, lowest_rival_costs, regrets
from attribid_lab.analysis.markets import Market, Trade, by_bundle, by_level
from attribid_lab.simulation import play, straightforward_bidders
from attribid_schemas import limits
from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import LotSpec
from attribid_schemas.scenarios import LotCosts, Scenario, ScenarioSupplier
from attribid_schemas.terms import LevelPrices

#: With more costs than this in a lot, the linear programs are not solved.
COSTS_IN_PROGRAMS = 50_000


def analyse(scenario: Scenario) -> models.Analysis:
    """Analyse every lot on the suppliers' true costs. A range counts as the buyer's guess.

    Raises ``Refusal`` for a clock lot, and for a setting that only a clock lot uses.
    """
    _require_the_papers_auctions(scenario)
    lots = [_lot(scenario, auction) for auction in auctions_of(scenario.rfq)]
    return models.Analysis(title=scenario.rfq.title, currency=scenario.rfq.currency, lots=lots)


def _require_the_papers_auctions(scenario: Scenario) -> None:
    """The theory has one winner, one currency, a reserve and asks that all suppliers share."""
    for index, lot in enumerate(scenario.rfq.lots):
        if is_clock(lot):
            message = (
                'is "clock", and the analysis covers only "additive", "bundle" and "sealed" lots. '
                "Run `attribid simulate` on this scenario instead: it shows each clock lot's "
                "award beside the VCG outcome."
            )
            raise Refusal.at(["rfq", "lots", index, "mechanism"], message)
    check_settings(scenario.rfq, scenario.supplier_terms)
    for index, supplier in enumerate(scenario.suppliers):
        if supplier.markup is not None:
            message = "applies only to quotes in clock lots, and this scenario has none; remove it"
            raise Refusal.at(["suppliers", index, "markup"], message)


def _usable_costs(supplier: ScenarioSupplier, lot: LotSpec) -> LotCosts:
    """A supplier whose capacity is less than the lot's quantity cannot supply the lot."""
    capacity = supplier.capacity_in(lot.id)
    return supplier.costs.get(lot.id, {}) if capacity is None or capacity >= lot.quantity else {}


def _lot(scenario: Scenario, auction: Auction) -> models.LotAnalysis:
    costs = {each.id: _usable_costs(each, auction.spec) for each in scenario.suppliers}
    most = min(limits.BUNDLES_PER_LOT, limits.PRICES_PER_RFQ // len(scenario.rfq.lots))
    levels, bundles = by_level(auction, costs), by_bundle(auction, costs, most)
    market = bundles if auction.catalogue.by_bundle else levels
    if market is None:
        raise ValueError("A lot that is priced by level has costs by bundle.")
    smallest = levels or market
    solvable = sum(map(len, smallest.costs.values())) <= COSTS_IN_PROGRAMS
    return models.LotAnalysis(
        id=auction.spec.id,
        mechanism=auction.spec.mechanism,
        increment=market.terms.money(auction.terms.increment),
        by_guess=auction.ranges is not None,
        efficient=_outcome(market, market.efficient),
        second_best=_outcome(market, market.second_best),
        suppliers=_standings(market, list(costs)),
        vcg=_vcg(auction, market),
        misreporting_bound=market.terms.money(market.marginal_product),
        bundle_prices=_bundle_prices(bundles) if bundles else None,
        linear_prices=_linear_prices(levels) if levels else None,
        dominance=full_dominance(levels) if levels else None,
        programs=programs.check(smallest) if solvable else None,
        auction=_run(scenario, auction, market),
    )


def _outcome(market: Market, trade: Trade | None) -> models.Outcome | None:
    if trade is None:
        return None
    money = market.terms.money
    return models.Outcome(
        supplier=trade.supplier,
        levels=market.levels(trade.items),
        value=money(trade.cost + trade.surplus),
        cost=money(trade.cost),
        surplus=money(trade.surplus),
    )


def _standings(market: Market, suppliers: list[str]) -> list[models.SupplierStanding]:
    money = market.terms.money
    surpluses = {trade.supplier: money(trade.surplus) for trade in market.trades}
    winner = market.efficient.supplier if market.efficient else None
    return [
        models.SupplierStanding(
            id=each,
            surplus=surpluses.get(each),
            marginal_product=money(market.marginal_product if each == winner else 0),
        )
        for each in suppliers
    ]


def _vcg(auction: Auction, market: Market) -> models.VcgPayment | None:
    if market.efficient is None:
        return None
    price = market.terms.money(market.efficient.cost + market.marginal_product)
    payoff = market.terms.money(market.second_surplus)
    return models.VcgPayment(price=price, total=auction.total(price), buyer_payoff=payoff)


def _gap(market: Market, prices: Prices) -> models.Gap:
    found, money = regrets(market, prices), market.terms.money
    return models.Gap(
        buyer=money(found.buyer),
        winner=money(found.winner),
        losers=money(found.losers),
        total=money(found.buyer + found.winner + found.losers),
    )


def _bundle_prices(market: Market) -> models.BundlePrices:
    prices, rivals = lemma_1(market), lowest_rival_costs(market)
    efficient = market.efficient.items if market.efficient else ()
    bundles = []
    for item, label in enumerate(market.labels):
        price = prices.items.get(item)
        bundles.append(
            models.BundleEquilibrium(
                levels=dict(label),
                price=None if price is None else market.terms.money(price),
                capped=item not in efficient and price != rivals.get(item),
            )
        )
    return models.BundlePrices(bundles=bundles, gap=_gap(market, prices))


def _linear_prices(market: Market) -> models.LinearPrices:
    prices = lemma_5(market)
    named: LevelPrices = {}
    for item, price in prices.items.items():
        [(attribute, level)] = market.labels[item].items()
        named.setdefault(attribute, {})[level] = market.terms.money(price)
    discount = market.terms.money(prices.discount)
    return models.LinearPrices(prices=named, discount=discount, gap=_gap(market, prices))


def _run(scenario: Scenario, auction: Auction, market: Market) -> models.AuctionRun:
    rounds = play(auction, straightforward_bidders(scenario, auction.spec.id))
    [(last, close)] = deque(rounds, maxlen=1)
    award, money = close.state.award, market.terms.money
    trade = market.trade(award.winner, award.items) if award else None
    return models.AuctionRun(
        rounds=last.round,
        outcome=_outcome(market, trade),
        price=money(award.price) if award else None,
        buyer_payoff=money(trade.cost + trade.surplus - award.price if trade and award else 0),
        surplus_lost=money(market.surplus - (trade.surplus if trade else 0)),
        final_asks=_final_asks(market, last),
    )


def _final_asks(market: Market, last: State) -> models.FinalAsks | None:
    if last.phase is None or (last.phase == "sealed" and last.round == 1):
        return None
    # With ranges, a final offer is made at the values that the buyer then states: its guesses.
    asks, trade = Prices(dict(enumerate(last.asks)), last.discount), market.efficient
    price = market.terms.money(asks.of(trade.items)) if trade else None
    return models.FinalAsks(phase=last.phase, efficient_price=price, gap=_gap(market, asks))
