"""The report, a workbook of the awards and the rounds. The console and an archive have the same."""

from dataclasses import dataclass

from attribid_formats.sheets import write_report
from attribid_rfq.award_summary.result import no_trade_reasons
from attribid_rfq.comparison import actions as comparison
from attribid_rfq.lots import queries as lots
from attribid_rfq.pages.paging import all_pages
from attribid_rfq.rfqs import queries as rfqs
from attribid_schemas import limits
from attribid_schemas.results import Award, Lot
from attribid_schemas.rounds import Round
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work
from attribid_web.calls import PlainCall


@dataclass(frozen=True)
class Report:
    """The workbook, and the API's answers from which it was made."""

    workbook: bytes
    lots: list[Lot]
    awards: list[Award]
    #: By lot, its closed rounds.
    rounds: dict[str, list[Round]]


def report_of(call: PlainCall, rfq_id: str) -> Report:
    """Each part is read in a short transaction of its own."""
    whole, rfq = Paging(limit=limits.LOTS_PER_RFQ), call.run(rfqs.get, rfq_id)
    listed = call.run(lots.listing, rfq_id, whole).items
    awards = call.run(all_pages, lambda work, paging: lots.awards(work, rfq_id, paging))
    rounds = {lot.id: call.run(_rounds, rfq_id, lot.id) for lot in listed}
    compared = call.run(comparison.get, rfq_id, whole) if rfq.opened_at else None
    explained = call.run(_with_reasons, rfq_id, listed)
    return Report(write_report(rfq, explained, awards, rounds, compared), listed, awards, rounds)


def _rounds(work: Work, rfq_id: str, lot_id: str) -> list[Round]:
    return all_pages(work, lambda work, paging: lots.rounds(work, rfq_id, lot_id, paging))


def _with_reasons(work: Work, rfq_id: str, listed: list[Lot]) -> list[Lot]:
    """The lots. Once the RFQ has ended, each one without a trade says why."""
    head = rfqs.heading(work, rfq_id)
    if not (head.rfq.published_at and head.rfq.ended_at):
        return listed
    if all(lot.status == "awarded" for lot in listed):
        return listed
    reasons = no_trade_reasons(work, head)
    return [lot.model_copy(update={"no_trade_reason": reasons[lot.id]}) for lot in listed]
