"""Turns a requisition into the request for a draft: its lots, its terms and its timing."""

from dataclasses import dataclass
from typing import Any

from attribid_formats.requisitions import Requisition, RequisitionLine
from attribid_schemas import limits
from attribid_schemas.addresses import read_addresses
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.money import decimals_of
from attribid_schemas.orders import Party
from attribid_schemas.problems import FieldError
from attribid_schemas.reading import validate
from attribid_schemas.rfqs import RfqRequest, Timing, price_only
from attribid_schemas.suppliers import Contact
from attribid_schemas.templates import Template
from attribid_store.unit_of_work import Work
from attribid_usecases.drafts import due_dates, templates


@dataclass
class Plan:
    """The draft to store, and what the sender should know about it."""

    request: RfqRequest
    notes: list[FieldError]
    is_fitted_to_due_date: bool = False


def plan(work: Work, requisition: Requisition, reference: str) -> Plan:
    saved, currency, settings = templates.every(work), requisition.currency, work.store.settings
    found = [templates.matching(saved, line, currency) for line in requisition.lines]
    # All lots share the RFQ's timing, so the template with the longest rounds sets it.
    slowest = max(
        (each.spec for each in found if each), key=lambda t: t.round_seconds, default=None
    )
    pairs, as_clock = list(zip(requisition.lines, found, strict=True)), settings.imports_as_clock
    notes: list[FieldError] = []
    fields = {
        **(slowest.model_dump(include=set(Timing.model_fields)) if slowest else {}),
        "title": requisition.title,
        "description": requisition.description,
        "currency": currency,
        "external_reference": reference,
        "buyer": requisition.buyer and _buyer(requisition.buyer, settings.buyer_name, notes),
        "opens_at": requisition.opens_at,
        "due_at": requisition.due_at,
        **_deliveries(requisition),
        "payment_terms": requisition.payment_terms,
        "requires_approval": settings.imports_need_approval,
        # A clock lot without a template has no highest price, so the buyer must see its award.
        "hold_orders": as_clock and None in found,
        "suppliers": list(dict.fromkeys(party.id for party in requisition.suppliers)),
        "lots": [_lot(line, template, currency, as_clock) for line, template in pairs],
    }
    made = Plan(validate(RfqRequest, fields), notes)
    unused = [
        line.id
        for (line, template), lot in zip(pairs, made.request.lots, strict=True)
        if template and line.target_price and not lot.baseline_price
    ]
    if unused:
        message = f"were not imported for {_some(unused)}, because a template sets the values"
        notes.append(FieldError(field="target prices", message=message))
    _fit(work, made, has_template=slowest is not None)
    return made


def contacts_of(party: Party, field: str, notes: list[FieldError]) -> list[Contact]:
    """An address that cannot be read is reported, and does not refuse the requisition."""
    try:
        contacts = read_addresses(party.email or "")
    except ValueError as error:
        notes.append(FieldError(field=f"{field}.email", message=f"was not imported: {error}"))
        return []
    if len(contacts) > (most := limits.CONTACTS_PER_SUPPLIER):
        message = f"has over {most} addresses, and only the first {most} were carried"
        notes.append(FieldError(field=f"{field}.email", message=message))
    return contacts[:most]


def _buyer(party: Party, usual_name: str, notes: list[FieldError]) -> dict[str, str | None]:
    contacts = contacts_of(party, "buyer", notes)
    if len(contacts) > 1:
        message = "has several addresses, and only the first was carried"
        notes.append(FieldError(field="buyer.email", message=message))
    email = contacts[0].email if contacts else None
    return {"id": party.id, "name": party.name or usual_name, "email": email}


def _deliveries(requisition: Requisition) -> dict[str, object]:
    """Many ERPs repeat one address on every line. It then becomes the RFQ's."""
    stated = {line.id: line.delivery or requisition.delivery for line in requisition.lines}
    first, *others = stated.values()
    common = first if all(each == first for each in others) else requisition.delivery
    own = {lot: delivery for lot, delivery in stated.items() if delivery != common}
    return {"delivery": common, "lot_deliveries": own or None}


def _lot(
    line: RequisitionLine, template: Template | None, currency: str, as_clock: bool
) -> dict[str, Any]:
    copied = "id", "title", "description", "quantity", "unit", "item_code", "delivery_date"
    lot = {name: getattr(line, name) for name in copied}
    lot["category"] = next(iter(line.categories), None)
    # ERPs write 0 for a price that they do not know.
    target = line.target_price or None
    if template:
        if as_clock and template.spec.price_basis == line.price_basis:
            lot["baseline_price"] = target
        return lot | templates.rules_of(template.spec)
    if target and decimals_of(target) > MINOR_UNIT_DECIMALS.get(currency, 0):
        lot["price_decimals"] = decimals_of(target)
    lot["price_basis"] = line.price_basis
    if as_clock:
        return lot | {
            "mechanism": "clock",
            "baseline_price": target,
            "attributes": price_only(None),
        }
    return lot | {"attributes": price_only(target)}


def _fit(work: Work, made: Plan, *, has_template: bool) -> None:
    request = made.request
    found = due_dates.schedule(request, work.now, keep_round_length=has_template)
    if request.due_at and not (found and found.fits):
        why = "is too near for all the rounds" if found else "is not after the start of bidding"
        message = f"{why}, so bidding may end after it; check the length of the rounds"
        made.notes.append(FieldError(field="due_at", message=message))
    if found is None:
        return
    own = request.first_round_seconds
    if own and own <= found.first_round_seconds and request.round_seconds == found.round_seconds:
        return
    request.first_round_seconds = found.first_round_seconds
    request.round_seconds = found.round_seconds
    made.is_fitted_to_due_date = True


def _some(lines: list[str]) -> str:
    more = f" and {len(lines) - 10} more" if len(lines) > 10 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(lines[:10])}{more}"
