"""All that the Award tab and the summary say about an RFQ that has ended."""

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal

from attribid_formats.journal.labels import Labels
from attribid_rfq.award_summary import figures, queries
from attribid_rfq.award_summary.no_trade import why_no_trade
from attribid_rfq.award_summary.reasons import Reasons, reasons_for
from attribid_rfq.award_summary.status import Status, status_of
from attribid_rfq.journals.actions import labelled_story, labels_of
from attribid_rfq.journals.credentials import WithoutIds
from attribid_rfq.journals.interventions import Intervention, interventions
from attribid_rfq.monitor import progress
from attribid_rfq.monitor.chosen_plan import as_planned
from attribid_rfq.monitor.queries import LotLine, lot_lines
from attribid_rfq.pages.totals import sum_of_known
from attribid_rfq.plan_pages.board import Board, board_of
from attribid_rfq.rfqs.queries import Heading
from attribid_rfq.standings import queries as standings
from attribid_rfq.standings.queries import Standing
from attribid_schemas.activity import Activity
from attribid_schemas.award_plans import AwardPlan
from attribid_schemas.fallbacks import Fallbacks
from attribid_schemas.orders import TrackedOrder
from attribid_schemas.results import Award
from attribid_store.access.actors import display_names
from attribid_store.unit_of_work import Work
from attribid_usecases import fallback_records, orders


@dataclass(frozen=True)
class Winner:
    """All that one supplier is to get."""

    id: str
    awards: list[Award]
    amounts: figures.Amounts
    #: In its own currency.
    total: Decimal | None
    currency: str


@dataclass(frozen=True)
class Result:
    """An award, whether it is final, proposed or void."""

    status: Status
    #: Every lot, in the buyer's order. One without a trade has its ``no_trade_reason``.
    lines: list[LotLine]
    won: list[LotLine]
    standings: list[Standing]
    endings: dict[str, queries.Ending]
    #: By reason, the lots without a trade. The most common reason is first.
    no_trades: dict[str, list[LotLine]]
    #: The largest first.
    winners: list[Winner]
    amounts: figures.Amounts
    sums: progress.Sums
    first_quotes: figures.FirstQuotes
    reasons: Reasons | None
    flagged: list[tuple[LotLine, list[str]]]
    board: Board | None
    plan: AwardPlan | None
    orders: list[TrackedOrder]
    fallbacks: Fallbacks
    labels: Labels
    story: list[Activity]
    interventions: list[Intervention]
    actor_names: dict[str, str]


def result_of(work: Work, head: Heading) -> Result:
    """Read the award of an RFQ that has been opened, and has ended."""
    rfq, lots = head.rfq, standings.of_lots(work, head.rfq.id)
    endings, labels = queries.endings(work, rfq.id, lots), labels_of(work, head)
    lines = _explained_lines(work, head, endings)
    won, told = [line for line in lines if line.awards], labelled_story(work, head, labels)
    short = WithoutIds(each.actor for each in told)
    story = [short.action(each) for each in told]
    released = [orders.tracked(row) for row in orders.released(work, rfq.id)]
    fallbacks = fallback_records.of_rfq(work, rfq.id)
    is_unsettled = any(x.status in ("open", "accepted", "announced") for x in fallbacks.offers)
    status = status_of(
        rfq, story, has_winners=bool(won), has_orders=bool(released), is_unsettled=is_unsettled
    )
    board = board_of(work, rfq.id) if rfq.plan_status else None
    if board:
        board = replace(board, actor_names={k: short.text(v) for k, v in board.actor_names.items()})
    dismissers = [each.erp_dismissal.dismissed_by for each in released if each.erp_dismissal]
    actors = display_names(work, [rfq.decided_by, *dismissers])
    return Result(
        status=status,
        lines=lines,
        won=won,
        standings=lots,
        endings=endings,
        no_trades=_by_reason(lines),
        winners=_winners(won),
        amounts=figures.amounts_of([award for line in won for award in line.awards]),
        sums=progress.sums(won),
        first_quotes=figures.first_quotes(rfq, won, endings),
        reasons=reasons_for(head, status, won, endings) if won else None,
        flagged=progress.flagged(won, head.names),
        board=board,
        plan=board.plan(rfq.chosen_plan) if board and rfq.chosen_plan else None,
        orders=released,
        fallbacks=fallbacks,
        labels=labels,
        story=story,
        interventions=interventions(story),
        actor_names={actor: short.text(name) for actor, name in actors.items()},
    )


def no_trade_reasons(work: Work, head: Heading) -> dict[str, str | None]:
    """By lot, why it has no trade, in an RFQ that has been opened and has ended."""
    endings = queries.endings(work, head.rfq.id, standings.of_lots(work, head.rfq.id))
    return {line.lot.id: line.lot.no_trade_reason for line in _explained_lines(work, head, endings)}


def _explained_lines(
    work: Work, head: Heading, endings: dict[str, queries.Ending]
) -> list[LotLine]:
    return [_explained(head, line, endings[line.lot.id]) for line in lot_lines(work, head.rfq)]


def _explained(head: Heading, stored: LotLine, ending: queries.Ending) -> LotLine:
    line = as_planned(stored) if head.rfq.chosen_plan else stored
    if line.lot.status not in ("no_trade", "cancelled"):
        return line
    disqualified = {each.supplier for each in head.invitations if each.status == "disqualified"}
    reason = why_no_trade(stored.lot, ending, head.rfq, disqualified)
    return replace(line, lot=line.lot.model_copy(update={"no_trade_reason": reason}))


def _by_reason(lines: list[LotLine]) -> dict[str, list[LotLine]]:
    found = defaultdict(list)
    for line in lines:
        if line.lot.no_trade_reason:
            found[line.lot.no_trade_reason].append(line)
    return dict(sorted(found.items(), key=lambda pair: -len(pair[1])))


def _winners(won: list[LotLine]) -> list[Winner]:
    found = [
        Winner(
            id=supplier,
            awards=awards,
            amounts=figures.amounts_of(awards),
            total=sum_of_known(each.total for each in awards),
            currency=awards[0].currency,
        )
        for supplier, awards in progress.by_winner(won).items()
    ]
    return sorted(found, key=lambda each: -each.amounts.spend)
