"""The buyer's people. Some use the controls at random; one answers, chooses and releases."""

from functools import partial

from attribid_rfq.controls import actions as controls
from attribid_rfq.lots import queries as lots
from attribid_rfq.orders.actions import release
from attribid_rfq.questions.actions import answer
from attribid_rfq.rfqs import actions as rfqs
from attribid_schemas import controls as bodies
from attribid_schemas.award_plans import AwardPlan, ChoiceRequest
from attribid_schemas.base import Page
from attribid_schemas.bids import BidRequest, Receipt, StayRequest, StopRequest, field_of
from attribid_schemas.orders import DecisionRequest
from attribid_schemas.questions import AnswerRequest, Question
from attribid_schemas.results import Lot, Rfq
from attribid_usecases.plans import choosing, reading
from attribid_web.calls import PlainCall, PostCall
from tests.engine.oracle import value_of
from tests.schedules.scheduler import in_greenlet
from tests.schedules.tenders import SUPPLIERS
from tests.schedules.world import Request

#: How often each is used.
CONTROLS = {
    "pause": 4,
    "extend": 2,
    "close_now": 3,
    "void": 5,
    "disqualify": 2,
    "readmit": 1,
    "enter": 3,
    "invite": 2,
    "cancel_lot": 1,
    "cancel": 0.5,
}


class Buyer:
    def __init__(self, world, suppliers):
        self.world, self.random, self.suppliers = world, world.random, suppliers
        self.store, self.caller = (
            world.installation.rfq_service,
            world.installation.callers["buyer"],
        )

    async def intervene(self, times):
        world = self.world
        for first in sorted(self.random.choices([0, 1, 2, 3], [2, 4, 4, 1], k=times)):
            weight = self.random.choice([0.05, 0.2, 1])
            if not await world.wait("thinks", weight, partial(self._has_reached, first)):
                return
            [kind] = self.random.choices(list(CONTROLS), list(CONTROLS.values()))
            lot = self.random.choice(world.lots)
            supplier = self.random.choice(world.tender.rfq["suppliers"])
            await getattr(self, f"_{kind}")(lot._replace(round=max(lot.round, 1)), supplier)

    async def attend(self):
        """Do what the RFQ waits for. Questions and plans are sometimes left to their deadlines."""
        world, done = self.world, set()

        def waiting():
            found = [("question", lot.id, lot.question) for lot in world.lots if lot.question]
            if world.rfq.plan_status == "choosing" and not world.rfq.plans_due_at:
                found.append(("plan",))
            running = [lot for lot in world.lots if lot.status == "open"]
            found += [("absence", name) for lot in running for name in lot.silent]
            found = [each for each in found if each not in done]
            if any(lot.status == "paused" for lot in world.lots):
                found.append(("resume",))
            return [("release",)] if world.rfq.approval == "pending" else found

        while await world.wait("attends", 0.2, waiting):
            done.add(task := self.random.choice(waiting()))
            await getattr(self, f"_{task[0]}")(*task[1:])

    async def _pause(self, lot, supplier):
        body = bodies.ClockRequest(lots=self._some(lot), reason=self._reason())
        await self._post("pause", Page[Lot], controls.pause, body)

    async def _resume(self):
        body = bodies.ClockRequest(reason=self._reason())
        await self._post("resume", Page[Lot], controls.resume, body)

    async def _extend(self, lot, supplier):
        body = bodies.ExtendRequest(lots=self._some(lot), seconds=30, reason=self._reason())
        await self._post("extend", Page[Lot], controls.extend, body)

    async def _close_now(self, lot, supplier):
        body = bodies.CloseRoundRequest(round=lot.round, reason=self._reason())
        await self._post("close_now", Page[Lot], controls.close_rounds, body)

    async def _void(self, lot, supplier):
        standing = lot.round > 1 and self.world.chance(0.6)
        stated = {"supplier": supplier, "round": lot.round, "reason": self._reason()}
        body = bodies.VoidRequest(**stated, standing=standing)
        await self._post("void", Lot, controls.void, lot.id, body)

    async def _disqualify(self, lot, supplier):
        body = bodies.DisqualifyRequest(supplier=supplier, reason=self._reason())
        await self._post("disqualify", Page[Lot], controls.disqualify, body)

    async def _readmit(self, lot, supplier):
        body = bodies.ReadmitRequest(supplier=supplier, reason=self._reason())
        await self._post("readmit", Page[Lot], controls.readmit, body)

    async def _absence(self, supplier):
        if self.world.chance(0.5):
            await self._readmit(None, supplier)

    async def _enter(self, lot, supplier):
        phoning = self.suppliers[self.random.choice(lot.awaited or [supplier])]
        for view in await phoning.views([lot.id]):
            move = view.active and phoning.next_move(view)
            if isinstance(move, BidRequest | StayRequest | StopRequest):
                stated = {"supplier": phoning.name, "reason": self._reason(), field_of(move): move}
                body = bodies.EnterBidRequest(**stated)
                await self._post("enter", Receipt, controls.enter_bid, lot.id, body)

    async def _invite(self, lot, supplier):
        others = [name for name in SUPPLIERS if name not in self.world.tender.rfq["suppliers"]]
        await self._post("invite", Rfq, rfqs.invite, next(iter(others), supplier))

    async def _cancel_lot(self, lot, supplier):
        await self._post("cancel_lot", Lot, controls.cancel_lot, lot.id, self._reason())

    async def _cancel(self, lot, supplier):
        await self._post("cancel", Rfq, rfqs.cancel, self._reason())

    async def _question(self, lot, number):
        if self.world.chance(0.15):
            return
        question = await self._get(lots.question, lot, number)
        spec = self.world.tender.lots[lot]
        if question.kind == "choice":
            gains = [
                value_of(spec, each.levels) - int(each.price) if each.levels else 0
                for each in question.options
            ]
            body = AnswerRequest(choice=gains.index(max(gains)))
        else:
            levels = [each.levels for each in question.values]
            values = [{"levels": each, "value": str(value_of(spec, each))} for each in levels]
            body = AnswerRequest(values=values)
        await self._post("answer", Question, answer, lot, number, body)

    async def _plan(self):
        plans = await self._get(reading.listing)
        wanted = self.random.choice([*["best_per_line"] * 4, "one_supplier", "one_supplier", None])
        for plan in [each for each in plans.items if each.preset == wanted][:1]:
            body = ChoiceRequest(reason=self._reason())
            await self._post("choose", AwardPlan, choosing.choose, plan.id, body)

    async def _release(self):
        decision = "approved" if self.world.chance(0.85) else "rejected"
        body = DecisionRequest(decision=decision, reason=self._reason())
        await self._post("release", Rfq, release, body)

    def _has_reached(self, number):
        return any(lot.round >= number for lot in self.world.lots)

    def _some(self, lot):
        return [lot.id] if self.world.chance(0.3) else None

    def _reason(self):
        """No two requests have the same, so the judge can find each in the journal."""
        return f"Request {len(self.world.requests)}"

    async def _get(self, query, *arguments):
        call, rfq = PlainCall(self.store, self.caller, is_get=True), self.world.rfq_id
        return await self.world.read(lambda: in_greenlet(call.run, query, rfq, *arguments))

    async def _post(self, kind, model, use_case, *arguments):
        rfq, number = self.world.rfq_id, len(self.world.requests)
        call = PostCall(self.store, self.caller, f"{rfq} {number}", kind.encode(), rfq_id=rfq)
        await self.world.send(
            Request("buyer", kind, arguments),
            lambda: in_greenlet(call.once, model, use_case, rfq, *arguments),
        )
