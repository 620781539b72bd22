"""Checking an award by plan against the journal's offers, in exact arithmetic and with no solver.

It shows that a chosen plan fits the offers and keeps its rules, but not that it was the best.
"""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from attribid_awards import check_plan
from attribid_formats.journal.differences import Difference, require_same
from attribid_formats.journal.replayed_lots import ReplayedLot
from attribid_formats.journal.volume_terms import StatedTerms
from attribid_formats.rfq_tenders import Bidding, FinalLot, awards_by_lot, tender_of, with_rules
from attribid_schemas import rfq_journal
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.plan_options import AwardByPlan
from attribid_schemas.results import LotAward
from attribid_schemas.wording import first_few


class PlanReplay:
    """Follows the RFQ's own chain. Raises ``Difference`` at a step that the terms do not allow."""

    def __init__(self, lots: Mapping[str, ReplayedLot], invited: Collection[str]) -> None:
        self._lots, self._invited = lots, invited
        self._final = [
            FinalLot(lot.auction, lot.state, lot.result.status == "cancelled")
            for lot in lots.values()
            if lot.auction
        ]
        self._disqualified = {name for lot in lots.values() for name in lot.disqualified}
        self._volume_terms = StatedTerms(lots, invited)
        self._option: AwardByPlan | None = None
        #: Set from the end of the bidding until the lots are settled.
        self._bind_until: datetime | None = None
        self._chosen: rfq_journal.PlanEntry | None = None
        #: Once the lots are settled: the awards, and the status of a lot that has none.
        self._awards: Mapping[str, list[LotAward]] = {}
        self._unawarded = "awaiting_award"

    def apply(self, entry: rfq_journal.RfqJournalEntry) -> None:
        """Check the chain's next entry."""
        self._volume_terms.apply(entry)
        match entry:
            case rfq_journal.PublishEntry():
                self._publish(entry)
            case rfq_journal.RfqNoteEntry(action="disqualified"):
                self._disqualified.add(entry.subject)
            case rfq_journal.EndEntry(status="cancelled"):
                self._unawarded = "cancelled"
            case rfq_journal.EndEntry() if self._option:
                self._bind_until = entry.at + timedelta(seconds=self._option.offers_binding_seconds)
            case rfq_journal.PlanEntry():
                self._choose(entry)
            case rfq_journal.PlanEndEntry():
                self._end(entry)

    def check_lots(self) -> None:
        """Each lot that awaited a plan must have got what the RFQ's chain gives it."""
        for name, lot in self._lots.items():
            if lot.plan_result or lot.result.status == "awaiting_award":
                awards = self._awards.get(name, [])
                status = "awarded" if awards else self._unawarded
                require_same(f"the status of lot {name}", lot.result.status, status)
                recorded = lot.plan_result.awards if lot.plan_result else []
                both = ([a.model_dump(mode="json") for a in each] for each in (recorded, awards))
                require_same(f"the awards of lot {name}", *both)

    def _publish(self, entry: rfq_journal.PublishEntry) -> None:
        self._option = entry.award_by_plan
        for name, lot in self._lots.items():
            if lot.is_by_plan != (self._option is not None):
                raise Difference(f"lot {name} and the RFQ disagree on whether a plan awards it")

    def _choose(self, entry: rfq_journal.PlanEntry) -> None:
        self._require_binding(entry.at, "chosen")
        if self._chosen:
            raise Difference("a plan is chosen while another awaits its approval")
        tender = with_rules(tender_of(self._bidding()), entry.rules, partial=True)
        require_same("the plan's currency", entry.currency, tender.currency)
        if faults := check_plan(tender, entry.allocation):
            raise Difference(f"the chosen plan is wrong: {first_few(faults)}")
        self._chosen = entry

    def _end(self, entry: rfq_journal.PlanEndEntry) -> None:
        chosen, self._chosen = self._chosen, None
        if self._bind_until is None:
            raise Difference(f"a plan is {entry.outcome}, although no offers wait for one")
        require_same(f"the plan that is {entry.outcome}", entry.plan, chosen and chosen.plan)
        if entry.outcome in ("lapsed", "cancelled"):
            if entry.outcome == "lapsed" and entry.at < self._bind_until:
                raise Difference("the offers lapse before their time is up")
            self._unawarded = "no_trade" if entry.outcome == "lapsed" else "cancelled"
            self._bind_until = None
            return
        if chosen is None:
            raise Difference(f"a plan is {entry.outcome}, although none was chosen")
        out = self._disqualified & {each.supplier for each in chosen.allocation.awards}
        if bool(out) != (entry.outcome == "withdrawn"):
            raise Difference("a plan is withdrawn when, and only when, a winner is disqualified")
        if entry.outcome == "awarded":
            self._require_binding(entry.at, "awarded")
            self._awards = awards_by_lot(chosen.allocation, self._final)
            self._unawarded, self._bind_until = "no_trade", None

    def _require_binding(self, moment: datetime, step: str) -> None:
        if self._bind_until is None or moment >= self._bind_until:
            raise Difference(f"a plan is {step} at a time when the offers do not bind")

    def _bidding(self) -> Bidding:
        terms: dict[str, SupplierTerms | None] = {}
        for name, lot in self._lots.items():
            for supplier, own in lot.suppliers.items():
                if terms.setdefault(supplier, own) != own:
                    raise Difference(f"{supplier} has other terms in lot {name} than before it")
        if self._option is None:
            raise Difference("the RFQ is not awarded by plan")
        suppliers = {each: terms.get(each) for each in sorted(self._invited)}
        return Bidding(
            self._option, self._final, suppliers, self._disqualified, self._volume_terms.counted()
        )
