"""Holding what is stored at the end against what the users were told, and against the oracle.

Only ``journal_verifies`` runs the engine's code. Each fault begins with a word for its kind.
"""

import json
from collections import Counter
from dataclasses import replace

from attribid_formats.journal import verify
from attribid_formats.journal.differences import Difference
from attribid_rfq.journals.actions import export
from attribid_rfq.lots import queries as lots
from attribid_schemas.bids import field_of
from attribid_store.paging import Paging
from tests.schedules import awards, controls
from tests.schedules.replay import Replay, move_of
from tests.schedules.tenders import kind_of

_BIDS = """
    SELECT b.id::text, l.id, b.supplier_id, b.origin, b.round, b.received_at,
           b.bid IS NOT NULL AND b.bid ->> 'kind' IS DISTINCT FROM 'leave'
    FROM bids b JOIN lots l ON l.pk = b.lot_pk WHERE l.rfq_id = $1 ORDER BY b.pk
"""
_ROUNDS = """
    SELECT l.id, r.number, r.record FROM rounds r JOIN lots l ON l.pk = r.lot_pk WHERE l.rfq_id = $1
"""


class Evidence:
    """What a schedule has left behind."""

    def __init__(self, world):
        self.tender, self.requests, self.seen = world.tender, world.requests, world.scheduler.seen
        rows, rfq = world.database.rows, world.rfq_id
        with world.installation.rfq_service.work() as work:
            self.results = {each.id: each for each in lots.listing(work, rfq, Paging()).items}
            exported = export(work, rfq)
        self.journal = b"".join(exported).decode().splitlines()
        self.entries = [json.loads(line) for line in self.journal[1:-1]]
        self.bids, self.rounds = rows(_BIDS, rfq), rows(_ROUNDS, rfq)
        self.orders = [
            each for (each,) in rows('SELECT "order" FROM orders WHERE rfq_id = $1', rfq)
        ]
        events = rows("SELECT sequence, body FROM events WHERE sequence > $1", world.first_event)
        self.numbers = sorted(number - world.first_event for number, _ in events)
        self.events = [json.loads(body) for _, body in sorted(events)]
        self.receipts = {}
        for request in self.accepted("moves", "enter"):
            for answer in request.accepted:
                given = filter(None, answer) if request.kind == "moves" else [answer]
                self.receipts |= {each.id: each.model_dump(mode="json") for each in given}

    def accepted(self, *kinds):
        return [each for each in self.requests if each.kind in kinds and each.accepted]

    def entries_of(self, *kinds):
        return [each for each in self.entries if each["type"] in kinds]


def faults_of(world):
    evidence = Evidence(world)
    _count_features(evidence)
    checks = (
        receipts_match_requests,
        stored_moves_match_receipts,
        controls.are_journalled_once,
        controls.come_before_the_end,
        events_are_complete,
        journal_verifies,
        rounds_and_awards_match_the_oracle,
    )
    return [fault for check in checks for fault in check(evidence)]


def receipts_match_requests(evidence):
    earlier = set()
    for request in evidence.accepted("moves"):
        for index, sent in enumerate(request.body.moves):
            receipts = [each[index] for each in request.accepted if each[index]]
            if len({each.id for each in receipts} - earlier) > 1:
                yield f"twice: one move of {request.actor}'s has two receipts"
            earlier.update(each.id for each in receipts)
            for receipt in receipts:
                if not _is_receipt_of(evidence.receipts[receipt.id], request.actor, sent):
                    yield f"receipt: {request.actor} sent {sent.move!r}, and got {receipt!r}"


def _is_receipt_of(receipt, supplier, sent):
    kind, stored = field_of(sent.move), move_of(receipt)
    if (receipt["supplier"], receipt["lot"], receipt["round"]) != (
        supplier,
        sent.lot,
        sent.move.round,
    ):
        return False
    if kind == "final_offer":
        levels = {name: next(iter(prices)) for name, prices in stored.prices.items()}
        return levels == (sent.move.levels or {})
    stored = replace(stored, price=None) if kind == "stay" else stored
    return stored == move_of(sent.move.model_dump(mode="json"), kind)


