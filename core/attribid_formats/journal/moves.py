"""What became of each move in one lot. This reads the full journal and a supplier's copy alike."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

Json = dict[str, Any]

_NOT_THE_OFFER = {"id", "origin", "received_at", "note_hash", "attachment_hashes"}


@dataclass
class Round:
    """One round, as far as the entries tell."""

    number: int
    #: The type of the entry that ended it.
    ending: Literal["close", "restart", "cancel", "too_few_bidders"] | None = None
    #: Whether it closed before its deadline.
    was_early: bool = False
    #: By supplier, its moves in the order in which they were accepted.
    moves: dict[str, list["Move"]] = field(default_factory=dict)


@dataclass(slots=True)
class Move:
    """One accepted move."""

    round: Round
    #: A ``StoredBid``. None while the move is sealed, and for ever if its round never closes.
    bid: Json | None = None
    #: The key or link that made it, and whether the buyer issued that after the opening.
    credential: str | None = None
    has_late_credential: bool = False
    #: Whether it replaced a move that its supplier had made with a different key or link.
    overrides_other_credential: bool = False
    #: The entry in which the buyer entered it, and the one that voided it.
    entered: Json | None = None
    voided: Json | None = None
    is_withheld: bool = False
    #: In a lot that ended for too few bidders, how its supplier's last move was counted.
    counted_as_bid: bool | None = None
    #: The same supplier's earlier moves in the round if this one was entered, and its next move.
    earlier: tuple["Move", ...] = ()
    next: "Move | None" = None

    @property
    def is_entered(self) -> bool:
        """Whether the buyer made it for the supplier."""
        return self.bid["origin"] == "buyer" if self.bid else self.entered is not None

    @property
    def is_confirmed(self) -> bool:
        """Whether the buyer entered it, and the supplier then made the same move itself."""
        if not (self.is_entered and self.next and not self.next.is_entered):
            return False
        return _offer(self.bid) == _offer(self.next.bid)


class LotHistory:
    """A lot's moves by their ids, and its round and deadline after each of the given entries."""

    def __init__(self, entries: Iterable[Json] = ()) -> None:
        self.moves: dict[str, Move] = {}
        #: By the hash of each entry.
        self.rounds: dict[str, int] = {}
        self.deadlines: dict[str, datetime | None] = {}
        self._round = Round(0)
        #: The ids of this round's moves, and whether the buyer entered one of them.
        self._latest: list[str] = []
        self._has_entered = False
        self._deadline: datetime | None = None
        self._asked_at: str | None = None
        for entry in entries:
            self._read(entry)
            self.rounds[entry["hash"]] = self._round.number
            self.deadlines[entry["hash"]] = self._deadline

    def follow(self, entry: Json) -> int:
        """Read one more entry, and return the number of the round after it.

        This forgets the moves of a round that has ended, unless the buyer entered one of them.
        """
        before = self._round
        self._read(entry)
        if self._round is not before:
            if not self._has_entered:
                for receipt in self._latest:
                    del self.moves[receipt]
                before.moves.clear()  # They refer to it, and would wait for the garbage collector.
            self._latest, self._has_entered = [], False
        return self._round.number

    def _read(self, entry: Json) -> None:
        match kind := entry["type"]:
            case "bid" if "bid" in entry:
                self._accept(entry)
            case "enter" if "receipt" in entry:
                self._move(entry["receipt"]).entered, self._has_entered = entry, True
            case "withheld" if "receipt" in entry:
                self._move(entry["receipt"]).is_withheld = True
            case "void" | "disqualify" if "supplier" in entry:
                recorded = self._round.moves.get(entry["supplier"], [])
                for move in (*recorded, *map(self._move, entry["receipts"])):
                    move.voided = move.voided or entry
            case "question":
                self._asked_at = self._asked_at or entry["at"]
            case "extension" | "pause" | "resume" if not self._asked_at:
                self._deadline = _time(entry.get("closes_at"))
            case "close_now":
                self._deadline = _time(entry["at"])
            case "open" | "close" | "restart" | "cancel" | "too_few_bidders":
                for counted in entry.get("moves", ()):
                    self._move(counted["receipt"]).counted_as_bid = counted["is_bid"]
                ended, moment = self._round, datetime.fromisoformat(self._asked_at or entry["at"])
                if kind != "open":
                    ended.ending = kind
                    ended.was_early = self._deadline is not None and moment < self._deadline
                self._deadline, self._asked_at = _time(entry.get("closes_at")), None
                self._round = Round(ended.number + (self._deadline is not None))

    def _move(self, receipt: str) -> Move:
        if receipt not in self.moves:
            self.moves[receipt] = Move(self._round)
            self._latest.append(receipt)
        return self.moves[receipt]

    def _accept(self, entry: Json) -> None:
        bid = entry["bid"]
        move = self._move(bid["id"])
        if move.bid is None:
            own = self._round.moves.setdefault(bid["supplier"], [])
            if own:
                own[-1].next = move
            move.bid, move.credential = bid, entry.get("credential")
            move.has_late_credential = bool(entry.get("issued_after_opening"))
            if own and not (move.is_entered or own[-1].is_entered):
                pair = own[-1].credential, move.credential
                move.overrides_other_credential = all(pair) and pair[0] != pair[1]
            if bid["origin"] == "buyer":
                move.earlier, self._has_entered = tuple(own), True
            own.append(move)


def _offer(bid: Json | None) -> Json:
    return {name: value for name, value in (bid or {}).items() if name not in _NOT_THE_OFFER}


def _time(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None
