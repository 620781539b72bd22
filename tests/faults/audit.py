"""Holding what the services say afterwards against what they acknowledged during the run.

Only the last two checks of a record, `verify` and the simulation, use the product's own code.
"""

import json
from collections import Counter
from datetime import timedelta

from attribid_formats.journal import verify
from attribid_formats.journal.differences import Difference
from attribid_lab import simulate
from attribid_schemas import LotResult, Scenario
from attribid_schemas.bids import StoredBid
from tests.faults.outcomes import awards_unlike_the_oracle, plans_unlike_the_oracle
from tests.faults.timeline import CLOCK_ENTRIES, rounds_of

_ENDINGS = ("lot.awarded", "lot.no_trade", "lot.cancelled")
_CHANGE_THE_BIDDING = ("void", "disqualify", "enter", "cancel")


def lost_receipts(record):
    kept = {receipt.id: _move(receipt) for receipt in record.history}
    for receipt in record.tender.receipts:
        if kept.get(receipt.id) != _move(receipt):
            yield f"receipt {receipt.id} is not in {receipt.supplier}'s history"


def receipts_not_journalled_once(record):
    """The journal has only the id of a sealed move that was voided, or whose round never closed."""
    bids = [(entry["lot"], entry["bid"]) for entry in record.entries("bid")]
    only_ids = {entry["receipt"] for entry in record.entries("withheld")}
    for receipt in record.tender.receipts:
        found = [(lot, bid) for lot, bid in bids if bid["id"] == receipt.id]
        if found != ([] if receipt.id in only_ids else [(receipt.lot, _move(receipt))]):
            yield f"receipt {receipt.id} is in the journal as {found}"


def moves_stored_twice(record):
    """A bot retries until it has an answer, so a move without a receipt is a second copy."""
    acknowledged = {receipt.id for receipt in record.tender.receipts}
    for move in record.history:
        if move.origin != "proxy" and move.id not in acknowledged:
            yield f"nobody got a receipt for {move.supplier}'s move {move.id}"


def moves_accepted_late(record):
    rounds = {lot.id: rounds_of(record.chain(lot.id)) for lot in record.lots}
    for move in record.history:
        own_round = rounds[move.lot][move.round - 1]
        if move.origin != "proxy" and not own_round.was_open_at(move.received_at):
            yield f"round {move.round} of {move.lot} was not open for the move {move.id}"


def rounds_cut_short(record):
    """A round gets its full time, and drops nobody for silence before its deadline."""
    length = timedelta(seconds=record.tender.rfq["round_seconds"])
    for lot in record.lots:
        for each in rounds_of(record.chain(lot.id)):
            if each.deadlines[0][1] != each.opened_at + length:
                yield f"round {each.number} of {lot.id} was not given {length}"
            if each.silent and not each.met_its_deadline:
                yield f"round {each.number} of {lot.id} did not wait for {each.silent}"


def rounds_closed_twice(record):
    closes = Counter((each["lot"], each["outcome"]["round"]) for each in record.entries("close"))
    for (lot, number), count in closes.items():
        if count > 1:
            yield f"round {number} of {lot} closed {count} times"


def lots_out_of_step(record):
    """Until a lot ends, each change to its clock is that of all the others, to the microsecond."""
    if not all(spec["mechanism"] == "clock" for spec in record.tender.specs.values()):
        return
    clocks = {
        lot.id: [each for each in record.chain(lot.id) if each["type"] in CLOCK_ENTRIES]
        for lot in record.lots
    }
    longest = max(clocks.values(), key=lambda clock: (len(clock), bool(clock[-1].get("closes_at"))))
    for lot, clock in clocks.items():
        for own, other in zip(clock, longest, strict=False):
            has_ended = own["type"] == "close" and own["outcome"]["result"]
            compared = ("type", "at") if has_ended else ("type", "at", "closes_at")
            if any(own.get(name) != other.get(name) for name in compared):
                yield f"{lot} and {other['lot']} parted at {own['at']}"
                break


def controls_not_journalled_once(record):
    """A control that was refused must not be there at all."""
    for control in record.tender.controls:
        found = [
            e for e in record.journal if control.reason in (e.get("reason"), e.get("explanation"))
        ]
        places = Counter(entry["lot"] for entry in found)
        if control.acknowledged_at is None:
            is_right = not found
        elif control.lots:
            is_right = places == Counter(control.lots)
        else:
            is_right = set(places.values()) == {1}
        if not is_right:
            yield f"{control} is in the journal of {dict(places)}"
    answers = [e for e in record.entries("answer") if not e["by_default"]]
    if sorted((e["lot"], e["question"]["number"]) for e in answers) != sorted(
        record.tender.answers
    ):
        yield f"the journal has other answers than {record.tender.answers}"


