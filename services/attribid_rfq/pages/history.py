"""A lot's course as charts. The database thins the rounds, so a long lot makes no larger page."""

import json
from decimal import Decimal

from sqlalchemy import text

from attribid_rfq.pages import wording
from attribid_rfq.pages.charts import Chart, Point, Series, step_chart
from attribid_rfq.pages.watching import LotNow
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


def charts(work: Work, now: LotNow) -> list[Chart]:
    """The payoff, the asks of each attribute or of the bundles, and the discount."""
    last = now.lot.round
    span = {"lot": now.pk, "last": last, "stride": last // _POINTS_PER_LINE + 1}
    rounds = work.session.connection().execute(_ROUNDS, span).all()
    if last < 2 or not rounds:
        return []
    restarts = [number + 1 for number, _, ending in rounds if ending == "restarted"]
    found = _ask_charts(work, now, span, restarts) if now.auction.terms.max_rounds > 1 else []
    payoffs = [(number, Decimal(score)) for number, score, _ in rounds if score is not None]
    if payoffs and now.award and now.award.value is not None:
        # A sealed round pays the winner more than its bid.
        payoffs[-1] = payoffs[-1][0], now.award.value - now.award.price
    # With ranges, no score is the buyer's own.
    if payoffs and now.auction.ranges is None:
        found.insert(0, step_chart("Your payoff", [Series("value less price", payoffs)], last))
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
