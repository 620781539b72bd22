"""The buyer: it uses its controls, mostly during faults, answers questions, and chooses plans."""

import asyncio
from contextlib import suppress
from datetime import UTC, datetime
from fractions import Fraction

from attribid_client import Conflict
from attribid_schemas.bids import StayRequest
from attribid_schemas.terms import BIDDING_OVER
from tests.engine import oracle
from tests.faults.tenders import BY_PLAN, PATIENT, Control

#: How often each is meant to be used, in relation to the others. A resume follows each pause.
_SHARES = {
    "pause": 1,
    "extend": 1,
    "close now": 1,
    "void": 1,
    "void a standing bid": 0.5,
    "readmit": 1,
    "enter a bid": 1,
    "disqualify": 0.5,
    "cancel a lot": 0.5,
    "cancel the RFQ": 0.25,
}
CONTROLS = (*_SHARES, "resume", "choose a plan")
ANSWERED, UNANSWERED = "questions answered", "questions left to their default"
_MOST_CONTROLS = 5
_POLL_SECONDS = 0.6


class Buyer:
    """The buyer's part in one RFQ."""

    def __init__(self, traffic, tender, random):
        self._traffic, self._client = traffic, traffic.buyer
        self._tender, self._random = tender, random
        self._asked = set()

    async def steer(self):
        """Until the bidding is over."""
        while True:
            lots = await self._client.lots(self._tender.id)
            if not (running := [lot for lot in lots if lot.status not in BIDDING_OVER]):
                return
            bidding = [lot for lot in running if lot.status == "open"]
            if bidding and self._traffic.uses_controls:
                await self._maybe_control(bidding)
            for lot in running:
                if lot.question and (lot.id, lot.question) not in self._asked:
                    await self._answer(lot.id, lot.question)
            await asyncio.sleep(_POLL_SECONDS)

    async def add_plan(self):
        rules = [{"kind": "winners", "at_most": self._random.randint(1, 2)}]
        # Another plan may just have been chosen, or the RFQ may have all the plans that it can.
        with suppress(Conflict):
            await self._client.add_plan(self._tender.id, {"rules": rules, "partial": True})

    async def choose_plan(self):
        rfq, plans = self._tender.id, []
        while not (plans and all(each.finished_at for each in plans)):
            plans = await self._client.plans(rfq, wait=5)
        plan = self._random.choice([each for each in plans if each.state == "solved"])
        await self._send("choose a plan", lambda why: self._client.choose_plan(rfq, plan.id, why))
        self._tender.chosen_plan = plan.id

    async def _maybe_control(self, lots):
        counts, tries = self._traffic.counts, self._traffic.tries
        possible = self._possible(lots)
        kind = min(possible, key=lambda kind: (counts[kind] + tries[kind] / 4) / _SHARES[kind])
        if unused := [each for each in possible if not counts[each]]:
            kind = min(unused, key=lambda kind: tries[kind])
        elif len(self._tender.controls) >= _MOST_CONTROLS:
            return
        if self._random.random() < (0.5 if self._traffic.is_under_a_fault else 0.1):
            tries[kind] += 1
            if await self._send(kind, possible[kind]) and kind == "pause":
                await asyncio.sleep(self._random.uniform(0, 1))
                rfq = self._tender.id
                await self._send("resume", lambda why: self._client.resume(rfq, reason=why))

    def _possible(self, lots):
        """By kind, a function of the reason that sends a control which suits these open lots."""
        client, rfq, pick = self._client, self._tender.id, self._random.choice
        found = {
            "pause": lambda why: client.pause(rfq, reason=why),
            "extend": lambda why: client.extend(rfq, 1, reason=why),
        }
        if self._tender.kind == PATIENT:
            return found

        def offer(kind, pairs, send):
            if pairs:
                found[kind] = lambda why: send(*pick(pairs), why)

        def void(lot, supplier, why, standing=False):
            return client.void(rfq, lot.id, supplier, lot.round, why, standing=standing)

        def enter(lot, supplier, why):
            return client.enter_bid(rfq, lot.id, supplier, StayRequest(round=lot.round), why)

        found["close now"] = lambda why: client.close_rounds(rfq, pick(lots).round, why)
        answered = [(lot, s) for lot in lots for s in lot.active if s not in lot.awaited]
        offer("void", answered, void)
        leaders = [(lot, lot.leader) for lot in lots if lot.leader]
        offer("void a standing bid", leaders, lambda *what: void(*what, standing=True))
        missed = [(lot, s) for lot in lots for s in lot.readmittable]
        offer("readmit", missed, lambda _, supplier, why: client.readmit(rfq, supplier, why))
        awaited = [(lot, s) for lot in lots for s in lot.awaited if lot.phase == "stay_or_stop"]
        offer("enter a bid", awaited, enter)
        used = {each.kind for each in self._tender.controls}
        if "disqualify" not in used:
            offer("disqualify", leaders, lambda _, who, why: client.disqualify(rfq, who, why))
        if "cancel a lot" not in used:
            found["cancel a lot"] = lambda why: client.cancel_lot(rfq, pick(lots).id, why)
        if self._tender.kind != BY_PLAN and any(lot.round > 2 for lot in lots):
            found["cancel the RFQ"] = lambda why: client.cancel_rfq(rfq, why)
        return found

    async def _send(self, kind, send):
        """Returns whether the control was acknowledged. The lots may have moved on meanwhile."""
        controls = self._tender.controls
        control = Control(kind, f"Control {len(controls) + 1}: {kind}", datetime.now(UTC))
        controls.append(control)
        try:
            answer = await send(control.reason)
        except Conflict:
            return False
        control.acknowledged_at = datetime.now(UTC)
        if isinstance(answer, list):
            control.lots = [lot.id for lot in answer]
        elif kind == "enter a bid":
            control.lots = [answer.lot]
            self._tender.receipts.append(answer)
        elif kind not in ("cancel the RFQ", "choose a plan"):
            control.lots = [answer.id]
        self._traffic.count(kind)
        return True

    async def _answer(self, lot, number):
        self._asked.add((lot, number))
        if number == 2:
            self._traffic.count(UNANSWERED)
            return
        question = await self._client.question(self._tender.id, lot, number)
        answer = _truthful_answer(self._tender.specs[lot], question)
        with suppress(Conflict):
            await self._client.answer_question(self._tender.id, lot, number, answer)
            self._tender.answers.append((lot, number))
            self._traffic.count(ANSWERED)


def _truthful_answer(spec, question):
    if question.kind == "choice":
        gains = [
            oracle.value_of(spec, each.levels) - Fraction(each.price) if each.levels else 0
            for each in question.options
        ]
        return {"choice": gains.index(max(gains))}
    values = [
        {"levels": {attribute["name"]: level["name"]}, "value": level["value"]}
        for attribute in spec["attributes"]
        for level in attribute["levels"]
    ]
    asked = [each.levels for each in question.values]
    return {"values": [each for each in values if each["levels"] in asked]}
