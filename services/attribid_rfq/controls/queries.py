"""Locking the lots that a control applies to."""

from collections.abc import Collection

from sqlmodel import col

from attribid_store.database.tables import LotRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.lots.running import RunningLot


def lock_unfinished(work: Work, rfq_id: str, also: Collection[str] = ()) -> list[RunningLot]:
    """Lock the RFQ's lots that have not ended, and also those with these ids."""
    wanted = col(LotRow.ended_at).is_(None) | col(LotRow.id).in_(also)
    return lock_lots(work, LotRow.rfq_id == rfq_id, wanted)


def lock_named(work: Work, rfq_id: str, lot_ids: Collection[str]) -> list[RunningLot]:
    """Lock the RFQ's lots that have these ids."""
    return lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.id).in_(lot_ids))


def lock_by_status(work: Work, rfq_id: str, statuses: Collection[str]) -> list[RunningLot]:
    """Lock the RFQ's lots that have one of these statuses."""
    return lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.status).in_(statuses))
