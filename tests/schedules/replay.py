"""Playing one lot's journalled moves and controls on the oracle, and comparing each round."""

from datetime import datetime
from decimal import Decimal

from tests.schedules.clock_oracle import ClockLot
from tests.schedules.oracle import Move, PaperLot


def move_of(stated, kind="bid"):
    """From a request, a receipt or a round's record, as JSON."""
    prices = {
        name: {level: _whole(price) for level, price in levels.items()}
        for name, levels in stated.get("prices", {}).items()
    }
    for bundle in stated.get("bundles", ()):
        [(name, level)] = bundle["levels"].items()
        prices.setdefault(name, {})[level] = _whole(bundle["price"])
    numbers = (_whole(stated.get(name)) for name in ("price", "capacity"))
    return Move(stated.get("kind", kind), prices, _whole(stated.get("discount", 0)), *numbers)


def _whole(amount):
    if amount is not None and Decimal(amount) % 1:
        raise ValueError(f"{amount} is not whole.")
    return amount and int(Decimal(amount))


def _time(text):
    return text and datetime.fromisoformat(text)


class Replay:
    """The order of the moves and the controls comes from their times, which never tie."""

    def __init__(self, spec, rfq, entries, rounds, moves, seen):
        """``moves`` are all that are stored, each with what the journal or its receipt says."""
        self.spec, self.rfq, self.rounds, self.seen = spec, rfq, rounds, seen
        self.faults, self.model, self.is_cancelled = [], None, False
        #: When each round closed.
        self.closed_at = []
        self._moves, self._deadline, self._is_asking, self._records = [], None, False, 0
        events = [(_time(each["received_at"]), 0, self._move, each) for each in moves]
        events += [
            (_time(each["at"]), 1, self._entry, each) for each in entries if each["type"] != "bid"
        ]
        self._proxies = [each for each in moves if each["origin"] == "proxy"]
        for _, _, handle, each in sorted(events, key=lambda event: event[:2]):
            if not self.faults:
                handle(each)
        if not self.faults and len(rounds) != self._records:
            self._fault("rounds", f"{len(rounds)} rounds are stored, and not {self._records}")

    def _fault(self, kind, text):
        self.faults.append(f"{kind}: in {self.spec['id']}, {text}")

    def _move(self, move):
        if move["origin"] == "proxy" and move["round"] > self.model.round:
            return  # One transaction can play several rounds of proxies. ``_close`` takes these.
        self._take(move)

    def _take(self, move):
        model, name = self.model, move["supplier"]
        what = f"{name}'s move for round {move['round']}"
        is_in_time = self._deadline and _time(move["received_at"]) < self._deadline
        if move["round"] != model.round or model.awards is not None or self.is_cancelled:
            self._fault("lost", f"{what} was stored after that round had closed")
        elif move["origin"] == "supplier" and (self._is_asking or not is_in_time):
            self._fault("late", f"{what} was accepted while the lot took no bids")
        elif not model.allows(name, move_of(move)):
            self._fault("illegal", f"{what} was accepted against the rules")
        elif move["origin"] == "proxy" and move["kind"] != "leave" and name in self._answered():
            self._fault("proxy", f"{what} overrode the supplier's own")
        self.seen["move replaced"] += any(each["supplier"] == name for each in self._moves)
        self.seen[f"move by the {move['origin']}"] += 1
        self._moves.append(move)

    def _answered(self):
        return {each["supplier"] for each in self._moves if each["origin"] != "buyer"}

    def _entry(self, entry):
        kind, model = entry["type"], self.model
        if kind == "open":
            is_clock = self.spec["mechanism"] == "clock"
            self.model = (ClockLot if is_clock else PaperLot)(self.spec, entry["suppliers"])
        elif kind in ("invite", "readmit"):
            model.admit(entry["supplier"])
        elif kind in ("void", "disqualify") and model:
            self._strike(entry)
        elif kind == "restart":
            self.seen["restart"] += 1
            self._records, self._moves = self._records + 1, []
            model.restart(entry["suppliers"])
        elif kind == "question":
            self._end_the_bidding(entry)
            self._is_asking = True
        elif kind == "close":
            self._close(entry)
        elif kind == "cancel":
            self.is_cancelled = True
        if kind == "close_now":
            self._deadline = _time(entry["at"])
        elif kind == "pause" or "closes_at" in entry:
            self._deadline = _time(entry.get("closes_at"))

    def _strike(self, entry):
        model, name = self.model, entry["supplier"]
        voided = [each["id"] for each in self._moves if each["supplier"] == name]
        if voided != entry["receipts"]:
            self._fault("lost", f"{entry['reason']} voided other moves than {name} had made")
        self._moves = [each for each in self._moves if each["supplier"] != name]
        if entry["type"] == "disqualify":
            model.exclude(name)
        elif entry.get("standing"):
            model.void_offer(name)

    def _end_the_bidding(self, entry):
        model = self.model
        if self._is_asking:
            return
        for move in self._proxies:
            if move["round"] == model.round and move not in self._moves and self._is_batched(move):
                self._take(move)
        missing = set(model.awaited) - self._answered()
        may_be_early = self.rfq["close_early"] or model.phase == "final_offer"
        is_early = self._deadline is None or _time(entry["at"]) < self._deadline
        self.seen["close on the last answer" if is_early else "close on the deadline"] += 1
        if is_early and (missing or not may_be_early or self._deadline is None):
            self._fault("early", f"round {model.round} closed early, without {sorted(missing)}")

    def _is_batched(self, move):
        return bool(self.closed_at) and _time(move["received_at"]) == self.closed_at[-1]

    def _close(self, entry):
        model = self.model
        number, phase = model.round, model.phase
        if model.awards is not None or entry["outcome"]["round"] != number:
            self._fault("rounds", f"round {entry['outcome']['round']} closed out of turn")
            return
        self._end_the_bidding(entry)
        if self.faults:
            return
        expected = model.close({each["supplier"]: move_of(each) for each in self._moves})
        self._moves, self._is_asking, self._records = [], False, self._records + 1
        self.closed_at.append(_time(entry["at"]))
        self.seen[f"round: {phase}"] += 1
        expected |= {"phase": phase, "ends": model.awards is not None}
        found = number in self.rounds and _told(self.rounds[number], entry)
        if found != expected:
            self._fault("rounds", f"round {number} is {found}, and the oracle has {expected}")


def _told(record, entry):
    cuts = [each for each in record["changes"] if each["levels"]]
    return {
        **{name: record[name] for name in ("phase", "leader", "dropped")},
        "bids": {each["supplier"]: move_of(each) for each in record["bids"]},
        "cuts": sorted((*each["levels"].items(), _whole(each["after"])) for each in cuts),
        "ends": entry["outcome"]["result"] is not None,
    }
