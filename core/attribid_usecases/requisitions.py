"""Makes a draft RFQ from an ERP's requisition. Each reference makes only one RFQ."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic_core import to_json
from sqlalchemy.dialects.postgresql import insert

from attribid_formats.requisitions import Requisition, RequisitionLine
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.money import decimals_of
from attribid_schemas.orders import Party
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import validate
from attribid_schemas.rfqs import RfqRequest, Timing, price_only
from attribid_schemas.suppliers import SupplierRequest
from attribid_schemas.templates import Template
from attribid_store.database.tables import RfqRow, SupplierRow
from attribid_store.unit_of_work import Work
from attribid_usecases import lifecycle
from attribid_usecases.drafts import templates, writing


def import_new(work: Work, requisition: Requisition) -> tuple[RfqRow, bool]:
    """The requisition's RFQ, and whether it is new.

    Some ERPs send the same document once for each supplier, so a repeat may add suppliers.
    """
    rfq = writing.by_reference(work, requisition.reference)
    if rfq is None:
        _register(work, requisition.suppliers)
        rfq = writing.create(work, _request(work, requisition))
        rfq.import_digest = _digest(requisition)
        return rfq, True
    if rfq.import_digest != _digest(requisition):
        detail = (
            f'"{requisition.reference}" is already {rfq.id}, with other content. Edit that RFQ '
            "if it is still a draft, or send this under a new id."
        )
        raise Refusal(Code.ALREADY_EXISTS, detail)
    if rfq.ended_at is None:
        _register(work, requisition.suppliers)
        for party in requisition.suppliers:
            lifecycle.invite(work, rfq.id, party.id)
    return rfq, False


def import_update(work: Work, requisition: Requisition) -> RfqRow:
    """Replace the draft of this reference. Sent again unchanged, it does nothing."""
    rfq = _known(work, requisition.reference)
    if rfq.status != "draft" and rfq.import_digest == _digest(requisition):
        return import_new(work, requisition)[0]
    _register(work, requisition.suppliers)
    rfq = writing.replace(work, rfq.id, _request(work, requisition))
    rfq.import_digest = _digest(requisition)
    return rfq


def import_deletion(work: Work, reference: str) -> RfqRow:
    """Cancel the RFQ of this reference."""
    return lifecycle.cancel(work, _known(work, reference).id, "Withdrawn in the buyer's ERP")


def _known(work: Work, reference: str) -> RfqRow:
    if rfq := writing.by_reference(work, reference):
        return rfq
    raise Refusal(Code.NOT_FOUND, f'No RFQ has the reference "{reference}"; send it as new first.')


def _digest(requisition: Requisition) -> bytes:
    content = to_json(replace(requisition, suppliers=()), exclude_none=True)
    return hashlib.sha256(content).digest()


def _register(work: Work, parties: Sequence[Party]) -> None:
    """Add the suppliers that are new, without a key. Those that are known stay as they are."""
    for index, party in sorted(enumerate(parties), key=lambda pair: pair[1].id):
        try:
            checked = validate(SupplierRequest, party.model_dump())
        except Refusal as refusal:
            raise refusal.under("suppliers", index) from None
        adding = insert(SupplierRow).values(**checked.model_dump(), created_at=work.now)
        work.session.exec(adding.on_conflict_do_nothing())


def _request(work: Work, requisition: Requisition) -> RfqRequest:
    saved, currency = templates.every(work), requisition.currency
    found = [templates.matching(saved, line, currency) for line in requisition.lines]
    # All lots share the RFQ's timing, so the template with the longest rounds sets it.
    slowest = max(
        (each.spec for each in found if each), key=lambda t: t.round_seconds, default=None
    )
    return validate(
        RfqRequest,
        {
            **(slowest.model_dump(include=set(Timing.model_fields)) if slowest else {}),
            "title": requisition.title,
            "description": requisition.description,
            "currency": currency,
            "external_reference": requisition.reference,
            "buyer": requisition.buyer and requisition.buyer.model_dump(),
            "opens_at": requisition.opens_at,
            "due_at": requisition.due_at,
            "requires_approval": work.store.settings.imports_need_approval,
            "suppliers": list(dict.fromkeys(party.id for party in requisition.suppliers)),
            "lots": [_lot(*pair, currency) for pair in zip(requisition.lines, found, strict=True)],
        },
    )


def _lot(line: RequisitionLine, template: Template | None, currency: str) -> dict[str, Any]:
    copied = "id", "title", "description", "quantity", "unit", "item_code", "delivery_date"
    lot = {name: getattr(line, name) for name in copied}
    lot["category"] = next(iter(line.categories), None)
    if template:
        return lot | templates.rules_of(template.spec)
    # ERPs write 0 for a price that they do not know.
    target = line.target_price or None
    if target and decimals_of(target) > MINOR_UNIT_DECIMALS.get(currency, 0):
        lot["price_decimals"] = decimals_of(target)
    return lot | {"price_basis": line.price_basis, "attributes": price_only(target)}