def orders_unlike_the_awards(record):
    """Each winner gets one order, and each award is one line of it."""
    awards = [
        (each.supplier, lot.id, each.quantity, each.price)
        for lot in record.lots
        for each in lot.awards
    ]
    lines = [
        (order.supplier.id, line.lot, line.quantity, line.price)
        for order in record.orders
        for line in order.lines
    ]
    if sorted(lines) != sorted(awards) or len(record.orders) != len({each[0] for each in awards}):
        yield f"{len(record.orders)} orders have {lines}, for the awards {awards}"


def events_missing_or_doubled(record):
    expected = Counter({("rfq.created",): 1, ("rfq.opened",): 1, ("rfq ended",): 1})
    expected.update(
        ("round.closed", e["lot"], e["outcome"]["round"]) for e in record.entries("close")
    )
    expected.update((f"lot.{lot.status}", lot.id) for lot in record.lots)
    expected.update(("order.released", order.id) for order in record.orders)
    found = Counter()
    for event in record.events:
        if event.type == "round.closed":
            found[event.type, event.data.lot, event.data.round] += 1
        elif event.type in (*_ENDINGS, "order.released"):
            found[event.type, event.data.id] += 1
        elif event.type in ("rfq.closed", "rfq.cancelled"):
            found["rfq ended",] += 1
        elif event.type in ("rfq.created", "rfq.opened"):
            found[event.type,] += 1
    if found != expected:
        yield f"missing: {list(expected - found)}; too many: {list(found - expected)}"


def duplicate_rfqs(record):
    if record.ids != [record.tender.id]:
        yield f"it is stored as {record.ids}"


def failed_plans(record):
    for plan in record.plans:
        if plan.state == "failed":
            yield f"the plan {plan.name!r} failed: {plan.error}"


def unsound_journals(record):
    tender = record.tender
    evidence = [each.model_dump(mode="json") for each in tender.receipts + tender.last_views]
    try:
        if verify(map(json.dumps, record.journal), evidence).lots != record.lots:
            yield "the journal gives other awards than the service"
    except Difference as difference:
        yield str(difference)


def lots_unlike_the_simulation(record):
    if not (undisturbed := undisturbed_lots(record)):
        return
    simulated = simulate(Scenario.model_validate(record.tender.scenario)).lots
    for lot, expected in zip(record.lots, simulated, strict=True):
        if lot.id in undisturbed and lot != LotResult(**vars(expected)):
            yield f"{lot.id} ended otherwise"
        elif lot.id in undisturbed and record.rounds[lot.id] != expected.rounds:
            yield f"{lot.id} had other rounds"


def undisturbed_lots(record):
    """Those in which every supplier answered every round, and the buyer changed no bid."""

    def is_undisturbed(chain):
        return not any(each["type"] in _CHANGE_THE_BIDDING for each in chain) and not any(
            each.met_its_deadline for each in rounds_of(chain)
        )

    lots = [] if "award_by_plan" in record.tender.rfq else record.lots
    return [lot.id for lot in lots if is_undisturbed(record.chain(lot.id))]


CHECKS = (
    lost_receipts,
    receipts_not_journalled_once,
    moves_stored_twice,
    moves_accepted_late,
    rounds_cut_short,
    rounds_closed_twice,
    lots_out_of_step,
    controls_not_journalled_once,
    awards_unlike_the_oracle,
    plans_unlike_the_oracle,
    failed_plans,
    orders_unlike_the_awards,
    events_missing_or_doubled,
    duplicate_rfqs,
    unsound_journals,
    lots_unlike_the_simulation,
)


def findings(records):
    """By the name of each check, all that it found wrong."""
    return {
        check.__name__: [
            f"{each.tender.id} ({each.tender.rfq['title']}): {fault}"
            for each in records
            for fault in _found(check, each)
        ]
        for check in CHECKS
    }


def gaps_in_events(events, polled):
    """``polled`` is what a poller was given during the run, as (sequence, id)."""
    stored = [(each.sequence, each.id) for each in events]
    if [number for number, _ in stored] != list(range(1, len(stored) + 1)):
        yield "the events are not numbered 1, 2, 3 and so on"
    if polled != stored[: len(polled)]:
        yield "the poller was given other events than those that are stored"


def _found(check, record):
    try:
        return list(check(record))
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        # A record can be too damaged to read. The other checks may still say why.
        return [f"the check could not read the record: {error!r}"]


def _move(receipt):
    return receipt.model_dump(mode="json", include=set(StoredBid.model_fields))
