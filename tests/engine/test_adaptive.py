"""The adaptive buyer. Its truth is hidden from the engine, which guesses the ranges' middles."""

import copy
import random
import statistics
from fractions import Fraction

import pytest

from attribid_engine import Bid, open_lot
from attribid_engine.wire import Judge
from attribid_lab import play_rounds
from attribid_schemas import AnswerRequest, Refusal
from tests.engine import oracle
from tests.engine.bidders import Erratic
from tests.engine.instances import awkward, from_the_paper, money, scenario_of, seeds
from tests.engine.runs import Run, run, seeded, set_up


def valued(lot):
    return lot.get("bundles") or [level for each in lot["attributes"] for level in each["levels"]]


def blurred(plain, rng, width):
    """The scenario with a range round each value, and the truth with the same opening prices."""
    ranged, truth = copy.deepcopy(plain), copy.deepcopy(plain)
    pairs = zip(valued(ranged["rfq"]["lots"][0]), valued(truth["rfq"]["lots"][0]), strict=True)
    for vague, exact in pairs:
        cents = int(Fraction(vague.pop("value")) * 100)
        span = round(width * cents) + 2
        low = max(0, cents - rng.randint(0, span))
        high = max(cents, low + span)
        vague["value_range"] = {"low": money(low), "high": money(high)}
        vague["opening_price"] = exact["opening_price"] = money(high + rng.randint(0, 5))
    return ranged, truth


def truthful(lot):
    def value(levels):
        if lot.get("bundles"):
            return oracle.value_of(lot, levels) if levels else 0
        named = {(a["name"], k["name"]): k["value"] for a in lot["attributes"] for k in a["levels"]}
        return sum(Fraction(named[pair]) for pair in levels.items())

    def answer(question):
        if question.kind == "values":
            stated = [(each.levels, int(value(each.levels) * 100)) for each in question.values]
            return AnswerRequest(values=[{"levels": k, "value": money(v)} for k, v in stated])
        gains = [value(each.levels) - Fraction(each.price) for each in question.options]
        return AnswerRequest(choice=gains.index(max(gains)))

    return answer


def run_adaptive(ranged, truth, others=None):
    auction, bidders = set_up(ranged)
    rounds = list(play_rounds(auction, bidders | (others or {}), truthful(truth["rfq"]["lots"][0])))
    played = Run(truth, auction, [(each.state, each.close) for each in rounds])
    return played, [question for each in rounds for question in each.questions]


def course(played):
    return [close.state for _, close in played.rounds]


@pytest.mark.parametrize(("max_rounds", "count"), [(None, 90), (1, 10), (2, 15), (5, 15), (20, 15)])
def test_a_truthful_buyer_gets_the_very_rounds_of_stated_values_and_so_their_bounds(
    max_rounds, count
):
    kinds = set()
    for seed in seeds(count, family=40):
        with seeded(seed):
            ranged, truth = blurred(awkward(seed, "bundle", max_rounds), random.Random(seed), 1)
            played, questions = run_adaptive(ranged, truth)
            assert course(played) == course(run(truth))
            assert max(played.surplus_lost, played.payoff_error) <= 2
            assert played.payoff >= 0
            kinds |= {question.kind for question in questions}
    assert kinds == ({"values"} if max_rounds == 1 else {"choice", "values"})


def test_so_it_does_against_erratic_suppliers():
    for seed in seeds(60, family=41):
        with seeded(seed):
            ranged, truth = blurred(awkward(seed, "bundle"), random.Random(seed), 1)

            def erratic(seed=seed, truth=truth):
                names = [each["id"] for each in truth["suppliers"]]
                return {name: Erratic(f"{seed}{name}") for name in names[::2]}

            assert course(run_adaptive(ranged, truth, erratic())[0]) == course(
                run(truth, erratic())
            )


