"""Reads the basic fields of a QuoteRequest."""

from decimal import Decimal
from fractions import Fraction

from attribid_formats.requisitions import Requisition, RequisitionLine
from attribid_formats.xml import values
from attribid_formats.xml.lines import categories, price_and_basis, read_lines, same_unit
from attribid_formats.xml.nodes import Node
from attribid_schemas import limits
from attribid_schemas.orders import Party


def read_reference(header: Node) -> str:
    return values.identifier(header.need_value("@requestID", 'requestID="6000000001"'))


def read_basic(request: Node, items: list[Node], buyer: Node | None) -> Requisition:
    """The requisition with a line for each of ``items``."""
    header = request.need_child("QuoteRequestHeader")
    reference = read_reference(header)
    heading = header.first("Name", "Description/ShortName", "Description")
    title = values.title(heading) if heading else f"Request for quotation {reference}"
    notes = map(values.prose, header.filled("Name", "Description", "Comments"))
    opening, closing = header.value("@openDate"), header.value("@closeDate")
    if opening and closing and values.moment(closing) < values.moment(opening):
        raise closing.refusal(f"is before the openDate, {opening.text}; give a later time")
    return Requisition(
        reference=reference,
        title=title,
        currency=_currency(request, header),
        lines=read_lines(request, "QuoteItemOut", items, _line),
        suppliers=_suppliers(header, items),
        buyer=Party(id=values.identifier(buyer), name=values.title(buyer)) if buyer else None,
        description=values.description(header, notes, title),
        opens_at=values.moment(opening) if opening else None,
        due_at=values.moment(closing) if closing else None,
    )


def _currency(request: Node, header: Node) -> str:
    currency = values.currency(header.need_value("@currency", 'currency="EUR"'))
    amounts = request.filled(
        "QuoteRequestHeader/Total/Money",
        "QuoteItemOut/ItemDetail/UnitPrice/Money",
        "QuoteItemOut/Total/Money",
    )
    for amount in amounts:
        values.require_currency(amount.filled("@currency"), currency)
    return currency


def items_without_headings(request: Node) -> list[Node]:
    """A group's heading is left out, or its items would be bought twice."""
    for kind in request.filled("QuoteItemOut/Alternative/@alternativeType"):
        if kind.text == "alternativeLine":
            raise kind.refusal(
                "would be bought as well as its basic line; remove the line, and offer the "
                "alternatives as the levels of a template"
            )
    parents = {node.text.lstrip("0") for node in request.filled("QuoteItemOut/@parentLineNumber")}
    return [item for item in request.all("QuoteItemOut") if not _heads_group(item, parents)]


def _heads_group(item: Node, parents: set[str]) -> bool:
    kind, number = item.value("@itemType"), item.value("@lineNumber")
    return bool(kind and number and kind.text == "composite" and number.text.lstrip("0") in parents)


def _suppliers(header: Node, items: list[Node]) -> tuple[Party, ...]:
    """The invited suppliers. All lines must invite the same ones, because each sees every lot."""
    by_default = _invited(header)
    invited = _invited(items[0]) or by_default
    for item in items[1:]:
        if (_invited(item) or by_default).keys() != invited.keys():
            raise item.refusal(
                "invites other suppliers than the first line; invite the same ones to every "
                "line, or send a request for each group of suppliers"
            )
    return tuple(by_default.get(key, party) for key, party in invited.items())


def _invited(owner: Node) -> dict[str, Party]:
    parties: dict[str, Party] = {}
    for invitation in owner.all("SupplierSelector/SupplierInvitation"):
        key = supplier_id(invitation)
        mail = invitation.first("Correspondent/Contact/Email")
        party = Party(
            id=values.identifier(key),
            name=values.title(invitation.first("Correspondent/Contact/Name") or key),
            email=values.email(mail) if mail else None,
        )
        parties.setdefault(party.id, party)
        if len(parties) > limits.SUPPLIERS_PER_RFQ:
            raise invitation.refusal(
                f"is over the limit of {limits.SUPPLIERS_PER_RFQ} suppliers; invite fewer"
            )
    return parties


