"""What the check of the RFQ's own chain needs to know of each lot."""

from dataclasses import dataclass, field

from attribid_engine import State
from attribid_engine.wire import Auction
from attribid_formats.journal.replay import Replay
from attribid_schemas import journal
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.results import LotResult


@dataclass
class ReplayedLot:
    """How a lot stands at the end of its chain."""

    result: LotResult
    is_by_plan: bool
    #: All lots' offers are large, and only a plan needs them. Without this, the lot has no
    #: ``auction``, ``state`` and ``quote_rounds``. One that never opened has no state either.
    keeps_offers: bool
    auction: Auction | None = None
    state: State | None = None
    #: Every supplier that was let into the lot, with its currency and adjustment.
    suppliers: dict[str, SupplierTerms | None] = field(default_factory=dict)
    #: Those that the lot's chain says were disqualified from the RFQ.
    disqualified: set[str] = field(default_factory=set)
    plan_result: journal.PlanResultEntry | None = None
    closed_rounds: int = 0
    #: By supplier, the round of its last quote.
    quote_rounds: dict[str, int] = field(default_factory=dict)

    def finish(self, replay: Replay) -> None:
        """Take the end of the replay."""
        self.result, self.closed_rounds = replay.result, replay.rounds
        if self.keeps_offers:
            self.auction, self.state = replay.auction, replay.state

    def note(self, entry: journal.JournalEntry) -> None:
        """Take note of the lot's next entry."""
        if entry.type == "bid":
            if self.keeps_offers and entry.bid.kind == "bid":
                self.quote_rounds[entry.bid.supplier] = entry.bid.round
            return
        match entry:
            case journal.OpenEntry():
                self.suppliers |= {s: entry.supplier_terms.get(s) for s in entry.suppliers}
            case journal.RestartEntry():
                self.suppliers = dict.fromkeys(entry.suppliers) | self.suppliers
            case journal.InviteEntry():
                self.suppliers[entry.supplier] = entry.terms
            case journal.StrikeOutEntry(type="disqualify"):
                self.disqualified.add(entry.supplier)
            case journal.NoteEntry(action="disqualified"):
                self.disqualified.add(entry.subject)
            case journal.PlanResultEntry():
                self.plan_result = entry
