"""Charts by round. The database thins the rounds, so a long lot makes no larger page."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from sqlalchemy import text

from attribid_rfq.pages import wording
from attribid_rfq.pages.charts import Chart, Point, Series, step_chart
from attribid_rfq.pages.queries import LotLine
from attribid_rfq.pages.totals import sum_of_known
from attribid_rfq.pages.watching import LotNow
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.money import line_total
from attribid_schemas.results import RoundRecord
from attribid_store.tables import RfqRow
from attribid_store.work import Work

LINES_PER_CHART = 6
_POINTS_PER_LINE = 100

_ROUNDS = text("""
    SELECT number, record ->> 'score', record ->> 'ending' FROM rounds
    WHERE lot_pk = :lot AND number <= :last
      AND ((number - 1) % :stride = 0 OR number >= :last - 1 OR record ->> 'ending' IS NOT NULL)
    ORDER BY number
""")
# The last move of each wanted price in each stride. The discount's levels are {}.
_MOVES = text("""
    SELECT DISTINCT ON (wanted.place, number / :stride) wanted.place, number, change ->> 'after'
    FROM rounds, jsonb_array_elements(CAST(record -> 'changes' AS jsonb)) AS change,
         jsonb_array_elements(CAST(:labels AS jsonb)) WITH ORDINALITY AS wanted (levels, place)
    WHERE lot_pk = :lot AND number < :last AND change -> 'levels' = wanted.levels
    ORDER BY wanted.place, number / :stride, number DESC
""")
# Price times quantity, over the offers that would have won at each close.
_SPEND = text("""
    SELECT lots.id, number,
        sum(CAST(offer ->> 'converted_price' AS numeric) * CAST(offer ->> 'quantity' AS numeric))
    FROM lots JOIN rounds ON lot_pk = lots.pk,
         jsonb_array_elements(CAST(record -> 'offers' AS jsonb)) AS offer
    WHERE rfq_id = :rfq AND number <= :most AND CAST(offer ->> 'quantity' AS numeric) > 0
    GROUP BY lots.id, number ORDER BY number
""")


def spend_chart(work: Work, rfq: RfqRow, lines: Sequence[LotLine]) -> Chart | None:
    """What the best offers came to after each round, over the lots that have one now.

    It starts with the first round in which all those lots had one, so that its totals compare.
    """
    priced = [line for line in lines if line.lot.spend is not None]
    if not priced or not all(line.lot.offers for line in priced):
        return None
    found: dict[str, dict[int, Decimal]] = defaultdict(dict)
    wanted = {"rfq": rfq.id, "most": _POINTS_PER_LINE}
    for lot, number, product in work.session.connection().execute(_SPEND, wanted):
        found[lot][number] = product
    first = max(min(found[line.lot.id], default=_POINTS_PER_LINE) for line in priced)
    last = max(line.lot.round - (line.lot.phase is not None) for line in priced)
    if last <= first:
        return None

    def spend(line: LotLine, number: int) -> Decimal | None:
        if number >= line.lot.round - (line.lot.phase is not None):
            return line.lot.spend
        product = found[line.lot.id][max(each for each in found[line.lot.id] if each <= number)]
        decimals = MINOR_UNIT_DECIMALS[rfq.currency]
        return line_total(product, Decimal(1), line.spec.price_basis, decimals)

    numbers = [*range(first, min(last, _POINTS_PER_LINE)), last]
    points = [(n, sum_of_known(spend(line, n) for line in priced) or Decimal(0)) for n in numbers]
    series = [Series("Best offers", points)]
    if all(line.lot.baseline_saving is not None for line in priced):
        today = sum_of_known([points[-1][1], *(line.lot.baseline_saving for line in priced)])
        series.append(Series("At today's prices", [(1, today or Decimal(0))]))
    return step_chart(f"Total by round, {rfq.currency}", series, last, sloped=True)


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
    span = {"lot": now.pk, "last": last, "stride": last // _POINTS_PER_LINE + 1}
    rounds = work.session.connection().execute(_ROUNDS, span).all()
    if last < 2 or not rounds:
        return []
    restarts = [number + 1 for number, _, ending in rounds if ending == "restarted"]
    found = _ask_charts(work, now, span, restarts) if now.auction.terms.max_rounds > 1 else []
    gains = [(number, Decimal(score)) for number, score, _ in rounds if score is not None]
    for award in (each for each in now.awards if gains):
        if award.value is not None:
            # A sealed round pays the winner more than its bid.
            gains[-1] = gains[-1][0], award.value - award.price
    # With ranges, no score is the buyer's own.
    if gains and now.auction.ranges is None:
        found.insert(
            0, step_chart("Your value less the best offer", [Series("best offer", gains)], last)
        )
    return found


def _ask_charts(work: Work, now: LotNow, span: dict[str, int], restarts: list[int]) -> list[Chart]:
    auction, terms, last = now.auction, now.auction.terms, now.lot.round
    groups = [now.best_items(index, LINES_PER_CHART) for index in range(len(terms.groups))]
    items: list[int | None] = [None, *(item for group in groups for item in group)]
    moves: dict[int | None, dict[int, Decimal]] = {item: {} for item in items}
    labels = json.dumps([auction.label(item) for item in items])
    for place, number, after in work.session.connection().execute(
        _MOVES, span | {"labels": labels}
    ):
        moves[items[place - 1]][number + 1] = Decimal(after)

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
