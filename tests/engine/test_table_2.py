"""The car auction of the paper's section 4.3."""

import json

from attribid_engine.wire import closed_record
from attribid_lab.scenarios import shipped
from tests.engine.bidders import scripted
from tests.engine.floor import bid
from tests.engine.runs import run

CAR = json.loads(shipped()["paper-car"].read_text())

#: The asks on red, fast and slow, the discount, the leader, and the rules used at the close.
TABLE_2 = [
    (120, 120, 120, 0, "s2", ["not-b", "not-a"]),
    (100, 120, 100, 0, "s3", ["not-b"]),
    (100, 100, 80, 0, "s2", []),
    (100, 100, 80, 0, "s2", ["in"]),
    (100, 80, 60, 0, "s3", []),
    (100, 80, 60, 0, "s3", ["in"]),
    (100, 60, 40, 0, "s2", ["in"]),
    (80, 60, 40, 0, "s2", []),
    (80, 60, 40, 0, "s2", ["discount"]),
    (80, 60, 40, 20, "s3", []),
    (80, 60, 40, 20, "s2", ["in"]),
    (60, 60, 40, 20, "s2", []),
    (60, 60, 40, 20, "s2", ["discount"]),
    (60, 60, 40, 40, "s2", []),
]


def table_of(played):
    records = [closed_record(played.auction, state, close) for state, close in played.rounds]
    return [
        (
            each.asks["color"]["red"],
            *each.asks["speed"].values(),
            each.discount,
            each.leader,
            list(dict.fromkeys(change.rule for change in each.changes)),
        )
        for each in records
    ]


def award_of(played):
    return played.result.winner, played.result.levels, played.result.price


def test_bots_play_the_first_twelve_rounds_and_stop():
    played = run(CAR)
    assert table_of(played) == TABLE_2[:12]
    assert award_of(played) == ("s2", {"color": "red", "speed": "fast"}, 120)


def test_the_papers_own_bids_give_all_fourteen_rounds():
    def offer(red, fast=None, slow=None, discount=0, final=()):
        speed = {k: price for k, price in {"fast": fast, "slow": slow}.items() if price}
        return bid(discount, final, color={"red": red}, speed=speed)

    s1 = {
        1: offer(120, slow=120),
        2: offer(120, 120, 100, final=["color"]),
        **dict.fromkeys([3, 4], offer(120, 100, 80)),
        **dict.fromkeys([5, 6], offer(120, 80, 60)),
    }
    s2 = {
        1: offer(120, 120, 120),
        3: offer(100, 100, 80),
        6: offer(100, 80, 60),
        7: offer(100, 60, 40),
        11: offer(80, 60, 40, discount=20),
    }
    s3 = {
        1: offer(120, slow=120),
        2: offer(100, 120, 100),
        4: offer(100, 100, 80),
        5: offer(100, 80, 60),
        8: offer(80, 80, 60, final=["speed"]),
        9: offer(80, 80, 60),
        10: offer(80, 80, 60, discount=20),
        **dict.fromkeys([12, 13], offer(60, 80, 60, discount=20)),
    }
    played = run(CAR, {"s1": scripted(s1), "s2": scripted(s2), "s3": scripted(s3)})
    assert table_of(played) == TABLE_2
    assert award_of(played) == ("s2", {"color": "red", "speed": "fast"}, 120)
