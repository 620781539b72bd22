"""The clock auction's rules once more. Like ``oracle``, it imports nothing from Attribid."""

from collections import Counter
from dataclasses import dataclass

from tests.schedules.oracle import best_deal


@dataclass
class Offer:
    levels: dict
    value: int
    quote: int
    price: int
    units: int

    @property
    def score(self):
        return self.value - self.price


class ClockLot:
    def __init__(self, lot, suppliers):
        self.lot, self.suppliers = lot, list(suppliers)
        self.units = int(lot["quantity"]) if lot.get("split") else 1
        self.round, self.phase, self.target, self.awards = 1, "quote", None, None
        self.offers, self.stopped = {}, set()

    @property
    def active(self):
        return [name for name in self.suppliers if name not in self.stopped]

    @property
    def awaited(self):
        def reaches_the_target(offer):
            return offer and self.target is not None and offer.score >= self.target

        return [name for name in self.active if not reaches_the_target(self.offers.get(name))]

    def admit(self, supplier):
        self.stopped.discard(supplier)
        if supplier not in self.suppliers:
            self.suppliers.append(supplier)

    def exclude(self, supplier):
        self.suppliers = [name for name in self.suppliers if name != supplier]
        self.offers.pop(supplier, None)

    def void_offer(self, supplier):
        del self.offers[supplier]
        self.stopped.discard(supplier)
        if self.round >= self.lot["max_rounds"]:
            self.exclude(supplier)

    def allows(self, supplier, move):
        offer = self.offers.get(supplier)
        if supplier not in self.awaited or move.kind == "leave":
            return supplier in self.active and move.kind == "leave"
        if offer is None or move.kind == "bid":
            return offer is None and move.kind == "bid"
        ask = 0 if self.target is None else max(0, offer.value - self.target)
        return move.price == ask if move.kind == "stay" else ask <= move.price <= offer.price

    def close(self, moves):
        before = self.active
        self.stopped |= set(self.awaited) - moves.keys()
        for name, move in moves.items():
            self._hear(name, move)
        scores = {name: offer.score for name, offer in self.offers.items()}
        lifted = scores | {name: max(0, scores[name]) for name in self.active}
        is_over = all(self._won(lifted)[name] == self.offers[name].units for name in self.active)
        is_last = self.round >= self.lot["max_rounds"]
        if is_last or (is_over and all(scores[name] >= 0 for name in self.active)):
            self._award(scores)
        else:
            self._next_round(scores, is_over)
        leader = None if self.awards == [] else self._ranked(scores)[0]
        return {
            "leader": leader,
            "dropped": [name for name in before if name in self.stopped],
            "bids": {name: move for name, move in moves.items() if move.kind == "bid"},
            "cuts": [],
        }

    def _hear(self, name, move):
        if move.kind == "bid":
            deal, units = best_deal(self.lot, move), min(move.capacity or self.units, self.units)
            value = deal.score + deal.price
            self.offers[name] = Offer(deal.levels, value, deal.price, deal.price, units)
        elif move.kind == "leave":
            self.stopped.add(name)
        else:
            offer = self.offers[name]
            offer.price = move.price
            if self.target is not None and (move.kind == "stop" or offer.score < self.target):
                self.stopped.add(name)

    def _next_round(self, scores, is_over):
        self.round, self.phase, self.target = self.round + 1, "stay_or_stop", 0
        if not is_over and self.round >= self.lot["max_rounds"]:
            self.phase, self.target = "last_price", None
        elif not is_over:
            won = self._won(scores)
            losing = [
                score for name, score in scores.items() if won[name] < self.offers[name].units
            ]
            self.target = max(0, *losing) + int(self.lot["increment"])

    def _ranked(self, scores):
        listed = [name for name in self.suppliers if name in scores]
        return sorted(listed, key=lambda name: (-scores[name], name in self.stopped))

    def _queue(self, scores):
        """Every unit on offer that meets the reserve, the best first, as its supplier's name."""
        ranked = [name for name in self._ranked(scores) if scores[name] >= 0]
        return [name for name in ranked for _ in range(self.offers[name].units)]

    def _won(self, scores):
        return Counter(self._queue(scores)[: self.units])

    def _award(self, scores):
        self.awards, spare = [], self._queue(scores)[self.units :]
        for name, units in self._won(scores).items():
            offer = self.offers[name]
            displaced = [scores[each] for each in spare if each != name] + [0] * units
            total = sum(min(offer.quote, offer.value - score) for score in displaced[:units])
            quantity = units * int(self.lot["quantity"]) // self.units
            self.awards.append((name, offer.levels, quantity, -(-total // units)))
