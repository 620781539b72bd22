"""Writing an RFQ in the form."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from attribid_lab.scenarios import shipped
from tests.market import scenario, with_many_lots

LEVELS = "lots[0].attributes[0].levels"
VALUE = f"{LEVELS}[0].value"
LEAST = {"title": "Pumps", "currency": "eur", VALUE: "100"}


def saved(market, page):
    assert page.path.startswith("/rfqs/"), page.text
    return market.buyer.rfq(page.path.rpartition("/")[2])


def sheet(text):
    return {"sheet": ("lots.csv", text.encode())}


def test_rows_are_added_and_removed_without_losing_what_was_typed(console, market):
    supplier = market.supplier()
    page = console.get("/").follow("New RFQ")
    typed = {"lots[0].attributes[0].name": "warranty", "lots[0].attributes[0].optional": "on"}
    typed |= {f"{LEVELS}[0].name": "1 year", f"{LEVELS}[1].name": "a slip"}
    page = page.press("Add a level", LEAST | typed | {"suppliers": supplier.id})
    page = page.press("Add a lot", {f"{LEVELS}[2].name": "3 years", f"{LEVELS}[2].value": "130"})
    page = page.press("Remove Lot 1, attribute 1, level 2")
    page = page.press("Save draft", {"lots[1].attributes[0].levels[1].value": "7"})

    rfq = saved(market, page)
    [warranty], [item] = (lot.attributes for lot in rfq.lots)
    assert [(k.name, k.value) for k in warranty.levels] == [("1 year", 100), ("3 years", 130)]
    assert (warranty.optional, item.name, item.levels[0].value) == (True, "item", 7)
    assert (rfq.currency, rfq.suppliers) == ("EUR", [supplier.id])


def test_numbers_are_read_as_typed_and_shown_back(console):
    form = console.get("/new")
    for typed, shown in {
        "4 080 000": "4_080_000",
        "4'080'000": "4_080_000",
        "1.234,50": "1_234.50",
        "1,234.50": "1_234.50",
        "12,5": "12.5",
        "€\u00a012.50": "12.50",
    }.items():
        assert f"as specified {shown} " in form.press("Save draft", LEAST | {VALUE: typed}).text


def test_a_refused_number_is_kept_with_its_fault_beside_it(console):
    form = console.get("/new")
    for typed, fault in {
        "1,234": "could be 1234 or 1.234",
        "12.3456": "decimals",
        "NaN": "not a number",
        "1e400": "exponent",
        "-5": "negative",
        "$5": "amounts here are in EUR",
    }.items():
        page = form.press("Save draft", LEAST | {VALUE: typed})
        assert (page.status, page.value(VALUE), page.value("title")) == (422, typed, "Pumps")
        assert fault in page.part(f"{VALUE}-fault")


def test_the_browsers_language_settles_a_number_with_two_readings(console):
    console.http.headers["Accept-Language"] = "de-DE"
    assert "1_234 " in console.get("/new").press("Save draft", LEAST | {VALUE: "1.234"}).text


def test_all_faults_are_shown_at_once_and_beside_the_row_after_a_blank_one(console):
    typed = {"currency": "XXQ", "round_seconds": "1.5", f"{LEVELS}[1].value": "lots"}
    page = console.get("/new").press("Save draft", typed)
    faults = set(page.tree.xpath("//*[@aria-invalid]/@name"))
    assert (faults, page.value(VALUE)) == ({"title", "currency", "round_seconds", VALUE}, "lots")


def test_a_time_is_in_the_zone_beside_it_and_must_be_certain(console, market):
    form, typed = console.get("/new"), LEAST | {"zone": "Europe/Berlin"}
    rfq = saved(market, form.press("Save draft", typed | {"opens_at": "2099-07-01T09:00"}))
    assert rfq.opens_at == datetime(2099, 7, 1, 7, tzinfo=UTC)
    page = form.press("Save draft", typed | {"opens_at": "2030-10-27T02:30"})
    assert "skipped or repeated" in page.part("opens_at-fault")


def test_bundles_with_ranges_imply_their_attributes(console, market):
    page = console.get("/new").press("List a bundle").press("List a bundle")
    first, second = "lots[0].bundles[0].", "lots[0].bundles[1]."
    typed = {"lots[0].mechanism": "bundle", VALUE: "", f"{second}value": "5"}
    typed |= {f"{first}levels": "speed: fast; colour: red", f"{second}levels": "speed: slow"}
    typed |= {f"{first}value_range.low": "8", f"{first}value_range.high": "9"}
    [lot] = saved(market, page.press("Save draft", LEAST | typed)).lots
    assert [(a.name, a.optional) for a in lot.attributes] == [("speed", False), ("colour", True)]
    assert (lot.bundles[0].value_range.high, lot.bundles[1].value) == (9, 5)


@pytest.mark.parametrize("name", shipped())
def test_saving_an_untouched_form_changes_nothing(console, market, name):
    console.http.headers["Accept-Language"] = "de"
    buyer = {"id": "plant-2", "name": "Plant 2"}
    lot = {"quantity": "1.234", "delivery_date": "2099-01-02", "description": "a\nb"}
    tender = market.draft(scenario(name, lot=lot, buyer=buyer, opens_at="2099-01-01T09:00:30Z"))
    before = market.buyer.rfq(tender.id).as_request()
    page = console.get(f"/rfqs/{tender.id}").follow("Edit").press("Save draft")
    assert saved(market, page).as_request() == before


def test_a_double_click_makes_one_rfq(console, sql):
    form, title = console.get("/new"), secrets.token_hex()

    def click(_):
        return form.press("Save draft", LEAST | {"title": title}, sheet("lot,value\nx,5")).path

    with ThreadPoolExecutor(4) as pool:
        paths = set(pool.map(click, range(4)))
    rows = sql.execute("SELECT id FROM rfqs WHERE title = %s", [title]).fetchall()
    assert [f"/rfqs/{each}" for (each,) in rows] == list(paths)


def test_a_sheets_faults_are_listed_by_cell_and_nothing_is_imported(console):
    page = console.get("/new").press("Save draft", LEAST, sheet("lot,value\na,5\nb,much\nc,-1"))
    assert page.tree.xpath("//ul[contains(@class, 'cells')]//b/text()") == ["B3", "B4"]
    assert (page.status, page.value(VALUE)) == (422, "100")


def test_a_sheet_outlasts_a_refusal_of_another_field(console, market):
    blank = {"sheet": ("lots.xlsx", console.http.get("/blank-sheet").content)}
    page = console.get("/new").press("Save draft", {"currency": "JPY"}, blank)
    rfq = saved(market, page.press("Save draft", {"title": "From a sheet"}))
    assert rfq.lots[0].attributes[0].levels[0].value == 800


def test_one_of_500_lots_is_edited_and_the_pages_list_a_part(console, market):
    tender = market.draft(with_many_lots(scenario(), 500))
    page = console.get(f"/rfqs/{tender.id}/edit").press("Edit Lot 321")
    page = page.press("Save draft", {"lots[320].quantity": "9"})
    quantities = [lot.quantity for lot in saved(market, page).lots]
    assert quantities == [Decimal(9 if n == 320 else 1) for n in range(500)]
    assert ("lot-499" in page.text, "lot-499" in page.follow("Last").text) == (False, True)


def test_a_copy_and_a_template_each_start_a_new_draft(console, market):
    name = f"a/b {secrets.token_hex(4)}"
    tender = market.draft(scenario(external_reference=name))
    original, terms = market.buyer.rfq(tender.id), console.get(f"/rfqs/{tender.id}")
    copy = saved(market, terms.follow("Make a copy").press("Save draft"))
    assert (copy.lots, copy.external_reference) == (original.lots, None)

    saving = terms.follow("Save as a template")
    listed = saving.press("Save the template", {"template": name})
    assert "taken" in saving.press("Save the template", {"template": name}).part("template-fault")
    page = listed.follow(f"Start an RFQ from {name}").press("Save draft", {"title": "Again"})
    assert saved(market, page).lots[0].attributes == original.lots[0].attributes
    assert name not in listed.press(f"Delete ({name})").text


@pytest.mark.parametrize("mechanism", ["additive", "bundle", "sealed"])
def test_a_preview_has_no_value_and_a_rehearsal_has_a_winner(console, market, mechanism):
    document = scenario(lot={"mechanism": mechanism})
    document["rfq"]["lots"][0]["attributes"][0]["levels"][0]["value"] = "97.31"
    terms = console.get(f"/rfqs/{market.draft(document).id}")
    preview = terms.follow("Preview").text
    assert ("97.31" in terms.text, "97.31" in preview) == (True, False)
    assert ("120.00" in preview) == (mechanism != "sealed")
    assert " won, with " in terms.follow("Rehearse").press("Rehearse").text


def test_the_second_of_two_editors_is_warned_once_and_keeps_what_it_typed(console, market):
    rfq = saved(market, console.get("/new").press("Save draft", LEAST))
    first, second = (console.get(f"/rfqs/{rfq.id}/edit") for _ in "12")
    for _double_click in "12":
        assert saved(market, first.press("Save draft", {"title": "First"})).title == "First"
    warned = second.press("Save draft", {"title": "Second"})
    assert "Somebody has changed this draft" in warned.text
    assert market.buyer.rfq(rfq.id).title == "First"
    assert saved(market, warned.press("Save draft")).title == "Second"


def test_what_was_typed_outlives_the_session(console, market, stack):
    console.http.headers["Origin"] = stack.rfq_url
    form = console.get("/new")
    console.get("/").press("Sign out")
    kept = form.press("Save draft", LEAST | {"description": '"<b>\nTwo lines'})
    assert (kept.status, "no longer signed in" in kept.text) == (401, True)
    console.sign_in(console.key["api_key"])
    kept = kept.press("Send it again")
    assert (kept.status, "now signed in as buyer" in kept.text) == (403, True)
    assert saved(market, kept.press("Send it again")).description == '"<b>\nTwo lines'

    console.http.headers["Origin"] = "https://elsewhere.example"
    assert "Send it again" not in form.press("Save draft", LEAST).buttons


def test_a_draft_warns_of_a_start_that_has_passed_and_of_mail_that_will_not_leave(console):
    times = {"opens_at": "2025-01-02T09:00", "due_at": "2025-01-01T09:00"}
    text = console.get("/new").press("Save draft", LEAST | times).text
    for warning in ("has passed", "before the bidding starts", "no invitation is sent"):
        assert warning in text