@pytest.mark.parametrize("width", [0.1, 0.5])
def test_the_buyer_is_asked_in_few_of_the_rounds(width):
    counts, lengths = [], []
    for seed in seeds(4, family=42):
        plain = from_the_paper(seed, "bundle", increment="1", size=3)
        played, questions = run_adaptive(*blurred(plain, random.Random(seed), width))
        counts.append(len(questions))
        lengths.append(len(played.rounds))
    print(f"{len(counts)} lots: questions {statistics.median(counts)}, at most {max(counts)}")
    print(f"rounds {statistics.median(lengths)}")
    assert 0 < sum(counts) < sum(lengths) / 2


def three_bundles():
    levels = [{"name": name, "value_range": {"low": "0", "high": "100"}} for name in "abc"]
    lot = {"mechanism": "bundle", "increment": "1", "attributes": [{"name": "x", "levels": levels}]}
    auction, _ = set_up(scenario_of(lot, {}))
    return Judge(auction), open_lot(auction.terms, ["s1", "s2", "s3"])


def offers(*prices):
    return {f"s{n + 1}": Bid({n: price * 100}) for n, price in enumerate(prices) if price}


def test_an_answer_that_contradicts_earlier_ones_is_refused_and_names_them():
    levels = [{"name": name, "value_range": {"low": "0", "high": "100"}} for name in ("on", "off")]
    attributes = [{"name": name, "levels": levels} for name in "xy"]
    lot = {"mechanism": "bundle", "increment": "1", "attributes": attributes}
    auction, _ = set_up(scenario_of(lot, {}))
    judge, state = Judge(auction), open_lot(auction.terms, ["s1", "s2"])
    on_on, on_off, off_on, off_off = range(4)
    # "x on" is worth at least 30 more than "x off", whatever y is.
    first = judge.question(state, {"s1": Bid({on_on: 8000}), "s2": Bid({off_on: 5000})})
    judge.hear(first, AnswerRequest(choice=0))
    assert judge.question(state, {"s1": Bid({on_off: 6000}), "s2": Bid({off_off: 5000})}) is None

    beliefs = judge.beliefs
    asked = judge.question(state, {"s1": Bid({on_off: 9000}), "s2": Bid({off_off: 5000})})
    asked.options[0].price -= 30
    with pytest.raises(Refusal, match="answered to question 1") as refusal:
        judge.hear(asked, AnswerRequest(choice=1))
    assert (refusal.value.code, judge.beliefs) == ("contradictory_answer", beliefs)


def test_nothing_is_asked_that_the_ranges_settle():
    judge, state = three_bundles()
    assert judge.question(state, offers(10, 110, 0)) is None
    assert len(judge.question(state, offers(10, 109, 111)).options) == 2


@pytest.mark.parametrize(
    ("answer", "message"),
    [({"choice": 3}, "give 0 to 2"), ({}, "choice: is missing"), ({"values": []}, "send `choice`")],
)
def test_an_answer_of_the_wrong_shape_is_refused(answer, message):
    judge, state = three_bundles()
    with pytest.raises(Refusal, match=message):
        judge.hear(judge.question(state, offers(10, 20, 30)), AnswerRequest(**answer))


@pytest.mark.parametrize(
    ("lot", "message"),
    [
        ({"mechanism": "additive"}, r'levels\[0\].value_range: .* use "bundle"'),
        ({"price_decimals": 6, "high": "10000"}, "over 10 digits"),
        ({"count": 10}, "with ranges the limit is 500"),
    ],
)
def test_ranges_are_refused_where_they_cannot_work(lot, message):
    lot = {"mechanism": "bundle"} | lot
    span = {"low": "1", "high": lot.pop("high", "5")}
    levels = [{"name": f"k{k}", "value_range": span} for k in range(lot.pop("count", 2))]
    with pytest.raises(Refusal, match=message):
        set_up(
            scenario_of(lot | {"attributes": [{"name": a, "levels": levels} for a in "abc"]}, {})
        )
