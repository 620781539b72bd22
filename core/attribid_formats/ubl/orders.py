"""Writes a UBL 2.1 Order. The schema fixes the order of the elements."""

from collections.abc import Mapping

from attribid_formats.ubl import elements
from attribid_formats.xml.writing import Element, add, add_if, serialize
from attribid_schemas.orders import Order, Party


def write_order(order: Order, files: Mapping[str, bytes] | None = None) -> bytes:
    """The order in UTF-8, without tax. ``files`` has the attachments to embed, by id."""
    root = elements.new_order()
    add(root, "cbc:UBLVersionID", "2.1")
    elements.add_heading(root, order)
    add(root, "cbc:LineCountNumeric", str(len(order.lines)))
    elements.add_references(root, order, files or {})
    add_party(add(root, "cac:BuyerCustomerParty"), order.buyer)
    seller = add(root, "cac:SellerSupplierParty")
    add(seller, "cbc:CustomerAssignedAccountID", order.supplier.id)
    add_party(seller, order.supplier)
    elements.add_terms_and_totals(root, order)
    for line in order.lines:
        elements.add_line(root, line, order.currency)
    return serialize(root)


def add_party(role: Element, party: Party) -> None:
    element = add(role, "cac:Party")
    if party.peppol_id:
        scheme, _, endpoint = party.peppol_id.partition(":")
        add(element, "cbc:EndpointID", endpoint, schemeID=scheme)
    add(element, "cac:PartyIdentification/cbc:ID", party.id)
    add(element, "cac:PartyName/cbc:Name", party.name)
    elements.add_address(element, "cac:PostalAddress", party.address)
    add_if(element, "cac:PartyLegalEntity/cbc:RegistrationName", party.legal_name)
    add_if(element, "cac:Contact/cbc:ElectronicMail", party.email)
