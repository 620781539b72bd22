"""What a supplier is shown, and what the buyer is shown."""

from dataclasses import replace

import pytest

from attribid_engine import Bid
from attribid_engine.wire import Auction, Positions, closed_record, open_record
from tests.engine.floor import Floor, bid, bundles, lot
from tests.engine.instances import awkward, seeds
from tests.engine.runs import run, seeded

VALUES = {"speed": {"fast": 100, "slow": 60}}


def fast(price):
    return bid(speed={"fast": price})


def without_rivals(state, supplier):
    """The state with every trace of the other suppliers taken out."""
    leads = state.leader == supplier
    return replace(
        state,
        active=tuple(each for each in state.active if each == supplier),
        leader=supplier if leads else None,
        standing=state.standing if leads else None,
        finals={name: each for name, each in state.finals.items() if name == supplier},
        struck={name: each for name, each in state.struck.items() if name == supplier},
        award=state.award if leads else None,
        quiet_closes=0,
    )


@pytest.mark.parametrize("mechanism", ["additive", "bundle", "sealed"])
def test_a_position_depends_on_no_value_and_no_rival(mechanism):
    for seed in seeds(25, family=400):
        with seeded(seed):
            played = run(awkward(seed, mechanism, 12))
            auction, first = played.auction, played.rounds[0][0]
            blind = Auction(auction.spec, auction.currency)
            blind.terms = replace(blind.terms, values=(), opening_asks=())
            shown, unknowing = Positions(auction), Positions(blind)
            for state in [first, *(close.state for _, close in played.rounds)]:
                for supplier in first.active:
                    bare = without_rivals(state, supplier)
                    if state.phase in ("sealed", None):
                        bare = replace(bare, asks=(0,) * len(state.asks), discount=0)
                    assert shown.of(state, supplier) == unknowing.of(bare, supplier)


def test_only_the_leader_sees_the_values_in_the_final_offer():
    floor = Floor(lot(VALUES))
    floor.close(a=fast(110), b=fast(110))
    floor.close()
    assert floor.position("a").asks == VALUES
    assert (floor.position("b").asks, floor.position("b").phase) == ({}, None)
    floor.close()
    assert floor.position("a").asks == {}


def test_only_the_leader_sees_the_standing_bid_and_only_the_winner_the_award():
    floor = Floor(lot(VALUES))
    floor.close(a=fast(90), b=fast(110))
    assert floor.position("a").standing_bid.prices == {"speed": {"fast": 90}}
    assert (floor.position("b").standing_bid, floor.position("b").leading) == (None, False)
    floor.close()
    assert (floor.position("a").award.price, floor.position("b").award) == (90, None)


def test_no_ask_is_shown_before_the_lot_opens():
    position = Positions(Floor(lot(VALUES)).auction).of(None, "a")
    assert (position.round, position.asks, position.active) == (0, {}, False)


def test_reused_positions_follow_the_asks():
    floor = Floor(lot(VALUES, mechanism="bundle"))
    positions = Positions(floor.auction)
    before = positions.of(floor.state, "b")
    floor.close(a=bundles(fast=90), b=bundles(fast=100))
    after = positions.of(floor.state, "b")
    assert [[each.ask for each in p.bundles] for p in (before, after)] == [[110, 110], [90, 110]]


@pytest.mark.parametrize(("mechanism", "shown"), [("additive", ["a"]), ("sealed", [])])
def test_the_buyer_sees_open_bids_at_once_but_no_sealed_bid(mechanism, shown):
    floor = Floor(lot(VALUES, mechanism=mechanism))
    record = open_record(floor.auction, floor.state, {"a": Bid({0: 90})})
    assert [each.supplier for each in record.bids] == shown


def test_a_closed_round_tells_the_buyer_who_bid_who_left_and_what_moved():
    floor = Floor(lot(VALUES))
    floor.close(a=fast(90), b=fast(110), c=fast(110))
    state = floor.state
    record = closed_record(floor.auction, state, floor.close(b=bid(speed={"slow": 110})))
    assert (record.number, record.leader, record.score, record.dropped) == (2, "a", 10, ["c"])
    assert [(each.supplier, each.score, each.standing) for each in record.bids] == [
        ("a", 10, True),
        ("b", -50, False),
    ]
    assert [vars(change) for change in record.changes] == [
        {"rule": "not-a", "levels": {"speed": "slow"}, "before": 110, "after": 100}
    ]
