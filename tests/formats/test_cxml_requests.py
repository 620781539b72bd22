from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from attribid_formats.cxml import read_envelope
from attribid_formats.requisitions import Requisition, RequisitionLine
from attribid_schemas.orders import Credential, PartIds, Party
from attribid_schemas.problems import Code, Refusal
from tests.formats.official import assert_valid_cxml, official_sample
from tests.formats.samples.documents import SUPPLIER, edited

BASIS = 'quantity="100" conversionFactor="1"><UnitOfMeasure>EA'
SECOND_LINE = '<QuoteItemOut lineNumber="20" quantity="40">'
SELECTOR_END = "</SupplierSelector>"


def envelope(changes=None):
    return read_envelope(edited("cxml-request.xml", changes))


def invitation(supplier):
    credential = f'<Credential domain="DUNS"><Identity>{supplier}</Identity></Credential>'
    return f"<SupplierInvitation><OrganizationID>{credential}</OrganizationID></SupplierInvitation>"


OWN_SUPPLIER = f"<SupplierSelector>{invitation('own')}</SupplierSelector>"


def test_the_sample_is_valid_cxml():
    assert_valid_cxml(edited("cxml-request.xml"))


def test_a_quote_request_becomes_a_requisition():
    screws = RequisitionLine(
        id="10",
        quantity=Decimal(250_000),
        price_basis=100,
        target_price=Decimal("1.35"),
        title="Screw, Größe 4",
        description="Zinc plated",
        item_code="SCR-4",
        categories=("fasteners",),
        delivery_date=date(2027, 3, 1),
        part_ids=PartIds(supplier="88", buyer="SCR-4"),
        category_scheme="MaterialGroup",
    )
    unpriced = RequisitionLine(id="20", quantity=Decimal(40), unit="PK", title="Gloves")
    ids = [
        Credential(domain=d, identity=i) for d, i in [("NetworkID", "AN-99"), ("VendorID", "V-17")]
    ]
    plant = Credential(domain="NetworkID", identity="plant-2")
    assert envelope().requisition() == Requisition(
        reference="4711",
        title="Workshop supplies",
        currency="EUR",
        lines=(screws, unpriced),
        suppliers=(SUPPLIER.model_copy(update={"credentials": ids}),),
        buyer=Party(id="plant-2", name="", credentials=[plant]),
        sender=envelope().sender(),
        request_date="2027-02-01T08:15:00+01:00",
        opens_at=datetime(2027, 2, 2, 8, tzinfo=UTC),
        due_at=datetime(2027, 2, 10, 16, tzinfo=UTC),
    )


def test_the_sample_written_from_the_dtd_is_read():
    found = read_envelope(official_sample("cxml/samples/QuoteRequest-synthetic.xml")).requisition()
    assert [party.id for party in found.suppliers] == ["100001", "100002"]
    assert [(line.quantity, line.target_price) for line in found.lines] == [(5000, Decimal("0.12"))]


def test_the_secret_is_at_hand_before_the_request_is_checked_and_is_never_printed():
    other = envelope({"QuoteRequest>": "OrderRequest>", "open sesame": "\n open  sesame\n"})
    assert (other.shared_secret, other.payload_id) == ("open  sesame", "77@harbour.example")
    assert "sesame" not in repr(other)
    with pytest.raises(Refusal, match="has no Request/QuoteRequest"):
        other.action()


def test_only_the_senders_secret_counts():
    moved = {"open sesame": "", "plant-2</Identity>": "p</Identity><SharedSecret>s</SharedSecret>"}
    assert envelope(moved).shared_secret is None


@pytest.mark.parametrize(("stated", "action"), [("", "new"), ('type="update"', "update")])
def test_the_action_is_new_unless_stated(stated, action):
    assert envelope({'type="new"': stated}).action() == action


def test_an_unknown_action_is_refused():
    with pytest.raises(Refusal, match="use new, update or delete"):
        envelope({'"new"': '"cancel"'}).action()


def test_a_deletion_needs_no_lines():
    deletion = envelope({'"new"': '"delete"', "QuoteItemOut": "Other"})
    assert (deletion.action(), deletion.reference()) == ("delete", "4711")


def test_a_namespace_makes_no_difference():
    assert envelope({"<cXML ": '<cXML xmlns="urn:x" '}).requisition() == envelope().requisition()


@pytest.mark.parametrize(
    ("quantity", "factor", "price", "basis"),
    [(1, 12, "16.20", 1), (100, 10, "1.35", 10), (100, 12, "4.05", 25)],
)
def test_a_price_in_another_unit_is_restated_without_rounding(quantity, factor, price, basis):
    stated = f'quantity="{quantity}" conversionFactor="{factor}"><UnitOfMeasure>GRM'
    line = envelope({BASIS: stated}).requisition().lines[0]
    assert (line.target_price, line.price_basis) == (Decimal(price), basis)
    assert line.description.endswith(f"1 EA = {factor} GRM")


def test_a_line_that_only_heads_a_group_is_not_bought():
    group = {
        'Number="10"': 'Number="10" itemType="composite"',
        '"20"': '"20" parentLineNumber="10"',
    }
    assert [line.id for line in envelope(group).requisition().lines] == ["20"]


def test_suppliers_may_be_invited_line_by_line_if_the_lines_agree():
    found = envelope({"</ItemDetail>": f"</ItemDetail>{OWN_SUPPLIER}"}).requisition()
    assert [party.id for party in found.suppliers] == ["own"]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"17:00:00+01:00": "17:00:00"}, "@closeDate", "not a time with an offset"),
        ({"02-10T": "01-10T"}, "@closeDate", "before the openDate"),
        ({'"EUR">1.35': '"USD">1.35'}, "Money/@currency", "line 37: is USD"),
        ({'"40"': '"4,5"'}, "QuoteItemOut[2]/@quantity", "line 44: '4,5' is not a number"),
        ({'requestID="4711"': ""}, "QuoteRequestHeader", "has no @requestID"),
        ({BASIS: 'quantity="1"><UnitOfMeasure>KGM'}, "UnitOfMeasure", "add a conversionFactor"),
        ({"AN-99": "", "V-17": ""}, "SupplierInvitation", "add the supplier's id"),
        ({SECOND_LINE: SECOND_LINE + OWN_SUPPLIER}, "QuoteItemOut[2]", "other suppliers"),
        (
            {SECOND_LINE: SECOND_LINE + '<Alternative alternativeType="alternativeLine"/>'},
            "@alternativeType",
            "as well as its basic line",
        ),
        (
            {SELECTOR_END: "".join(map(invitation, range(200))) + SELECTOR_END},
            "SupplierInvitation[201]",
            "limit of 200",
        ),
        ({"cXML": "html"}, "html", "is not cXML"),
    ],
)
def test_a_fault_is_refused_with_its_element_and_line(changes, field, words):
    with pytest.raises(Refusal) as caught:
        envelope(changes).requisition()
    assert caught.value.code is Code.INVALID_REQUEST
    assert caught.value.errors[0].field.endswith(field)
    assert words in caught.value.detail
