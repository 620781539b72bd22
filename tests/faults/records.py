"""What the services say after a run, read through their APIs."""

import json
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass

from attribid_client import BuyerClient, SupplierClient
from attribid_schemas import LotResult, RoundRecord
from tests.faults.tenders import Tender


@dataclass
class Record:
    """Of one tender."""

    tender: Tender
    #: Of every RFQ with its title.
    ids: list
    lots: list
    #: By lot.
    rounds: dict
    #: All its suppliers' receipts.
    history: list
    #: Its lines, parsed.
    journal: list
    events: list
    orders: list
    plans: list

    def entries(self, kind):
        return [entry for entry in self.journal if entry["type"] == kind]

    def chain(self, lot):
        return [entry for entry in self.journal if entry.get("lot") == lot]


def read_events(cluster):
    events, cursor = [], ""
    with BuyerClient(cluster.url("rfq"), cluster.buyer_key) as buyer:
        while (page := buyer.events(cursor)).items:
            events, cursor = events + page.items, page.next_cursor
    return events


def read_records(cluster, keys, tenders, events):
    by_rfq = defaultdict(list)
    for event in events:
        by_rfq[event.rfq].append(event)
    with ExitStack() as opened:
        buyer = opened.enter_context(BuyerClient(cluster.url("rfq"), cluster.buyer_key))
        suppliers = [opened.enter_context(SupplierClient(cluster.url("intake"), k)) for k in keys]
        listed = {rfq.id: rfq for rfq in buyer.rfqs()}

        def read(tender):
            rfq = tender.id
            lots = [LotResult(**vars(lot)) for lot in buyer.lots(rfq)]
            return Record(
                tender,
                ids=[each.id for each in listed.values() if each.title == tender.rfq["title"]],
                lots=lots,
                rounds={
                    lot.id: [RoundRecord(**vars(each)) for each in buyer.rounds(rfq, lot.id)]
                    for lot in lots
                },
                history=[r for s in suppliers for lot in lots for r in s.history(rfq, lot.id)],
                journal=list(map(json.loads, buyer.journal(rfq).splitlines())),
                events=by_rfq[rfq],
                orders=buyer.orders(rfq),
                plans=buyer.plans(rfq) if listed[rfq].plan_status else [],
            )

        # One that is missing or unfinished has shown as a stall or as a failure.
        return [read(each) for each in tenders if each.id in listed and listed[each.id].opened_at]