def supplier_id(invitation: Node) -> Node:
    """The supplier's id. The ERP's vendor number is preferred to the id in a network."""
    for credential in invitation.all("OrganizationID/Credential"):
        domain, identity = credential.value("@domain"), credential.value("Identity")
        if identity and domain and domain.text.lower() == "vendorid":
            return identity
    if identity := invitation.first("OrganizationID/Credential/Identity"):
        return identity
    raise invitation.refusal("has no OrganizationID/Credential/Identity; add the supplier's id")


def _line(item: Node, position: int) -> RequisitionLine:
    detail = item.need_child("ItemDetail")
    number = item.value("@lineNumber")
    unit_code = detail.value("UnitOfMeasure")
    unit = values.name(unit_code) if unit_code else "EA"
    target_price, price_basis = _price(detail, unit)
    heading = detail.first("Description/ShortName", "Description")
    title = values.title(heading) if heading else None
    texts = item.filled("ItemDetail/Description/ShortName", "ItemDetail/Description", "Comments")
    paragraphs = [*map(values.prose, texts), *_specifications(detail, unit)]
    code = item.first(
        "ItemID/BuyerPartID", "ItemID/SupplierPartID", "ItemDetail/ManufacturerPartID"
    )
    delivery = item.value("@requestedDeliveryDate")
    return RequisitionLine(
        id=values.identifier(number) if number else str(position),
        quantity=_quantity(item),
        unit=unit,
        price_basis=price_basis,
        target_price=target_price,
        title=title,
        description=values.description(item, paragraphs, title),
        item_code=values.name(code) if code else None,
        categories=categories(classifications(item)),
        delivery_date=values.day(delivery) if delivery else None,
    )


def classifications(item: Node) -> list[tuple[Node, Node | None]]:
    """Each code of a line, with the name of its scheme."""
    return [
        (stated, each.value("@domain"))
        for each in item.all("ItemDetail/Classification")
        for stated in each.filled("@code", ".")
    ]


def service_line_type(item: Node) -> str:
    return (values.first_text(item, "@serviceLineType") or "standard").lower()


def _quantity(item: Node) -> Decimal:
    """A blanket line is a lump sum, and needs no quantity."""
    stated = item.value("@quantity")
    if service_line_type(item) == "blanket" and not (stated and values.amount(stated)):
        return Decimal(1)
    return values.quantity(item.need_value("@quantity", 'quantity="10"'))


def _price(detail: Node, unit: str) -> tuple[Decimal | None, int]:
    basis = detail.value("PriceBasisQuantity/@quantity")
    units = Fraction(values.quantity(basis)) if basis else Fraction(1)
    basis_unit = detail.value("PriceBasisQuantity/UnitOfMeasure")
    if factor := detail.value("PriceBasisQuantity/@conversionFactor"):
        units /= Fraction(values.quantity(factor))
    elif basis_unit and not same_unit(basis_unit.text, unit):
        raise basis_unit.refusal(
            f"is not the ordered unit; add a conversionFactor that says how many make one {unit}"
        )
    return price_and_basis(detail.value("UnitPrice/Money"), units, basis or detail)


def _specifications(detail: Node, unit: str) -> list[str]:
    """Details for the lot's description, because a lot has no field for them."""
    stated = []
    factor = detail.value("PriceBasisQuantity/@conversionFactor")
    basis_unit = detail.value("PriceBasisQuantity/UnitOfMeasure")
    if factor and basis_unit and not same_unit(basis_unit.text, unit):
        stated.append(f"1 {unit} = {values.quantity(factor):f} {basis_unit.text}")
    for each in detail.all("ItemDetailIndustry/ItemDetailRetail/Characteristic"):
        if (name := each.value("@domain")) and (value := each.value("@value")):
            stated.append(f"{name.text}: {value.text}")
    return stated
