"""A live lot stores its state between rounds and gets its bids in any order."""

import json
import random
from dataclasses import replace

import pytest

from attribid_engine import Bid, close_round, dump_bid, dump_state, load_bid, load_state
from attribid_engine.wire import check_move, closed_record
from tests.engine.bidders import Erratic
from tests.engine.floor import Floor, bid, lot
from tests.engine.instances import awkward, seeds
from tests.engine.runs import run, seeded, set_up


def through_json(value):
    """Keys come back sorted, since a database need not keep their order."""
    return json.loads(json.dumps(value, sort_keys=True))


def shuffled(rng, mapping):
    return dict(rng.sample(list(mapping.items()), len(mapping)))


def recorded_run(seed, mechanism):
    """A run with one erratic supplier, and its checked bids by round."""
    plain = awkward(seed, mechanism, [None, None, 8][seed % 3])
    bidders, moves = set_up(plain)[1] | {"e": Erratic(seed)}, {}

    def recording(supplier):
        def bidder(position):
            move = moves.setdefault(position.round, {})[supplier] = bidders[supplier](position)
            return move

        return bidder

    played = run(plain, {supplier: recording(supplier) for supplier in bidders})
    return played, moves


@pytest.mark.parametrize("mechanism", ["additive", "bundle", "sealed"])
def test_stored_states_and_reordered_bids_give_the_same_rounds(mechanism):
    for seed in seeds(60, family=300):
        with seeded(seed):
            played, moves = recorded_run(seed, mechanism)
            auction, terms, rng = played.auction, played.auction.terms, random.Random(seed)
            state = played.rounds[0][0]
            for before, expected in played.rounds:
                bids = {}
                for supplier, move in shuffled(rng, moves[state.round]).items():
                    if move and (checked := check_move(auction, state, supplier, move)):
                        stored = load_bid(through_json(dump_bid(checked)))
                        bids[supplier] = replace(stored, prices=shuffled(rng, stored.prices))
                close = close_round(terms, state, bids)
                assert close == expected
                record = closed_record(auction, state, close).model_dump_json()
                assert record == closed_record(auction, before, expected).model_dump_json()
                state = load_state(terms, through_json(dump_state(terms, close.state)))
                assert state == expected.state


@pytest.mark.parametrize("mechanism", ["additive", "bundle"])
def test_the_same_scenario_gives_the_same_rounds(mechanism):
    for seed in seeds(20, family=301):
        with seeded(seed):
            assert run(awkward(seed, mechanism)).rounds == run(awkward(seed, mechanism)).rounds


def test_the_stored_form_of_a_bid_is_fixed():
    stored = {"prices": [[0, 7], [2, 5]], "discount": 3, "last_and_final": [1]}
    assert dump_bid(Bid({2: 5, 0: 7}, 3, frozenset({1}))) == stored


def test_a_state_from_newer_rules_is_not_run_under_these():
    floor = Floor(lot({"speed": {"fast": 100}}))
    floor.state = replace(floor.state, rules_version=99)
    with pytest.raises(LookupError, match="upgrade"):
        floor.close(a=bid(speed={"fast": 110}))
