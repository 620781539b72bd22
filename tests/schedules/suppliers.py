"""A supplier. It mostly bids straightforwardly, and is at times silent, wrong or of two minds."""

from decimal import Decimal

from attribid_client.strategy import Straightforward
from attribid_intake.bids import actions as bids
from attribid_intake.context import SupplierContext
from attribid_intake.correspondence.actions import reply
from attribid_intake.proxies import actions as proxies
from attribid_intake.views import queries as views
from attribid_schemas.bids import (
    BidRequest,
    LeaveRequest,
    LotMove,
    MoveResults,
    MovesRequest,
    Receipt,
    StayRequest,
    StopRequest,
)
from attribid_schemas.correspondence import ReplyRequest
from attribid_schemas.proxies import ProxyRequest
from attribid_web.calls import PlainCall
from tests.schedules.scheduler import in_greenlet
from tests.schedules.world import Request


class Supplier:
    def __init__(self, world, name):
        self.world, self.name, self.random = world, name, world.random
        self.caller = world.installation.callers[name]
        self._decided = set()
        self._proxies = {
            lot: ProxyRequest(costs=costs, sealed_round=world.chance(0.7))
            for lot, costs in world.tender.costs[name].items()
        }

    async def bid(self):
        world = self.world
        while await world.wait("looks", 1, self._due):
            due = self._due()
            self._decided.update((lot.id, lot.revision) for lot in due)
            if world.chance(0.07):
                world.scheduler.note("stays silent")
            else:
                await self._answer([lot.id for lot in due])

    async def use_a_proxy(self):
        """Set a proxy at some time, and perhaps withdraw it or set it again."""
        world, lot = self.world, self.random.choice(list(self._proxies))
        for number in range(self.random.randint(1, 3)):
            until = self._is_paused if number and world.chance(0.6) else lambda: True
            if not await world.wait("thinks of its proxy", 0.5, until):
                return
            if number == 1:
                await self._run("withdraw proxy", proxies.withdraw, lot)
            else:
                await self._run("set proxy", proxies.put, lot, self._proxies[lot])

    async def decline(self):
        if await self.world.wait("thinks of declining", 0.05):
            await self._run("decline", reply, ReplyRequest(accept=False))

    def next_move(self, view):
        is_split = self.world.tender.lots[view.id].get("split")
        capacity = Decimal(self.world.tender.capacities[self.name]) if is_split else None
        return Straightforward(self._proxies[view.id].costs, capacity=capacity)(view)

    async def views(self, lots):
        world = self.world
        return await world.read(lambda: views.views(self._context(), world.rfq_id, lots)) or []

    def _is_paused(self):
        return any(lot.status == "paused" for lot in self.world.lots)

    def _due(self):
        return [
            lot
            for lot in self.world.lots
            if lot.status == "open"
            and self.name in lot.awaited
            and (lot.id, lot.revision) not in self._decided
        ]

    async def _answer(self, lots):
        seen = await self.views(lots)
        moves = [(view, move) for view in seen if view.active and (move := self.next_move(view))]
        if moves and self.world.chance(0.05):
            await self._submit({view.id: self._changed(view, move, +500) for view, move in moves})
        if moves:
            await self._submit({view.id: move for view, move in moves})
        if moves and self.world.chance(0.2):
            view, move = self.random.choice(moves)
            await self._submit({view.id: self._changed(view, move, -self.random.choice([5, 25]))})

    def _changed(self, view, move, amount):
        """Another move for the same round. One with a much higher price is mostly illegal."""
        if isinstance(move, BidRequest) and self.world.chance(0.85):
            prices = {
                name: {level: max(1, price + amount) for level, price in levels.items()}
                for name, levels in move.prices.items()
            }
            bundles = [
                {"levels": each.levels, "price": max(1, each.price + amount)}
                for each in move.bundles
            ]
            stated = {"prices": prices, "bundles": bundles, "confirm_jump": True}
            return BidRequest(round=move.round, discount=move.discount, **stated)
        if isinstance(move, StayRequest):
            return StopRequest(round=move.round, price=view.ask + abs(amount))
        return LeaveRequest(round=move.round)

    async def _submit(self, moves):
        world, key = self.world, f"{self.world.rfq_id} {len(self.world.requests)}"
        listed = [LotMove.of(lot, move) for lot, move in moves.items()]
        body = MovesRequest(moves=listed, all_or_none=world.chance(0.25))
        by_own_route = len(moves) == 1 and not body.all_or_none and world.chance(0.5)

        async def attempt():
            context = self._context()
            self._count_stale_caches(context.service, moves)
            if by_own_route:
                [(lot, move)] = moves.items()
                answer = await bids.accept(context, world.rfq_id, lot, move, key)
                return [Receipt.model_validate_json(answer)]
            answer = await bids.accept_many(context, world.rfq_id, body, key)
            return [each.receipt for each in MoveResults.model_validate_json(answer).results]

        await world.send(Request(self.name, "moves", body), attempt)

    def _count_stale_caches(self, service, moves):
        for lot in self.world.lots:
            cached = service.recall(self.world.rfq_id, lot.id)
            if lot.id in moves and cached and cached.revision < lot.revision:
                self.world.see("move sent to an intake with a stale cache")

    async def _run(self, kind, use_case, *arguments):
        def attempt():
            call = PlainCall(self._context().service.backend.store, self.caller)
            return in_greenlet(call.run, use_case, self.name, self.world.rfq_id, *arguments)

        await self.world.send(Request(self.name, kind, arguments), attempt)

    def _context(self):
        """Each request goes to either instance."""
        service = self.random.choice(self.world.installation.intakes)
        return SupplierContext(service, self.name, self.caller)
