"""Addresses, terms and files in each format of order, and Peppol's own rules."""

import base64
from decimal import Decimal

import pytest
from lxml import etree

from attribid_formats import cxml, ubl
from attribid_schemas.deliveries import DeliveryTerms, PeppolDetails, PostalAddress
from attribid_schemas.orders import OrderAttachment
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from tests.formats.official import assert_valid_cxml, assert_valid_ubl_order
from tests.formats.samples.details import DOCK, DRAWING, TO_THE_DOCK
from tests.formats.samples.documents import BUYER, ISSUED_AT, SUPPLIER, order, order_line

FILES = {"drawing.pdf": DRAWING, "model.step": b"ISO-10303-21;"}
NO_COUNTRY = DeliveryTerms(address=PostalAddress(name="Depot", city="Bonn"))


def complete(*lines, **changes):
    stated = {"size_bytes": 1, "sha256": "0", "created_at": ISSUED_AT}
    fields = {
        "buyer": BUYER.model_copy(update={"peppol_id": "0088:7300010000001"}),
        "supplier": SUPPLIER.model_copy(update={"peppol_id": "9930:DE123456789", "address": DOCK}),
        "delivery": TO_THE_DOCK,
        "payment_terms": "30 days <net>",
        "attachments": [
            OrderAttachment(id=name, name=name, url=f"https://bids.example/{name}", **stated)
            for name in FILES
        ],
    }
    return order(*lines, **fields | changes)


def found(document, path, attribute=None):
    query = "/".join(f"{{*}}{step}" for step in path.split("/"))
    elements = etree.fromstring(document).iterfind(f".//{query}")
    return [each.get(attribute) if attribute else each.text for each in elements]


def test_a_ubl_order_has_the_addresses_the_terms_and_the_files():
    document = ubl.write_order(complete(order_line(), order_line(delivery=NO_COUNTRY)), FILES)
    assert found(document, "DeliveryLocation/Address/CityName") == ["Kiel", "Bonn"]
    assert found(document, "DeliveryTerms/ID") == ["DAP"]
    assert found(document, "PaymentTerms/Note") == ["30 days <net>"]
    embedded = found(document, "EmbeddedDocumentBinaryObject")
    assert list(map(base64.b64decode, embedded)) == list(FILES.values())
    assert_valid_ubl_order(document)


@pytest.mark.parametrize("write", [cxml.write_order, cxml.write_award])
def test_a_cxml_order_has_the_addresses_the_terms_and_the_files(write):
    document = write(complete(order_line(), order_line(lot="20", delivery=NO_COUNTRY)))
    assert found(document, "ShipTo/Address/Name") == ["Harbour Works", "Depot, Bonn"]
    assert found(document, "ShipTo/Address/PostalAddress/City") == ["Kiel"]
    assert found(document, "TransportTerms", "value") == ["DAP"]
    assert found(document, "Attachment/URL", "name") == list(FILES)
    assert "30 days <net>" in found(document, "Extrinsic")
    assert_valid_cxml(document)


def test_a_peppol_order_has_what_peppol_requires_and_nothing_that_it_forbids():
    lines = order_line(category_scheme="UNSPSC", unit="box"), order_line(lot="20", unit="SU")
    document = ubl.write_peppol_order(complete(*lines), FILES)
    assert found(document, "CustomizationID") == ["urn:fdc:peppol.eu:poacc:trns:order:3"]
    assert found(document, "ProfileID") == ["urn:fdc:peppol.eu:poacc:bis:order_only:3"]
    assert found(document, "EndpointID", "schemeID") == ["0088", "9930"]
    assert found(document, "PartyLegalEntity/RegistrationName") == [BUYER.name, SUPPLIER.name]
    assert found(document, "Party/PostalAddress/Country/IdentificationCode") == ["DE"]
    assert found(document, "ItemClassificationCode", "listID") == ["TST", "ZZZ"]
    assert found(document, "Quantity", "unitCode") == ["XBX", "ZZ"]
    assert found(document, "AdditionalItemProperty/Value")[-1] == "SU"
    assert found(document, "EmbeddedDocumentBinaryObject", "mimeCode") == ["application/pdf"]
    assert found(document, "ExternalReference/URI") == ["https://bids.example/model.step"]
    for forbidden in "UBLVersionID", "LineCountNumeric", "CustomerAssignedAccountID":
        assert found(document, forbidden) == []
    assert all(len(each) or each.text for each in etree.fromstring(document).iter())
    assert_valid_ubl_order(document)


@pytest.mark.parametrize(
    ("made", "fields"),
    [
        (order(), ["buyer.peppol_id", "supplier.peppol_id", "supplier.address.country"]),
        (complete(delivery=NO_COUNTRY), ["delivery.address.country"]),
        (complete(order_line(delivery=NO_COUNTRY)), ["lines[0].delivery"]),
        (complete(order_line(total=Decimal("3000.001")), currency="KWD"), ["lines[0].total"]),
    ],
)
def test_an_order_that_peppol_would_reject_is_refused_with_all_that_it_lacks(made, fields):
    with pytest.raises(Refusal) as caught:
        ubl.write_peppol_order(made)
    assert [each.field for each in caught.value.errors] == fields


@pytest.mark.parametrize("stated", ["7300010000001", "GLN:1", "0088:7300010000002"])
def test_a_malformed_peppol_id_is_refused(stated):
    with pytest.raises(Refusal, match="peppol_id: is not a"):
        validate(PeppolDetails, {"peppol_id": stated})