def stored_moves_match_receipts(evidence):
    """Every request is retried until it has an answer, so a move without a receipt was refused."""
    # A decline whose answer was lost is refused on its retry, if it has ended the RFQ meanwhile.
    declined = {request.actor for request in evidence.requests if request.kind == "decline"}
    stored = Counter(row[0] for row in evidence.bids)
    journalled = [each["bid"] for each in evidence.entries_of("bid")]
    shown = Counter(each["id"] for each in journalled)
    shown.update(each["receipt"] for each in evidence.entries_of("withheld"))
    for number, lot, supplier, origin, _, _, is_bid in evidence.bids:
        is_a_decline = supplier in declined and not is_bid
        if origin != "proxy" and number not in evidence.receipts and not is_a_decline:
            yield f"refused: a move of {supplier}'s in {lot} is stored, and has no receipt"
    for number in stored.keys() | shown.keys() | evidence.receipts.keys():
        if (stored[number], shown[number]) != (1, 1):
            kind = "twice" if max(stored[number], shown[number]) > 1 else "lost"
            yield f"{kind}: a move is stored {stored[number]} and journalled {shown[number]} times"
    for move in journalled:
        receipt = evidence.receipts.get(move["id"])
        if receipt and any(receipt.get(name) != value for name, value in move.items()):
            yield f"receipt: the journal has {move} for {receipt}"


def events_are_complete(evidence):
    if evidence.numbers != list(range(1, len(evidence.numbers) + 1)):
        yield "events: their numbers have a gap"
    closes = [each["data"] for each in evidence.events if each["type"] == "round.closed"]
    journalled = [(each["lot"], each["outcome"]["round"]) for each in evidence.entries_of("close")]
    if sorted((each["lot"], each["round"]) for each in closes) != sorted(journalled):
        yield "events: the closes are not those of the journal"
    kinds = Counter(each["type"] for each in evidence.events)
    if max(kinds["rfq.closed"], kinds["rfq.cancelled"]) != 1 or kinds["rfq.opened"] > 1:
        yield "events: the RFQ did not open and end once"
    if (
        kinds["rfq.closed"]
        and kinds["rfq.cancelled"]
        and "award_by_plan" not in evidence.tender.rfq
    ):
        yield "events: the RFQ both closed and was cancelled"


def journal_verifies(evidence):
    try:
        verify(evidence.journal, list(evidence.receipts.values()))
    except Difference as difference:
        yield f"journal: {difference}"


def rounds_and_awards_match_the_oracle(evidence):
    replays = {}
    for lot, spec in evidence.tender.lots.items():
        entries = [each for each in evidence.entries if each["lot"] == lot]
        rounds = {number: record for name, number, record in evidence.rounds if name == lot}
        replays[lot] = Replay(
            spec, evidence.tender.rfq, entries, rounds, _moves(evidence, lot), evidence.seen
        )
        yield from replays[lot].faults
    if any(each.faults for each in replays.values()):
        return
    closes = sorted((each.closed_at for each in replays.values()), key=len)
    if evidence.tender.in_step and any(each != closes[-1][: len(each)] for each in closes):
        yield "apart: lots in step did not close together"
    yield from awards.faults_of(evidence, replays)


def _moves(evidence, lot):
    """The lot's moves as their suppliers know them. For a proxy's, there is only the journal."""
    known = {each["bid"]["id"]: each["bid"] for each in evidence.entries_of("bid")}
    known |= evidence.receipts
    # A leave for a supplier that declined has no receipt, and may be withheld from the journal.
    return [
        known.get(number)
        or {"id": number, "supplier": supplier, "origin": origin, "kind": "leave"}
        | {"round": in_round, "received_at": time.isoformat()}
        for number, name, supplier, origin, in_round, time, _ in evidence.bids
        if name == lot
    ]


def _count_features(evidence):
    seen, rfq = evidence.seen, evidence.tender.rfq
    seen.update(f"lot: {kind_of(lot)}" for lot in rfq["lots"])
    seen["lot: split"] += sum("split" in lot for lot in rfq["lots"])
    seen["RFQ in step"] += rfq["in_step"]
    seen["RFQ that opens later"] += "opens_at" in rfq
    for request in evidence.requests:
        if request.kind != "moves":
            seen[f"request: {request.kind}" if request.accepted else "request refused"] += 1
    for each in evidence.entries_of("extension"):
        seen[f"extension: {each['reason']}"] += 1
    seen["question left to its default"] += sum(
        e["by_default"] for e in evidence.entries_of("answer")
    )
    seen["receipt"] += len(evidence.receipts)
