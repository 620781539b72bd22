"""How an RFQ stands, read without its lots' terms, since live pages ask often."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal, localcontext

from sqlalchemy import func
from sqlmodel import col, select

from attribid_rfq.invitations import actions as invitations
from attribid_rfq.lots import queries as lots
from attribid_rfq.pages.paging import Leaf
from attribid_schemas import limits
from attribid_schemas.correspondence import Invitation
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Award, Lot
from attribid_schemas.rfqs import LotSpec
from attribid_store.auctions.locks import find_rfq, select_lots
from attribid_store.paging import Paging
from attribid_store.pool import Pool
from attribid_store.tables import ClarificationRow, LotRow, RfqRow
from attribid_store.work import Work

_LOTS_PER_PAGE = 50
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
    award: Award | None


@dataclass(frozen=True)
class Totals:
    """Over all awards. A saving is None unless every award has one."""

    total: Decimal | None
    saving: Decimal | None
    first_round_saving: Decimal | None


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


def lot_lines(
    work: Work, head: Heading, status: str | None, page: int
) -> tuple[list[LotLine], Leaf]:
    """One page of the lots, or of those with this status."""
    query = select_lots(LotRow.rfq_id == head.rfq.id, status is None or LotRow.status == status)
    count = head.counts.get(status, 0) if status else sum(head.counts.values())
    leaf = Leaf(page, _LOTS_PER_PAGE, count)
    query = query.order_by(col(LotRow.position)).offset(leaf.start).limit(leaf.size)
    rows = work.session.exec(query).all()
    found = lots.auctions(work, head.rfq, rows)
    lines = [
        LotLine(
            lots.lot_of(row, found[row.pk]),
            found[row.pk].spec,
            lots.award_of(row, found[row.pk]) if row.status == "awarded" else None,
        )
        for row in rows
    ]
    return lines, leaf


def totals(work: Work, rfq_id: str) -> Totals:
    """What was spent and saved."""
    awards = lots.awards(work, rfq_id, Paging(limit=limits.LOTS_PER_RFQ)).items
    return Totals(
        _sum(each.total for each in awards),
        _sum(each.saving for each in awards),
        _sum(each.first_round_saving for each in awards),
    )


def supplier_question(work: Work, rfq_id: str, message_id: str) -> ClarificationRow:
    """One question that a supplier has asked."""
    row = work.session.get(ClarificationRow, message_id)
    if row is None or row.rfq_id != rfq_id or row.question is None:
        raise Refusal(Code.NOT_FOUND, "There is no such question.")
    return row


async def fingerprint(pool: Pool, rfq_id: str) -> object:
    """Differs whenever anything on the RFQ's live pages does."""
    return [tuple(row) for row in await pool.fetch(_FINGERPRINT, rfq_id)]


def _sum(amounts: Iterable[Decimal | None]) -> Decimal | None:
    total = Decimal(0)
    with localcontext(prec=80):
        for amount in amounts:
            if amount is None:
                return None
            total += amount
    return total
