"""Suppliers that follow the rules and nothing else."""

import random
from collections import Counter
from decimal import Decimal

from attribid_schemas.bids import BidRequest, FinalOfferRequest, LeaveRequest
from tests.engine import oracle


class Erratic:
    """Makes random legal moves, from its position alone, and counts each kind in ``did``."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.did = Counter()
        self.exits = rng.choice([0, 0, 0.02, 0.2])
        self.jumps = rng.choice([0, 0, 0.05, 0.3])
        self.discounts = rng.choice([0, 0, 0.05, 0.3])
        self.skips = rng.choice([0, 0.3, 0.7])
        self.finals = rng.choice([0, 0.05, 0.4])
        self.rebids = rng.choice([0, 0.3, 1])
        #: One that keeps to the same levels stays a loser for long, and drags their asks down.
        self.stubborn = rng.random() < 0.5
        self._kept = {}
        #: Until this round it bids every ask, which takes the asks far down before it turns.
        self.turns_in_round = rng.choice([0, 0, 5, 15, 40])

    def __call__(self, position):
        bound = position.phase == "bidding" and position.leading
        if position.phase == "bidding" and position.round < self.turns_in_round:
            cheapest = sum(min(asks.values()) for asks in position.asks.values())
            if position.asks and cheapest >= position.discount:
                follow = {"prices": position.asks, "discount": position.discount}
                return BidRequest(round=position.round, **follow)
        if bound and not self._does("rebid", self.rebids):
            return None
        if self._does("silence", self.exits / 2):
            return None
        if not bound and self._does("exit", self.exits / 2):
            return LeaveRequest(round=position.round)
        if position.phase == "final_offer" and self._does("decline", 0.4):
            return FinalOfferRequest(round=position.round, accept=False)
        return self._bundles(position) if position.priced_by_bundle else self._levels(position)

    def _does(self, kind, chance):
        does = self.rng.random() < chance
        self.did[kind] += does
        return does

    def _some(self, key, choices):
        if not self.stubborn or key not in self._kept:
            count = self.rng.choice([1, self.rng.randint(1, len(choices))])
            self._kept[key] = self.rng.sample(range(len(choices)), count)
        return [choices[index] for index in self._kept[key]]

    def _up_to(self, amount):
        return Decimal(self.rng.randint(0, int(amount * 100))).scaleb(-2)

    def _price(self, ask):
        if ask is None:
            return self._up_to(Decimal(self.rng.choice(["0.05", "0.30", "1"])))
        return self._up_to(ask) if self._does("jump", self.jumps) else ask

    def _bundles(self, position):
        chosen = self._some("bundles", position.bundles)
        bundles = [{"levels": each.levels, "price": self._price(each.ask)} for each in chosen]
        return BidRequest(round=position.round, bundles=bundles, confirm_jump=True)

    def _levels(self, position):
        for _ in range(5):
            prices, finals = self._lines(position)
            room = sum(min(each.values()) for each in prices.values()) - position.discount
            if not prices or room < 0:
                continue
            if position.phase != "bidding":
                return BidRequest(round=position.round, prices=prices, confirm_jump=True)
            asks = position.asks
            if position.leading or any(
                p <= asks[a][k] for a in prices for k, p in prices[a].items()
            ):
                extra = self._up_to(room) if self._does("discount", self.discounts) else 0
                return BidRequest(
                    round=position.round,
                    prices=prices,
                    discount=position.discount + extra,
                    last_and_final=finals,
                    confirm_jump=True,
                )
        return None

    def _lines(self, position):
        bidding = position.phase == "bidding"
        prices, finals = {}, []
        for attribute in position.attributes:
            name, asks = attribute.name, position.asks.get(attribute.name, {})
            if name in position.closed_attributes:
                continue
            if attribute.optional and self._does("skip", self.skips):
                continue
            if bidding and (final := position.last_and_final.get(name)):
                prices[name] = {k: final[k] for k in self._some((name, "final"), list(final))}
                continue
            prices[name] = {k: self._price(asks.get(k)) for k in self._some(name, attribute.levels)}
            if bidding and attribute.optional and self._does("last_and_final", self.finals):
                above = self.rng.choice([position.increment, self._up_to(position.increment)])
                prices[name] = {k: price + above for k, price in prices[name].items()}
                finals.append(name)
        return prices, finals


class Sniper:
    """Knows the values. It follows the asks, then lingers on a poor offer until the aimed round.

    Every attribute must be optional.
    """

    def __init__(self, plain, turns_in_round):
        accepted = oracle.accepted(plain["rfq"]["lots"][0])
        self._values = [(k, Decimal(v.numerator) / v.denominator) for k, v in accepted]
        self._turns_in_round = turns_in_round
        self._aim = {}

    def aim(self, number, score_cents):
        """In this round, bid for exactly this score if a legal bid can."""
        self._aim = {number: Decimal(score_cents).scaleb(-2)}

    def __call__(self, position):
        if position.phase != "bidding" or position.leading:
            return None
        score = self._aim.get(position.round)
        fields = (self._bundles if position.priced_by_bundle else self._levels)(position, score)
        return fields and BidRequest(round=position.round, confirm_jump=True, **fields)

    def _bundles(self, position, score):
        if position.round < self._turns_in_round:
            return {"bundles": [{"levels": k.levels, "price": k.ask} for k in position.bundles]}
        if score is None:
            levels, price = min(self._values, key=lambda each: each[1])[0], 0
        else:
            levels, value = max(self._values, key=lambda each: each[1])
            [ask] = [each.ask for each in position.bundles if each.levels == levels]
            price = max(0, min(ask, value - score))
        return {"bundles": [{"levels": levels, "price": price}]}

    def _levels(self, position, score):
        prices, discount = position.asks, position.discount
        if position.round >= self._turns_in_round:
            singles = (each for each in self._values if len(each[0]) == 1)
            levels, value = max(singles, key=lambda each: each[1])
            [(name, level)] = levels.items()
            ask = position.asks[name][level]
            price = ask if score is None else max(0, min(ask, value + discount - score))
            prices = {name: {level: price}}
        if sum(min(each.values()) for each in prices.values()) < discount:
            return None
        return {"prices": prices, "discount": discount}


def scripted(moves, otherwise=lambda position: None):
    """A bidder that makes ``moves[round]``, a bid's fields, or else what ``otherwise`` would."""

    def bidder(position):
        if position.round in moves:
            return BidRequest(round=position.round, **moves[position.round])
        return otherwise(position)

    return bidder
