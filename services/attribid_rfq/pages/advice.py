"""A draft's advice as its page shows it, and the switch to quotes and price rounds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from decimal import Decimal
from typing import Any

from attribid_rfq.pages.defaults import quotes_deadline
from attribid_rfq.rfqs import actions, queries
from attribid_schemas.reading import validate
from attribid_schemas.results import Advice, Rfq
from attribid_schemas.rfqs import LotSpec, RfqRequest, price_only
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import lock_rfq


@dataclass(frozen=True)
class Topic:
    """One kind of caution, and its message for each lot that has it."""

    code: str
    messages: list[tuple[LotSpec, str]]

    @property
    def differs(self) -> bool:
        """Whether the lots have different messages, because each has its own arithmetic."""
        return len({message for _, message in self.messages}) > 1


def topics(lots: Sequence[LotSpec], advice: Sequence[Advice]) -> list[Topic]:
    """Each kind of caution once."""
    specs, found = {lot.id: lot for lot in lots}, defaultdict(list)
    for each in advice:
        for caution in each.warnings:
            found[caution.code].append((specs[each.lot], caution.message))
    return [Topic(code, messages) for code, messages in found.items()]


def switch_to_clock(work: Work, rfq_id: str, zone: tzinfo) -> Rfq:
    """Make every lot of a draft a clock lot, and give its suppliers time to quote."""
    lock_rfq(work, rfq_id)
    draft = queries.get(work, rfq_id).as_request()
    document: dict[str, Any] = draft.model_dump() | {"hold_orders": True}
    if not (draft.first_round_seconds or draft.first_round_closes_at):
        document["first_round_closes_at"] = quotes_deadline(zone, draft.opens_at)
    for lot in document["lots"]:
        if lot["mechanism"] != "clock":
            _make_clock_lot(lot)
    return actions.replace(work, rfq_id, validate(RfqRequest, document))


def _make_clock_lot(lot: dict[str, Any]) -> None:
    lot |= {"mechanism": "clock", "increment": None}
    levels = [level for attribute in lot["attributes"] for level in attribute["levels"]]
    for each in (*levels, *(lot["bundles"] or ())):
        if each["value"] is None and each["value_range"]:
            each["value"] = each["value_range"]["high"]
        each |= {"opening_price": None, "value_range": None}
    if not lot["bundles"] and all(attribute["optional"] for attribute in lot["attributes"]):
        # A clock lot needs a base price. A value of 0 leaves the buyer's limits as they were.
        lot["attributes"].insert(0, price_only(Decimal(0))[0].model_dump())
