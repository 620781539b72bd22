"""Reading lots, rounds and awards."""

from collections.abc import Sequence

from sqlmodel import col, select

from attribid_engine import load_state
from attribid_engine.rounds import readmittable
from attribid_engine.wire import Auction, auctions_of, open_record, result, spending
from attribid_engine.wire.clock_records import offers_and_step
from attribid_rfq.lots.awards import explained_awards
from attribid_rfq.plans.awards import of_plan
from attribid_schemas.base import Page
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.questions import Question
from attribid_schemas.results import Award, Lot
from attribid_schemas.rounds import Round, RoundRecord
from attribid_store.database.tables import BidRow, LotRow, QuestionRow, RfqRow, RoundRow
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work
from attribid_usecases import fallback_records
from attribid_usecases.drafts.reading import spec_of, with_gaps_filled
from attribid_usecases.lookups import find_lot, find_rfq, select_lots
from attribid_usecases.lots.moves import counted, open_round_moves
from attribid_usecases.orders import parties


def get(work: Work, rfq_id: str, lot_id: str) -> Lot:
    """The status of one lot."""
    row = find_lot(work, rfq_id, lot_id)
    return lot_of(row, auctions(work, find_rfq(work, rfq_id), [row])[row.pk])


def listing(work: Work, rfq_id: str, paging: Paging) -> Page[Lot]:
    """The status of each lot, in the order of the RFQ."""
    rfq, rows = find_rfq(work, rfq_id), _page_of_rows(work, rfq_id, paging)
    found = auctions(work, rfq, rows)
    return paging.page(rows, _place, lambda row: lot_of(row, found[row.pk]))


def awards(work: Work, rfq_id: str, paging: Paging) -> Page[Award]:
    """The awards so far. A page holds all the awards of up to ``paging.limit`` lots."""
    is_pending = find_rfq(work, rfq_id).plan_status == "chosen"
    rows = _page_of_rows(work, rfq_id, paging, "awaiting_award" if is_pending else "awarded")
    found = awards_by_lot(work, rows)
    lots = paging.page(rows, _place, lambda row: found.get(row.id, []))
    return Page(items=[each for lot in lots.items for each in lot], next_cursor=lots.next_cursor)


def awards_by_lot(work: Work, rows: Sequence[LotRow]) -> dict[str, list[Award]]:
    """The awards by lot id. The lots must belong to one RFQ. Those without awards are left out.

    A chosen plan's awards are among them while it awaits its approval.
    """
    if rows and (plan := work.session.get_one(RfqRow, rows[0].rfq_id).chosen_plan):
        planned: dict[str, list[Award]] = {}
        for award in of_plan(work, rows[0].rfq_id, plan).items:
            planned.setdefault(award.lot, []).append(award)
        return {row.id: planned[row.id] for row in rows if row.id in planned}
    rows = [row for row in rows if row.status == "awarded"]
    if not rows:
        return {}
    found = work.store.auctions.load(work.session, [row.pk for row in rows])
    names = {each.id: each.name for each in parties(work, rows[0].rfq_id)}
    is_last = (col(RoundRow.lot_pk) == LotRow.pk) & (col(RoundRow.number) == LotRow.round)
    query = select(RoundRow.lot_pk, RoundRow.record).join(LotRow, is_last)
    last = dict(work.session.exec(query.where(col(LotRow.pk).in_(found))).all())
    runners_up = fallback_records.explanations(work, rows[0].rfq_id, names)

    def of_lot(row: LotRow) -> list[Award]:
        state = load_state(found[row.pk].terms, row.state or {})
        return explained_awards(
            row,
            found[row.pk],
            state,
            RoundRecord(**last[row.pk]),
            names,
            runners_up.get(row.pk, {}),
        )

    return {row.id: of_lot(row) for row in rows}


