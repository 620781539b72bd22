"""What the buyer is told of a round and of a lot's outcome."""

from collections.abc import Mapping
from typing import Any

from attribid_engine.mechanisms.clock.model import ClockState
from attribid_engine.model import Bid, Close, State
from attribid_engine.wire import clock_records
from attribid_engine.wire.lots import Auction, money_text
from attribid_schemas.results import LotAward, LotResult
from attribid_schemas.rounds import CountedBid, RoundRecord
from attribid_schemas.terms import OPEN_PHASES

Json = dict[str, Any]


def open_record(auction: Auction, state: State, bids: Mapping[str, Bid]) -> RoundRecord:
    """The open round, with the bids so far. Sealed bids stay sealed."""
    if state.phase is None:
        raise ValueError("The lot has ended.")
    sealed = state.phase not in OPEN_PHASES
    asks = () if sealed else state.asks
    # Repeating 10,000 unchanged asks would make every round as large as the first.
    every_ask_is_new = state.leader is None or state.phase == "final_offer"
    return RoundRecord(
        number=state.round,
        phase=state.phase,
        asks=auction.level_prices(enumerate(asks)),
        bundle_asks=auction.bundle_prices(enumerate(asks) if every_ask_is_new else []),
        discount=auction.terms.money(0 if sealed else state.discount),
        bids=[
            CountedBid(**auction.offer_json(bid), supplier=supplier, score=None)
            for supplier, bid in bids.items()
            if not sealed
        ],
    )


def closed_record(auction: Auction, state: State, close: Close) -> RoundRecord:
    """The round that ``state`` was in, as ``close`` closed it."""
    return RoundRecord.model_validate(closed_record_json(auction, state, close))


def closed_record_json(auction: Auction, state: State, close: Close) -> Json:
    """``closed_record`` as JSON values. A model for each bid would cost more than the close."""
    record = open_record(auction, state, {}).model_dump(mode="json")
    record |= decisions_json(auction, state, close)
    if isinstance(state, ClockState):
        return record | clock_records.offers_and_quotes_json(auction, close)
    decimals, leader = auction.terms.decimals, close.state.leader
    record["score"] = None if leader is None else money_text(close.scores[leader], decimals)
    record["bids"] = [
        {
            **auction.offer_json(bid),
            "supplier": supplier,
            "score": money_text(close.scores[supplier], decimals),
            "standing": bid is state.standing,
        }
        for supplier, bid in close.bids.items()
    ]
    return record


def decisions_json(auction: Auction, state: State, close: Close) -> Json:
    """The fields of a ``RoundRecord`` that say what the close decided, as JSON values."""
    money, after = auction.terms.money, close.state
    if isinstance(after, ClockState):
        dropped = [supplier for supplier in state.active if supplier in after.stopped]
    else:
        dropped = [supplier for supplier in state.active if supplier not in close.bids]
    changes = [
        {
            "rule": change.rule,
            "levels": auction.label(change.item),
            "before": str(money(change.before)),
            "after": str(money(change.after)),
        }
        for change in close.changes
    ]
    strikes = [
        {"supplier": supplier, "attribute": auction.terms.groups[group].name}
        for supplier, group in close.strikes
    ]
    return {
        "leader": after.leader,
        "dropped": dropped,
        "changes": changes,
        "strikes": strikes,
        "ending": close.ending,
    }


def result(auction: Auction, state: State) -> LotResult:
    """The outcome, or that there is none yet."""
    if isinstance(state, ClockState) and state.shares:
        return clock_records.result(auction, state, state.shares)
    if isinstance(state, ClockState) and state.plan == "awaited":
        return LotResult(id=auction.spec.id, status="awaiting_award")
    if state.award is None:
        return LotResult(id=auction.spec.id, status="open" if state.phase else "no_trade")
    deal, winner = auction.deal(state.award), state.award.winner
    award = LotAward(
        supplier=winner, quantity=auction.spec.quantity, levels=deal.levels, price=deal.price
    )
    return LotResult(
        id=auction.spec.id, status="awarded", winner=winner, **deal.model_dump(), awards=[award]
    )
