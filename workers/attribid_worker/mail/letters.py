"""The text of each kind of mail, from how things stand when it is sent. Plain text only."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlmodel import col

from attribid_store import passes
from attribid_store.auctions.locks import select_lots
from attribid_store.auctions.orders import buyer_of
from attribid_store.tables import LotRow, RfqRow
from attribid_store.work import Work

_LOTS_LISTED = 20


class Letter(NamedTuple):
    """A subject and a body."""

    subject: str
    body: str


def compose(work: Work, kind: str, rfq: RfqRow, supplier: str) -> Letter | None:
    """None if the reason for it has passed."""
    query = select_lots(LotRow.rfq_id == rfq.id).order_by(col(LotRow.position))
    lots = work.session.exec(query).all()
    buyer = buyer_of(work, rfq).name
    won = [lot for lot in lots if lot.winner == supplier]
    if kind == "result":
        subject, text = _result(rfq, won)
    elif kind == "rejection":
        if not won:
            return None
        subject, text = "Award not approved", f"{buyer} has rejected the award. No order follows."
    elif kind == "invitation":
        subject, text = "Invitation to bid", f"{buyer} invites you to bid. {_start(rfq)}"
    elif awaiting := [lot for lot in lots if lot.status == "open" and supplier in lot.awaited]:
        subject = "You have been outbid" if kind == "outbid" else "Reminder: your answer is missing"
        deadlines = [
            f"{lot.id}: round {lot.round}, until {_time(lot.closes_at)}" for lot in awaiting
        ]
        text = f"Without an answer by the deadline, you are out of the lot.\n\n{_listed(deadlines)}"
    else:
        return None
    link, row = passes.invitation_link(work, rfq.id, supplier)
    warning = f"Anyone with this link can bid for you. It works until {_time(row.expires_at)}."
    return Letter(
        f"{subject}: {rfq.title}", f"{rfq.title}\n\n{text}\n\n{link}\n{warning}\n\n{buyer}\n"
    )


def _start(rfq: RfqRow) -> str:
    if rfq.status == "scheduled":
        return f"Bidding opens at {_time(rfq.opens_at)}."
    return "Bidding is open. To stay in, answer each round before its deadline."


def _result(rfq: RfqRow, won: Sequence[LotRow]) -> tuple[str, str]:
    text = "The auction has ended."
    if rfq.status == "cancelled":
        text = f"The buyer has cancelled the auction. {rfq.cancel_reason or ''}".strip()
    if not won:
        return "Result", f"{text} No lot was awarded to you. Thank you for taking part."
    proviso = ", subject to the buyer's approval" if rfq.requires_approval else ""
    lines = [
        f"{lot.id}: {', '.join((lot.levels or {}).values())}; {lot.total} {rfq.currency} in total"
        for lot in won
    ]
    return "You have won", f"{text} You have won{proviso}:\n\n{_listed(lines)}"


def _listed(lines: Sequence[str]) -> str:
    more = [f"and {len(lines) - _LOTS_LISTED} more"] if len(lines) > _LOTS_LISTED else []
    return "\n".join(f"  {line}" for line in [*lines[:_LOTS_LISTED], *more])


def _time(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC"
