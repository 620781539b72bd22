"""POST /v1/imports/sheet"""

from decimal import Decimal

import pytest

from attribid_client import ApiError
from tests.formats.samples import buyer_sheets as sheets

OWN_HEADERS = (sheets.LOTS / "own-headers.csv").read_bytes()


def refusal(market, *arguments):
    with pytest.raises(ApiError) as caught:
        market.buyer.import_sheet(*arguments)
    return caught.value.problem


def test_a_sheet_becomes_a_draft_of_clock_lots_that_lacks_nothing(market):
    answer = market.http.post("/v1/imports/sheet?currency=EUR&title=Safety", content=OWN_HEADERS)
    assert answer.status_code == 201
    roles = [each["role"] for each in answer.json()["columns"]]
    assert roles == ["id", "title", "quantity", "unit", "baseline_price"]
    draft = market.buyer.rfq(answer.json()["id"])
    assert (draft.status, draft.title, draft.missing) == ("draft", "Safety", [])
    assert [(lot.mechanism, lot.baseline_price) for lot in draft.lots] == [
        ("clock", Decimal("6.40")),
        ("clock", Decimal("3.10")),
    ]


def test_the_answer_lists_the_rows_that_are_no_lots_and_the_sheet_gives_the_defaults(market):
    draft = market.buyer.import_sheet(sheets.BORDEREAU)
    assert (draft.title, draft.currency) == ("Détail quantitatif estimatif", "EUR")
    assert [each.row for each in draft.rows] == [1, 3, 6, 8, 9, 10]
    assert [each.rows for each in draft.warnings] == [[7]]
    assert refusal(market, OWN_HEADERS).errors[0].field == "currency"


def test_parameters_choose_the_worksheet_and_correct_the_reading(market):
    chosen = market.buyer.import_sheet(sheets.FILTERED, "EUR", options={"worksheet": "Packaging"})
    assert [lot.title for lot in chosen.lots] == ["Paper bags"]
    options = {"columns": {"C": "baseline_price"}, "hidden_rows": "read", "skip_rows": [2, 5]}
    corrected = market.buyer.import_sheet(sheets.FILTERED, "EUR", options=options)
    assert [str(lot.baseline_price) for lot in corrected.lots] == ["0.9", "0.2"]
    for query in ("columns=C", "columns=C:price", "skip_rows=x"):
        answer = market.http.post(f"/v1/imports/sheet?currency=EUR&{query}", content=OWN_HEADERS)
        assert answer.json()["errors"][0]["field"].startswith(query.partition("=")[0])


def test_a_sheet_with_a_fault_is_refused_by_its_cell_and_names_the_parameter_that_helps(market):
    problem = refusal(market, b'Item,Qty\nSand,"5,600"\n', "EUR")
    assert (problem.status, problem.errors[0].field) == (422, "B2")
    assert "decimal_mark" in problem.detail


def test_our_own_format_keeps_its_attributes_and_its_mechanisms(market):
    data = (
        b"lot,quantity,mechanism,attribute,level,value,opening price\n"
        b"a,5,,size,S,10\n,,,,L,12\nb,5,sealed,,,7\nc,5,,,,7,9\nTotal,,,,,145\n"
    )
    draft = market.buyer.import_sheet(data, "EUR")
    assert [lot.mechanism for lot in draft.lots] == ["clock", "sealed", "additive"]
    assert [level.value for level in draft.lots[0].attributes[0].levels] == [10, 12]
    assert [(each.row, each.kind) for each in draft.rows] == [(6, "total")]


def test_a_repeated_request_makes_one_draft(market):
    first, second = (
        market.buyer.import_sheet(OWN_HEADERS, "EUR", idempotency_key="one sheet") for _ in range(2)
    )
    assert first == second
