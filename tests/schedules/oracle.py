"""The rules of the paper's auctions once more, on plain data, for the lots that ``tenders`` draws.

It imports nothing from Attribid. A lot here has only required attributes, a value for each level,
whole prices and one currency. A bundle lot has one attribute, so its bundles are its levels.
"""

from dataclasses import dataclass, field

from tests.engine.oracle import accepted, cost_of


@dataclass(frozen=True)
class Move:
    kind: str
    #: By attribute and level.
    prices: dict = field(default_factory=dict)
    discount: int = 0
    #: For a stay or a stop.
    price: int | None = None
    capacity: int | None = None


@dataclass(frozen=True)
class Deal:
    levels: dict
    price: int
    score: int


def best_deal(lot, move):
    """Try every combination. Of equal ones, the first."""
    priced = [(levels, value, cost_of(move.prices, levels)) for levels, value in accepted(lot)]
    deals = [
        Deal(levels, int(price - move.discount), int(value - price + move.discount))
        for levels, value, price in priced
        if price is not None
    ]
    return max(deals, key=lambda deal: deal.score)


class PaperLot:
    """``awards`` is None until the end, and then has (supplier, levels, quantity, price)."""

    def __init__(self, lot, suppliers):
        self.lot, self.round, self.awards = lot, 0, None
        self.step, self.last_round = int(lot.get("increment", 0)), lot.get("max_rounds", 1)
        self.levels = {(a["name"], k["name"]): k for a in lot["attributes"] for k in a["levels"]}
        self.values = {key: int(level["value"]) for key, level in self.levels.items()}
        self.restart(suppliers)

    def restart(self, suppliers):
        self.asks = {key: int(level.get("opening_price", 0)) for key, level in self.levels.items()}
        self.active, self.leader, self.standing = list(suppliers), None, None
        self.discount = self.quiet_closes = 0
        self._next_round()

    @property
    def awaited(self):
        return [name for name in self.active if self.phase != "bidding" or name != self.leader]

    def admit(self, supplier):
        self.active.append(supplier)

    def exclude(self, supplier):
        self.active = [name for name in self.active if name != supplier]

    def allows(self, supplier, move):
        if supplier not in self.active or move.kind == "leave":
            return supplier in self.awaited
        meets_asks = all(price <= self.asks[key] for key, price in _flat(move).items())
        return self.phase == "sealed" or (meets_asks and move.discount >= self.discount)

    def close(self, moves):
        """Returns what the buyer should then be told of the round."""
        bids = {name: move for name, move in moves.items() if move.kind == "bid"}
        floor = best_deal(self.lot, self.standing).score if self.standing else 0
        if self.standing:
            own = bids.get(self.leader)
            gain = best_deal(self.lot, own).score - floor if own else -1
            if gain < 0 or (gain == 0 and self.phase == "bidding"):
                bids[self.leader] = self.standing
        deals = {name: best_deal(self.lot, bids[name]) for name in self.active if name in bids}
        best = max(deals, key=lambda name: (deals[name].score, name == self.leader), default=None)
        dropped, asks = [name for name in self.active if name not in bids], dict(self.asks)
        if best is None or (self.phase == "sealed" and deals[best].score < 0):
            self.leader, self.awards = None, []
        elif self.phase == "sealed":
            others = [deal.score for name, deal in deals.items() if name != best]
            self._award(best, deals[best], deals[best].score - max(0, floor, *others))
        elif self.phase == "final_offer":
            self._award(best, deals[best])
        else:
            self._close_bidding({name: bids[name] for name in deals}, best, deals[best])
        cuts = sorted((key, ask) for key, ask in self.asks.items() if ask != asks[key])
        if self.phase == "final_offer":
            self.asks = dict(self.values)
        return {"leader": self.leader, "dropped": dropped, "bids": bids, "cuts": cuts}

    def _close_bidding(self, bids, best, deal):
        may_answer = self.leader not in (None, best)
        self.active, self.leader, self.standing = list(bids), best, bids[best]
        reprice = self._cut_bundles if self.lot["mechanism"] == "bundle" else self._cut_levels
        has_ended = len(bids) == 1 or reprice({n: _flat(bid) for n, bid in bids.items()}, deal)
        if may_answer or not has_ended:
            self._next_round()
        elif deal.score >= 0:
            self._award(best, deal)
        else:
            self.round, self.phase, self.active = self.round + 1, "final_offer", [best]
            self.standing, self.discount = None, 0

    def _cut_bundles(self, bids, deal):
        """Like ``_cut_levels``, it returns whether the bidding is over."""
        before = dict(self.asks)
        for name, prices in bids.items():
            for key, price in prices.items() if name != self.leader else ():
                self.asks[key] = min(self.asks[key], max(0, price - self.step))
        self.quiet_closes = self.quiet_closes + 1 if self.asks == before else 0
        return self.quiet_closes >= 2

    def _cut_levels(self, bids, deal):
        before, step, demanded = dict(self.asks), self.step, self.discount
        groups = [[k for k in before if k[0] == each["name"]] for each in self.lot["attributes"]]
        is_near_the_values = all(
            max(self.values[key] - prices[key] for key in group if key in prices) >= -step
            for prices in bids.values()
            for group in groups
        )
        for group in groups:
            best = max(self.values[key] - before[key] for key in group)
            preferred = {key for key in group if self.values[key] - before[key] >= best - step}
            met = {
                name: {key for key in group if key in prices and prices[key] <= before[key]}
                for name, prices in bids.items()
            }
            losing = [keys for name, keys in met.items() if name != self.leader and keys]
            cut = [keys for keys in losing if not keys & preferred]
            can_follow = 0 <= best <= min(self.values[key] for key in group) - step
            all_prefer = all(keys & preferred for keys in met.values())
            is_in_play = can_follow and all_prefer and is_near_the_values
            if not cut and (is_in_play or (best < 0 and losing)):
                cut = met.values()
            self.asks |= {key: max(0, before[key] - step) for keys in cut for key in keys}
            demanded += max(best, 0)
        self.quiet_closes = self.quiet_closes + 1 if self.asks == before else 0
        if self.quiet_closes < 2:
            return False
        if demanded > max(deal.score, 0) + (2 * len(groups) + 1) * step:
            return True
        self.discount, self.quiet_closes = self.discount + step + max(0, deal.score - demanded), 0
        return False

    def _next_round(self):
        self.round += 1
        self.phase = "sealed" if self.round >= self.last_round else "bidding"

    def _award(self, winner, deal, premium=0):
        self.leader = winner
        self.awards = [(winner, deal.levels, int(self.lot["quantity"]), deal.price + premium)]


def _flat(move):
    return {(name, k): price for name, levels in move.prices.items() for k, price in levels.items()}
