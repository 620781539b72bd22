"""Charts of how the offers and the asks have moved, round by round."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from attribid_engine.wire import spending
from attribid_rfq.monitor import queries
from attribid_rfq.monitor.lot_status import LotNow
from attribid_rfq.monitor.queries import POINTS_PER_LINE, LotLine
from attribid_rfq.pages import wording
from attribid_rfq.pages.charts import Chart, Point, Series, step_chart
from attribid_rfq.pages.totals import sum_of_known
from attribid_schemas.rounds import RoundRecord
from attribid_store.database.tables import RfqRow
from attribid_store.unit_of_work import Work

LINES_PER_CHART = 6


def spend_chart(work: Work, rfq: RfqRow, lines: Sequence[LotLine]) -> Chart | None:
    """Chart the total of the best offers after each round, for the lots that have an offer now.

    It starts at the first round in which all of them had one, so that the totals are comparable.
    """
    priced = [line for line in lines if line.lot.spend is not None]
    if not priced or not all(line.lot.offers for line in priced):
        return None
    found = queries.winning_offers(work, rfq.id)
    first = max(min(found[line.lot.id], default=POINTS_PER_LINE) for line in priced)
    last = max(line.lot.round - (line.lot.phase is not None) for line in priced)
    if last <= first:
        return None

    def spend(line: LotLine, number: int) -> Decimal | None:
        if number >= line.lot.round - (line.lot.phase is not None):
            return line.lot.spend
        won = found[line.lot.id][max(each for each in found[line.lot.id] if each <= number)]
        return spending.spend(line.auction, won)

    numbers = [*range(first, min(last, POINTS_PER_LINE)), last]
    points = [(n, sum_of_known(spend(line, n) for line in priced) or Decimal(0)) for n in numbers]
    series = [Series("Best offers", points)]
    if all(line.lot.baseline_saving is not None for line in priced):
        today = sum_of_known([points[-1][1], *(line.lot.baseline_saving for line in priced)])
        series.append(Series("At today's prices", [(1, today or Decimal(0))]))
    title = f"Total by round, {rfq.currency}"
    if first > 1:
        title += f" (before round {first}, some lots had no offer that could win)"
    return step_chart(title, series, last, sloped=True)


def offers_chart(rounds: Sequence[RoundRecord], names: Mapping[str, str]) -> Chart | None:
    """The best suppliers' prices after each of these rounds of a clock lot."""
    if len(rounds) < 2 or not rounds[-1].offers:
        return None
    points: dict[str, list[Point]] = defaultdict(list)
    for each in rounds:
        for offer in each.offers:
            points[offer.supplier].append((each.number, offer.converted_price))
    best = [offer.supplier for offer in rounds[-1].offers[:LINES_PER_CHART]]
    series = [Series(names.get(supplier, supplier), points[supplier]) for supplier in best]
    return step_chart("Prices by round", series, rounds[-1].number, sloped=True)


def charts(work: Work, now: LotNow) -> list[Chart]:
    """The buyer's gain, the asks of each attribute or of the bundles, and the discount."""
    last = now.lot.round
    rounds = queries.scores(work, now.pk, last)
    if last < 2 or not rounds:
        return []
    restarts = [number + 1 for number, _, ending in rounds if ending == "restarted"]
    found = _ask_charts(work, now, restarts) if now.auction.terms.max_rounds > 1 else []
    gains = [
        (number, gain)
        for number, score, _ in rounds
        if (gain := now.gain_in(number, None if score is None else Decimal(score))) is not None
    ]
    # With ranges, the scores come from estimates and not from the buyer's real values.
    if gains and now.auction.ranges is None:
        found.insert(
            0, step_chart("Your value minus the best offer", [Series("best offer", gains)], last)
        )
    return found


def _ask_charts(work: Work, now: LotNow, restarts: list[int]) -> list[Chart]:
    auction, terms, last = now.auction, now.auction.terms, now.lot.round
    groups = [now.best_items(index, LINES_PER_CHART) for index in range(len(terms.groups))]
    items: list[int | None] = [None, *(item for group in groups for item in group)]
    labels = [auction.label(item) for item in items]
    moves = dict(zip(items, queries.price_moves(work, now.pk, last, labels), strict=True))

    def points(item: int | None) -> list[Point]:
        opening = terms.money(0 if item is None else terms.opening_asks[item])
        return sorted((dict.fromkeys([1, *restarts], opening) | moves[item]).items())

    def name(item: int) -> str:
        label = auction.label(item)
        return wording.levels(label) if auction.catalogue.by_bundle else "".join(label.values())

    found = []
    for group, shown in zip(terms.groups, groups, strict=True):
        some = f", the best {len(shown)} of {len(group.items):,}" * (len(shown) < len(group.items))
        series = [Series(name(item), points(item)) for item in shown]
        found.append(step_chart(f"Asks: {group.name}{some}", series, last))
    if moves[None]:
        found.append(step_chart("Asked discount", [Series("discount", points(None))], last))
    return found
