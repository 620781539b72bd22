"""Holding what the services say afterwards against what they acknowledged, and the simulation."""

import json
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass

from attribid_client import BuyerClient, SupplierClient
from attribid_formats.journal import verify
from attribid_formats.journal.differences import Difference
from attribid_lab import simulate
from attribid_schemas import LotResult, RoundRecord, Scenario
from tests.faults.tenders import Tender


@dataclass
class Record:
    """What the services say of one tender."""

    tender: Tender
    #: Of every RFQ with its title.
    ids: list
    lots: list
    #: By lot.
    rounds: dict
    #: All its suppliers' receipts.
    history: list
    journal: list

    def entries(self, kind):
        return [entry for entry in map(json.loads, self.journal) if entry["type"] == kind]


def read_records(cluster, keys, tenders):
    with ExitStack() as opened:
        buyer = opened.enter_context(BuyerClient(cluster.url("rfq"), cluster.buyer_key))
        suppliers = [opened.enter_context(SupplierClient(cluster.url("intake"), k)) for k in keys]
        listed = buyer.rfqs()

        def read(tender):
            lots = [LotResult(**vars(lot)) for lot in buyer.lots(tender.id)]
            rounds = {
                lot.id: [RoundRecord(**vars(each)) for each in buyer.rounds(tender.id, lot.id)]
                for lot in lots
            }
            history = [r for s in suppliers for lot in lots for r in s.history(tender.id, lot.id)]
            ids = [rfq.id for rfq in listed if rfq.title == tender.title]
            journal = buyer.journal(tender.id).decode().splitlines()
            return Record(tender, ids, lots, rounds, history, journal)

        return list(map(read, tenders))


def lost_receipts(record):
    kept = {receipt.id: receipt for receipt in record.history}
    for receipt in record.tender.receipts:
        if kept.get(receipt.id) != receipt:
            yield f"receipt {receipt.id} is not in {receipt.supplier}'s history"


def uncounted_receipts(record):
    receipts = record.tender.receipts
    try:
        fates = verify(record.journal, [each.model_dump(mode="json") for each in receipts]).evidence
    except Difference as difference:
        yield str(difference)
        return
    for receipt, fate in zip(receipts, fates, strict=True):
        if fate != f"receipt {receipt.id} was counted in round {receipt.round}":
            yield fate


def moves_stored_twice(record):
    """A bot retries until it has a receipt, so a move without one is a second copy."""
    acknowledged = {receipt.id for receipt in record.tender.receipts}
    for move in record.history:
        if move.origin == "supplier" and move.id not in acknowledged:
            yield f"{move.supplier} got no receipt for its move {move.id}"


def rounds_closed_twice(record):
    closes = Counter((each["lot"], each["outcome"]["round"]) for each in record.entries("close"))
    for (lot, number), count in closes.items():
        if count > 1:
            yield f"round {number} of {lot} closed {count} times"


def lots_unlike_the_simulation(record):
    simulated = simulate(Scenario.model_validate(record.tender.scenario)).lots
    for lot, expected in zip(record.lots, simulated, strict=True):
        if lot != LotResult(**vars(expected)):
            yield f"{lot.id} ended otherwise"
        elif record.rounds[lot.id] != expected.rounds:
            yield f"{lot.id} had other rounds"


def unsound_journals(record):
    views = [each.model_dump(mode="json") for each in record.tender.last_views]
    try:
        if verify(record.journal, views).lots != record.lots:
            yield "the journal gives other awards than the service"
    except Difference as difference:
        yield str(difference)


def duplicate_rfqs(record):
    if record.ids != [record.tender.id]:
        yield f"it is stored as {record.ids}"


CHECKS = (
    lost_receipts,
    uncounted_receipts,
    moves_stored_twice,
    rounds_closed_twice,
    lots_unlike_the_simulation,
    unsound_journals,
    duplicate_rfqs,
)


def findings(records):
    """By the name of each check, all that it found wrong."""
    return {
        check.__name__: [f"{each.tender.id}: {fault}" for each in records for fault in check(each)]
        for check in CHECKS
    }