def rounds(work: Work, rfq_id: str, lot_id: str, paging: Paging) -> Page[Round]:
    """The closed rounds, and then the open one."""
    lot, after = find_lot(work, rfq_id, lot_id), paging.after_number
    is_running = lot.state is not None and lot.ended_at is None
    # A round may close while we read, so ignore rounds that are newer than the lot's row.
    last_closed = lot.round - is_running
    query = select(RoundRow).where(
        RoundRow.lot_pk == lot.pk, RoundRow.number > after, RoundRow.number <= last_closed
    )
    found = [
        Round(**row.record, opened_at=row.opened_at, closed_at=row.closed_at)
        for row in work.session.exec(query.order_by(col(RoundRow.number)).limit(paging.limit + 1))
    ]
    if lot.state and lot.round_opened_at and is_running and lot.round > after:
        auction = work.store.auctions.load(work.session, [lot.pk])[lot.pk]
        state = load_state(auction.terms, lot.state)
        record = open_record(auction, state, counted(state, open_round_moves(work, [lot])[lot.pk]))
        found.append(Round(**vars(record), opened_at=lot.round_opened_at, closed_at=None))
    return paging.page(found, lambda each: each.number, lambda each: each)


def auctions(work: Work, rfq: RfqRow, rows: Sequence[LotRow]) -> dict[int, Auction]:
    """The lots' auction terms. Those of a draft are not cached, because they can still change."""
    if not rows or all(row.revision for row in rows):
        return work.store.auctions.load(work.session, [row.pk for row in rows])
    drafted = auctions_of(with_gaps_filled(spec_of(rfq, rows))[0])
    return dict(zip((row.pk for row in rows), drafted, strict=True))


def bidders(work: Work, rfq: RfqRow) -> set[str]:
    """The suppliers that have bid in lots that have ended."""
    query = select(BidRow.supplier_id).join(LotRow).where(LotRow.rfq_id == rfq.id).distinct()
    made = col(BidRow.bid).is_not(None) & col(LotRow.ended_at).is_not(None)
    is_no_leave = col(BidRow.bid)["kind"].as_string().is_distinct_from("leave")
    return set(work.session.exec(query.where(made, is_no_leave)))


def _page_of_rows(
    work: Work, rfq_id: str, paging: Paging, status: str | None = None
) -> Sequence[LotRow]:
    query = select_lots(LotRow.rfq_id == rfq_id, LotRow.position >= paging.after_number)
    if status:
        query = query.where(LotRow.status == status)
    return work.session.exec(query.order_by(col(LotRow.position)).limit(paging.limit + 1)).all()


def _place(row: LotRow) -> int:
    return row.position + 1


def lot_of(row: LotRow, auction: Auction) -> Lot:
    """The status of the lot that this row stores."""
    state = None if row.state is None else load_state(auction.terms, row.state)
    offers, increment = offers_and_step(auction, state)
    for offer in offers if row.no_trade_reason else ():
        offer.quantity *= 0
    stored = {"id", "status", "winner", "levels", "price", "total", "round", "closes_at", "awaited"}
    lot = Lot(
        **row.model_dump(include=stored),
        unconfirmed=row.unconfirmed(),
        question=row.question,
        failed_closes=row.failures,
        mechanism=auction.spec.mechanism,
        increment=increment,
        phase=state.phase if state else None,
        leader=state.leader if state else None,
        active=[each for each in state.active if each not in row.departed] if state else [],
        offers=offers,
        no_trade_reason=row.no_trade_reason,
        baseline_price=auction.spec.baseline_price,
    )
    if state and row.status != "cancelled":
        outcome, won = result(auction, state), spending.awards_now(auction, state)
        lot.awards, lot.uncovered = outcome.awards, outcome.uncovered
        lot.readmittable = readmittable(state)
        lot.spend = spending.spend(auction, won)
        lot.quoted_spend = spending.spend(auction, spending.awards_at_quotes(auction, state))
        lot.baseline_saving = spending.baseline_saving(auction, won)
    return lot


def question(work: Work, rfq_id: str, lot_id: str, number: int) -> Question:
    """One question."""
    if row := work.session.get(QuestionRow, (find_lot(work, rfq_id, lot_id).pk, number)):
        return question_of(row)
    raise Refusal(Code.NOT_FOUND, "There is no such question; see the lot's `question`.")


def question_of(row: QuestionRow) -> Question:
    """The question that this row stores."""
    stored = {"answer", "asked_at", "expires_at", "answered_at", "by_default"}
    return Question(**row.question, **row.model_dump(include=stored))
