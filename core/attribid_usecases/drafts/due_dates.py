"""Fits an imported RFQ's rounds to its due date.

Round 1 gets all the time that the later rounds do not need, so a supplier that answers late is not
shut out. As always, a round closes early once every supplier has answered.
"""

from dataclasses import dataclass
from datetime import datetime

from attribid_engine.wire import Auction, auctions_of
from attribid_engine.wire.advice import estimated_rounds
from attribid_schemas import limits
from attribid_schemas.rfqs import RfqSpec
from attribid_store.database.tables import RfqRow
from attribid_usecases.drafts.reading import with_gaps_filled
from attribid_usecases.import_records import record_of

_MINUTE, _HOUR, _DAY = 60, 3600, 24 * 3600


@dataclass(frozen=True)
class Schedule:
    first_round_seconds: int
    round_seconds: int
    #: False if even the shortest rounds may end after the due date.
    fits: bool


def schedule(spec: RfqSpec, now: datetime, *, keep_round_length: bool) -> Schedule | None:
    """None if there is no due date after the start.

    Later rounds share half of the time and last at most a day. With ``keep_round_length`` they keep
    the length in ``spec``, and are shortened only if that does not fit.
    """
    start = max(now, spec.opens_at or now)
    if spec.due_at is None or spec.due_at <= start:
        return None
    available, grace = int((spec.due_at - start).total_seconds()), spec.grace_seconds
    rounds = max(map(_rounds, auctions_of(with_gaps_filled(spec)[0])))
    shortest = min(spec.round_seconds, _MINUTE)
    if keep_round_length:
        length = min(spec.round_seconds, _rounded(available // rounds - grace))
    else:
        length = min(_DAY, _rounded(available // (2 * max(rounds - 1, 1)) - grace))
    length = max(length, shortest)
    # A minute is left over, because closing each round takes a moment.
    first = available - (rounds - 1) * length - rounds * grace - _MINUTE
    stated = min(max(_rounded(first), shortest), limits.FIRST_ROUND_SECONDS)
    return Schedule(stated, length, fits=first >= shortest)


def fit_at_opening(rfq: RfqRow, spec: RfqSpec, now: datetime) -> None:
    """Time has passed since the import, so fit again, unless the buyer has changed round 1."""
    fitted = record_of(rfq).first_round_seconds
    is_unchanged = fitted is not None and fitted == rfq.first_round_seconds
    if is_unchanged and (found := schedule(spec, now, keep_round_length=True)):
        rfq.first_round_seconds, rfq.round_seconds = found.first_round_seconds, found.round_seconds


def _rounds(auction: Auction) -> int:
    """The lot's limit, or twice the rough estimate of its rounds if that is less."""
    estimate = estimated_rounds(auction.terms)
    return 1 if estimate == 1 else min(auction.terms.max_rounds, 2 * estimate)


def _rounded(seconds: int) -> int:
    """Down to whole hours or minutes, which are easier to read."""
    return seconds - seconds % (_HOUR if seconds >= 6 * _HOUR else _MINUTE)
