"""Reads Tryton's purchase requests as requisitions.

Each request is a requisition of its own. Requests are not grouped, because a group would change
when Tryton's users edit it or add quotations, and a request could then be auctioned twice.
A group would also invite suppliers to lines that they were not asked to quote.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from attribid_formats.requisitions import Requisition, RequisitionLine
from attribid_schemas import limits
from attribid_schemas.deliveries import DeliveryTerms
from attribid_schemas.orders import Party
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.reading import validate
from attribid_worker.erp.tryton import names
from attribid_worker.erp.tryton.rpc import Record, Rpc
from attribid_worker.erp.tryton.targets import target_price

#: The states of a quotation whose supplier was asked and has not been rejected.
ASKED = frozenset({"sent", "received"})

_PAGE_REQUESTS = 100
_OPEN = [("state", "in", ["quotation", "received"]), ("quantity", ">", 0)]


def _below(parent: str, *fields: str) -> list[str]:
    return [f"{parent}.{field}" for field in fields]


_UNIT = ("symbol", "category", "factor", "rate")
_CURRENCY = ("code", "rate")
_PARTY = ("rec_name", "email")
_ADDRESS = ("street", "postal_code", "city", "subdivision.name", "country.code")
_REQUEST = [
    *("create_date", "description", "quantity", "supply_date", "origin"),
    *_below("warehouse", "name", *_below("address", *_ADDRESS)),
    *_below("unit", *_UNIT),
    *_below("product", "name", "code", "cost_price", "categories.rec_name"),
    *_below("product", "account_category.rec_name", *_below("default_uom", *_UNIT)),
    *_below("company", *_below("party", *_PARTY), *_below("currency", *_CURRENCY)),
    *_below("quotation_lines", "quotation_state", *_below("supplier", *_PARTY)),
]
_ORIGIN = [
    *("unit_price", "requisition.number"),
    *_below("unit", *_UNIT),
    *_below("currency", *_CURRENCY),
]


def open_requisitions(rpc: Rpc) -> Iterator[Requisition]:
    after = 0
    while True:
        domain = [*_OPEN, ("company", "=", rpc.company), ("id", ">", after)]
        page = rpc.search("purchase.request", domain, _REQUEST, _PAGE_REQUESTS)
        for request in filter(_suppliers_are_chosen, page):
            yield _requisition(request, _origin(rpc, request), rpc.price_decimals)
        if len(page) < _PAGE_REQUESTS:
            return
        after = page[-1]["id"]


def _suppliers_are_chosen(request: Record) -> bool:
    states = {line["quotation_state"] for line in request["quotation_lines."]}
    return "draft" not in states and bool(states & ASKED)


def _origin(rpc: Rpc, request: Record) -> Record | None:
    """The requisition's line, unless the request comes from elsewhere, such as low stock."""
    model, _, line = (request["origin"] or "").partition(",")
    if model != "purchase.requisition.line":
        return None
    return next(iter(rpc.search(model, [("id", "=", int(line))], _ORIGIN)), None)


def _requisition(request: Record, origin: Record | None, price_decimals: int) -> Requisition:
    company = request["company."]
    currency = (origin and origin["currency."]) or company["currency."]
    line = _line(request, target_price(request, origin, currency, price_decimals))
    source = f"Requisition {origin['requisition.']['number']}" if origin else "Purchase request"
    asked = [each for each in request["quotation_lines."] if each["quotation_state"] in ASKED]
    suppliers = {each["supplier."]["id"]: _party(each["supplier."]) for each in asked}
    notes: list[FieldError] = []
    delivery = _delivery(request["warehouse."], notes)
    return Requisition(
        reference=names.reference(request),
        title=_one_line(f"{source}: {line.title or line.id}"),
        currency=currency["code"],
        lines=(line,),
        suppliers=tuple(suppliers[party] for party in sorted(suppliers)),
        buyer=_party(company["party."]),
        delivery=delivery,
        not_carried=tuple(notes),
    )


def _delivery(warehouse: Record | None, notes: list[FieldError]) -> DeliveryTerms | None:
    """The address of the request's warehouse, if it has one."""
    if not warehouse or not (address := warehouse["address."]):
        return None

    def name(text: str | None) -> str | None:
        return _one_line(text or "", limits.NAME_CHARACTERS) or None

    lines = [line for line in (address["street"] or "").splitlines() if line.strip()]
    stated = {
        "name": name(warehouse["name"]),
        "lines": [_one_line(line) for line in [*lines[:9], ", ".join(lines[9:])] if line],
        "postcode": name(address["postal_code"]),
        "city": name(address["city"]),
        "region": name((address["subdivision."] or {}).get("name")),
        "country": ((address["country."] or {}).get("code") or "").upper() or None,
    }
    try:
        return validate(DeliveryTerms, {"address": stated})
    except Refusal as refusal:
        notes.append(FieldError(field="delivery", message=f"was not carried: {refusal.detail}"))
        return None


def _line(request: Record, target: Decimal | None) -> RequisitionLine:
    product = request["product."] or {}
    description = (request["description"] or "").strip()
    return RequisitionLine(
        id=names.line_id(request),
        quantity=Decimal(request["quantity"]),
        unit=names.unit_code(request["unit."]),
        target_price=target,
        title=_one_line(product.get("name") or description.partition("\n")[0]) or None,
        description=description[: limits.TEXT_CHARACTERS] or None,
        item_code=product.get("code") or None,
        categories=_categories(product) if product else (),
        # Tryton writes the last day of the calendar for "no date".
        delivery_date=None if request["supply_date"] == date.max else request["supply_date"],
    )


def _categories(product: Record) -> tuple[str, ...]:
    """The product's categories, deepest first; then their parents; then accounting categories."""
    found: list[str] = []
    for categories in (product["categories."], filter(None, [product["account_category."]])):
        paths = [category["rec_name"].split(" / ") for category in categories]
        steps = [(up, -len(path), name) for path in paths for up, name in enumerate(path[::-1])]
        found += [_one_line(name, limits.NAME_CHARACTERS) for *_, name in sorted(steps)]
    return tuple(dict.fromkeys(found))


def _party(party: Record) -> Party:
    name = _one_line(party["rec_name"])
    return Party(id=names.party_id(party["id"]), name=name, email=party["email"] or None)


def _one_line(text: str, characters: int = limits.TITLE_CHARACTERS) -> str:
    return " ".join(text.split())[:characters].rstrip()
