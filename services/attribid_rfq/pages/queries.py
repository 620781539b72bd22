"""Reading how an RFQ stands, for its live pages."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from sqlalchemy import func
from sqlmodel import col, select

from attribid_rfq.invitations import actions as invitations
from attribid_rfq.lots import queries as lots
from attribid_rfq.pages.watching import leading_deal
from attribid_schemas.correspondence import Invitation
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Award, Lot
from attribid_schemas.rfqs import LotSpec
from attribid_store.database.pool import Pool
from attribid_store.database.tables import ClarificationRow, LotRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import find_rfq, select_lots

_FINGERPRINT = """
    SELECT r.status, r.approval,
        (SELECT row(sum(revision), sum(chain_length), sum(failures))::text
         FROM lots WHERE rfq_id = r.id),
        (SELECT max(b.pk) FROM lots l JOIN bids b ON (b.lot_pk, b.round) = (l.pk, l.round)
         WHERE l.rfq_id = r.id),
        (SELECT string_agg(status, ',' ORDER BY position) FROM invitations WHERE rfq_id = r.id),
        (SELECT count(*) + count(answer) FROM clarifications WHERE rfq_id = r.id),
        (SELECT count(erp_reference) + count(erp_error) FROM orders WHERE rfq_id = r.id)
    FROM rfqs r WHERE r.id = $1
"""


@dataclass(frozen=True)
class Heading:
    """What every page of an RFQ shows."""

    rfq: RfqRow
    invitations: list[Invitation]
    #: By supplier id.
    names: dict[str, str]
    #: How many lots have each status.
    counts: dict[str, int]
    unanswered: int
    now: datetime


@dataclass(frozen=True)
class LotLine:
    """One lot in the RFQ's table."""

    lot: Lot
    spec: LotSpec
    awards: list[Award]
    #: While the lot is paused.
    time_left: timedelta | None
    #: The price of the leading bid, in a running lot that has one.
    leading_price: Decimal | None


def heading(work: Work, rfq_id: str) -> Heading:
    """The RFQ without its lots."""
    rfq, invited = find_rfq(work, rfq_id), invitations.listing(work, rfq_id).items
    counts = select(LotRow.status, func.count()).where(LotRow.rfq_id == rfq_id)
    waiting = ClarificationRow.rfq_id == rfq_id, col(ClarificationRow.answer).is_(None)
    return Heading(
        rfq=rfq,
        invitations=invited,
        names={each.supplier: each.name for each in invited},
        counts=dict(sorted(work.session.exec(counts.group_by(LotRow.status)).all())),
        unanswered=work.session.exec(select(func.count()).where(*waiting)).one(),
        now=work.now,
    )


def lot_lines(work: Work, rfq: RfqRow) -> list[LotLine]:
    """Every lot, in the buyer's order."""
    query = select_lots(LotRow.rfq_id == rfq.id).order_by(col(LotRow.position))
    rows = work.session.exec(query).all()
    auctions, won = lots.auctions(work, rfq, rows), lots.awards_by_lot(work, rows)
    lines = []
    for row in rows:
        lot, auction = lots.lot_of(row, auctions[row.pk]), auctions[row.pk]
        leading = leading_deal(row, lot, auction)
        price = leading.price if leading else None
        lines.append(LotLine(lot, auction.spec, won.get(lot.id, []), row.time_left, price))
    return lines


def supplier_question(work: Work, rfq_id: str, message_id: str) -> ClarificationRow:
    """One question that a supplier has asked."""
    row = work.session.get(ClarificationRow, message_id)
    if row is None or row.rfq_id != rfq_id or row.question is None:
        raise Refusal(Code.NOT_FOUND, "There is no such question.")
    return row


async def fingerprint(pool: Pool, rfq_id: str) -> object:
    """Differs whenever anything on the RFQ's live pages does."""
    return [tuple(row) for row in await pool.fetch(_FINGERPRINT, rfq_id)]
