"""Writing an RFQ in the form."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from attribid_lab.scenarios import shipped
from attribid_rfq.drafts.defaults import quotes_deadline
from attribid_schemas.rfqs import LotSpec, RfqRequest, price_only
from tests.market import scenario, with_many_lots

CHOICES = "lots[0].options[0].choices"
VALUE = "lots[0].base.value"
OPEN = "Options and details of lot 1"
LEAST = {"title": "Pumps", "currency": "eur", VALUE: "100"}


def saved(market, page):
    assert page.path.startswith("/rfqs/"), page.text
    return market.buyer.rfq(page.path.rpartition("/")[2])


def sheet(text):
    return {"sheet": ("lots.csv", text.encode())}


def test_a_new_draft_is_for_people_and_needs_no_limit(console, market):
    console.http.cookies["attribid_zone"] = "Asia/Tokyo"
    typed = {"lots[0].title": "Gloves", "lots[0].quantity": "200", "lots[0].baseline_price": "6.40"}
    page = console.get("/").follow("New RFQ").press("Save draft", LEAST | typed | {VALUE: ""})
    rfq = saved(market, page)
    [lot] = rfq.lots
    assert (lot.mechanism, lot.attributes, rfq.missing) == ("clock", price_only(None), [])
    assert (rfq.hold_orders, rfq.reminders, rfq.round_seconds) == (True, True, 900)
    assert rfq.grace_seconds == 300
    due = rfq.first_round_closes_at.astimezone(ZoneInfo("Asia/Tokyo"))
    assert (due.hour, due.weekday() < 5, due > rfq.created_at) == (14, True, True)
    assert "Price today 6.40 1_280.00 EUR in all" in page.part("lots")


def test_quotes_are_due_on_the_third_working_day():
    thursday = datetime(2027, 3, 4, 23, 30, tzinfo=UTC)
    assert quotes_deadline(UTC, thursday) == datetime(2027, 3, 9, 14, tzinfo=UTC)
    in_berlin = quotes_deadline(ZoneInfo("Europe/Berlin"), thursday)
    assert in_berlin == datetime(2027, 3, 10, 13, tzinfo=UTC)


@pytest.mark.parametrize(
    ("typed", "mechanism", "max_rounds"),
    [
        ({"format": "one_quote"}, "clock", 1),
        ({"format": "bots"}, "additive", None),
        ({"format": "bots", "mechanism": "sealed"}, "sealed", None),
    ],
)
def test_a_format_is_chosen_by_its_purpose(console, market, typed, mechanism, max_rounds):
    page = console.get("/new").press("Save draft", LEAST | typed)
    rfq = saved(market, page)
    assert (rfq.lots[0].mechanism, rfq.max_rounds) == (mechanism, max_rounds)
    assert page.follow("Edit").tree.xpath("//*[@name='format'][@checked]/@value") == [
        typed["format"]
    ]


def test_options_add_to_the_base_price_and_rows_change_without_losing_anything(console, market):
    typed = {"lots[0].quantity": "400", "lots[0].baseline_price": "1100", VALUE: "1200"}
    page = console.get("/new").press(OPEN, LEAST | typed).press("Add an option")
    typed = {"lots[0].options[0].name": "warranty"}
    typed |= {f"{CHOICES}[0].name": "1 year", f"{CHOICES}[1].name": "a slip"}
    page = page.press("Add a choice", typed)
    page = page.press("Add a lot", {f"{CHOICES}[2].name": "3 years", f"{CHOICES}[2].value": "130"})
    page = page.press("Remove Lot 1, option 1, choice 2")
    assert page.part("lots[0]-total") == "440_000.00"
    assert "1_200 to 1_330" in page.part("lots[0]-limits")
    assert "480_000.00 to 532_000.00 EUR" in page.part("lots[0]-limits")
    page = page.press("1 option and details of lot 1")
    assert not page.tree.xpath("//input[contains(@name, 'choices')]")

    laptops, other = saved(market, page.press("Save draft", {"lots[1].title": "Bags"})).lots
    base, warranty = laptops.attributes
    assert [(k.name, k.value) for k in warranty.levels] == [("1 year", 0), ("3 years", 130)]
    assert ([base], other.id, other.title) == (price_only(Decimal(1200)), "2", "Bags")


def test_a_fault_in_closed_details_opens_them_and_stands_beside_its_field(console):
    page = console.get("/new").press(OPEN, LEAST).press("Add an option")
    typed = {"lots[0].options[0].name": "size", f"{CHOICES}[1].value": "0.001"}
    typed |= {f"{CHOICES}[0].name": "S", f"{CHOICES}[1].name": "L"}
    page = page.press("1 option and details of lot 1", typed).press("Save draft")
    assert "decimals" in page.part(f"{CHOICES}[1].value-fault")


def test_lengths_of_time_are_typed_with_a_unit(console, market):
    form, typed = console.get("/new"), LEAST | {"first_round": "for", "first_round_seconds": "2"}
    typed |= {"round_seconds": "1.5", "round_seconds.unit": "hours", "grace_seconds": ""}
    page = form.press("Save draft", typed)
    rfq = saved(market, page)
    assert (rfq.first_round_seconds, rfq.first_round_closes_at) == (2 * 86400, None)
    assert (rfq.round_seconds, rfq.grace_seconds) == (5400, 0)
    assert "First round 2 days" in page.part("rules")
    refused = form.press("Save draft", typed | {"first_round_seconds": "91"})
    assert "at most 90 days" in refused.part("first_round_seconds-fault")


@pytest.mark.parametrize(
    ("field", "label"),
    [
        ("publish_values", "Tell suppliers what the options are worth"),
        ("show_rank", "Show each supplier its rank"),
        ("pricing", "Pay winners their own lowest price"),
    ],
)
def test_a_setting_that_bots_cannot_use_is_refused_under_its_label(console, field, label):
    page = console.get("/new").press("Save draft", LEAST | {"format": "bots", field: "on"})
    assert page.tree.xpath(f"//li/a[@href='#{field}']/text()") == [label]
    assert "Has no use" in page.part(f"{field}-fault")


def test_the_preview_says_that_a_drawn_opening_price_gives_only_an_estimate(console):
    draft = console.get("/new").press("Save draft", LEAST | {"format": "bots"})
    assert "It can estimate your limit" in draft.follow("Preview").text


def test_a_lot_is_split_and_a_supplier_gets_a_currency_and_an_adjustment(console, market):
    supplier = market.supplier()
    typed = {"lots[0].split": "on", "lots[0].max_share": "60", "lots[0].quantity": "10"}
    typed |= {"show_rank": "on", "pricing": "on"}
    draft = console.get("/new").press(OPEN).press("Save draft", LEAST | typed)
    assert "guarantees do not apply" in draft.part("advice")
    draft = draft.press("Add without opening", {"suppliers": supplier.id})
    typed = {"suppliers[0].currency": "gbp", "suppliers[0].adjustment": "2.5"}
    form = draft.follow("Set currencies and adjustments")
    page = form.press("Save draft", typed | {"suppliers[0].kind": "percent_for"})
    assert "has no rate" in page.part("suppliers[0].currency-fault")
    page = page.press("Save draft", {"rates[0].currency": "GBP", "rates[0].rate": "1.17"})

    rfq = saved(market, page)
    terms = rfq.supplier_terms[supplier.id]
    assert (terms.currency, terms.adjustment.percent) == ("GBP", Decimal("-2.5"))
    assert (rfq.lots[0].max_share, rfq.exchange_rates) == (Decimal("0.6"), {"GBP": Decimal("1.17")})
    assert (rfq.show_rank, rfq.publish_values, rfq.pricing) == (True, None, "own_price")
    assert "quotes in GBP · 2.5% in its favour" in page.part("opening")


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
        assert (
            f"Most you would pay {shown} " in form.press("Save draft", LEAST | {VALUE: typed}).text
        )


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


def test_the_browsers_language_settles_a_number_with_two_readings(console, market):
    console.http.headers["Accept-Language"] = "de-DE"
    page = console.get("/new").press("Save draft", LEAST | {VALUE: "1.234"})
    assert saved(market, page).lots[0].attributes == price_only(Decimal(1234))


def test_all_faults_are_shown_at_once_and_beside_the_row_after_a_blank_one(console):
    typed = {"currency": "XXQ", "round_seconds": "0.001", "lots[1].base.value": "lots"}
    page = console.get("/new").press("Add a lot").press("Save draft", typed)
    faults = set(page.tree.xpath("//*[@aria-invalid]/@name"))
    assert (faults, page.value(VALUE)) == ({"title", "currency", "round_seconds", VALUE}, "lots")


def test_a_time_is_in_the_zone_beside_it_and_must_be_certain(console, market):
    form, typed = console.get("/new"), LEAST | {"zone": "Europe/Berlin", "first_round": "same"}
    rfq = saved(market, form.press("Save draft", typed | {"opens_at": "2099-07-01T09:00"}))
    assert rfq.opens_at == datetime(2099, 7, 1, 7, tzinfo=UTC)
    page = form.press("Save draft", typed | {"opens_at": "2030-10-27T02:30"})
    assert "skipped or repeated" in page.part("opens_at-fault")


def test_a_draft_that_starts_in_a_repeated_hour_is_saved_unchanged(console, market):
    start = datetime(2030, 10, 27, 1, 30, tzinfo=UTC)  # The second 02:30 of that night in Berlin.
    tender = market.draft(scenario(opens_at=start.isoformat()))
    console.http.cookies.set("attribid_zone", "Europe/Berlin")
    page = console.get(f"/rfqs/{tender.id}/edit").press("Save draft")
    assert saved(market, page).opens_at == start


def test_a_long_title_is_shortened_to_a_name_that_a_template_can_have(console):
    title = f"{secrets.token_hex(4)} {'pump ' * 40}".strip()
    draft = console.get("/new").press("Save draft", LEAST | {"lots[0].title": title})
    page = draft.follow("Save as a template").press("Save the template")
    assert (page.path, title[:90] in page.text) == ("/templates", True)


def test_a_sheet_follows_the_rfqs_price_decimals(console, market):
    form, lots = console.get("/new"), sheet("lot,value,increment\nscrew,0.0135,0.0001")
    assert "more decimals than the lot's 2" in form.press("Save draft", LEAST, lots).text
    rfq = saved(market, form.press("Save draft", LEAST | {"price_decimals": "4"}, lots))
    assert (rfq.price_decimals, rfq.lots[0].price_decimals) == (4, None)
    assert rfq.lots[0].attributes == price_only(Decimal("0.0135"))
    page = form.press("Save draft", LEAST | {"price_decimals": "0"}, sheet("lot,value\na,1.5"))
    assert "B2 1.5 has more decimals than the lot's 0" in page.text


def test_bundles_with_ranges_imply_their_attributes(console, market):
    page = console.get("/new").press(OPEN).press("List a combination").press("List a combination")
    first, second = "lots[0].combinations[0].", "lots[0].combinations[1]."
    typed = {"format": "bots", "mechanism": "bundle", VALUE: "", f"{second}value": "5"}
    typed |= {f"{first}choices": "speed: fast; colour: red", f"{second}choices": "speed: slow"}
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


@pytest.mark.parametrize("kind", ["quotes", "by plan", "mixed"])
def test_editing_a_draft_from_the_api_loses_no_field(console, market, kind):
    console.http.cookies["attribid_zone"] = "America/New_York"
    one, other = market.supplier().id, market.supplier().id
    sizes = {"name": "size", "levels": [{"name": "S", "value": "0"}, {"name": "L", "value": "3"}]}
    frame = {"name": "frame", "levels": [{"name": "steel"}]}
    full = {"id": "full", "title": "T", "description": "D", "quantity": "10.50", "unit": "KGM"}
    full |= {"item_code": "I", "category": "C", "delivery_date": "2099-01-02", "price_basis": 100}
    full |= {"baseline_price": "0", "increment": "0.5", "price_decimals": 3, "max_rounds": 4}
    full |= {"split": True, "max_share": "0.333333", "publish_values": False, "show_rank": True}
    full |= {"pricing": "own_price", "attributes": [frame, sizes | {"optional": True}]}
    bare = [{"name": "size", "levels": [{"name": "S"}, {"name": "L"}]}]
    lots = [
        full,
        {"id": "base last", "split": False, "attributes": [sizes, frame]},
        {"id": "listed", "attributes": bare, "bundles": [{"levels": {"size": "L"}}]},
        {"id": "plain", "attributes": price_only(None)},
    ]
    rfq = {"title": "All", "description": "D", "currency": "EUR", "suppliers": [other, one]}
    rfq |= {"external_reference": secrets.token_hex(), "buyer": {"id": "b", "name": "B"}}
    rfq |= {"round_seconds": 61, "grace_seconds": 7200, "answer_seconds": 86400, "max_rounds": 1}
    rfq |= {"close_early": False, "requires_approval": True, "hold_orders": True, "in_step": False}
    rfq |= {"reminders": False, "publish_values": True, "show_rank": False, "pricing": "clock"}
    rfq |= {"random_opening_prices": True, "journal_format": 2}
    # New York's clocks show this time twice.
    rfq |= {"opens_at": "2030-11-03T05:30:00Z", "due_at": "2099-01-01T09:00:30Z"}
    rfq |= {"price_decimals": 0, "lots": [lot | {"mechanism": "clock"} for lot in lots]}
    address = {"name": "Depot", "lines": ["Gate 2", "Quay 1"], "postcode": "20457", "country": "DE"}
    rfq["delivery"] = {"address": address, "incoterm": "DAP", "place": "Hamburg", "notes": "N"}
    rfq |= {"lot_deliveries": {"full": {"incoterm": "EXW"}}, "payment_terms": "30 days net"}
    if kind == "mixed":
        level = {"name": "x", "value": "5", "opening_price": "9"}
        ranged = [{"name": "a", "levels": [level | {"value_range": {"low": "1", "high": "7"}}]}]
        rfq["lots"].append({"id": "bots", "mechanism": "bundle", "attributes": ranged})
        rfq["first_round_seconds"] = 90
    else:
        own = {"currency": "JPY", "adjustment": {"amount": "-1.234", "lots": ["full", "base last"]}}
        rfq["supplier_terms"] = {one: own, other: {"adjustment": {"percent": "0"}}}
        rfq["exchange_rates"] = {"JPY": "0.000000006123", "GBP": "1.175"}
        rfq["first_round_closes_at"] = "2099-01-01T00:00:00Z"
        rfq |= {"debriefing": "gap", "standstill_seconds": 864000, "min_bidders": 2}
        rfq["fallback_seconds"] = 172800
        assert set(RfqRequest.model_fields) - set(rfq) == {"first_round_seconds", "award_by_plan"}
        assert (set(LotSpec.model_fields) - set(rfq["lots"][0])) == {"bundles"}
    if kind == "by plan":
        plan = {"offers_binding_seconds": 5400, "incumbents": [one], "fixed_costs": {other: "7.50"}}
        rfq |= {"award_by_plan": plan, "in_step": True, "pricing": "plan", "fallback_seconds": None}
        rfq["lots"][0]["pricing"] = None
    before = market.buyer.create_rfq(RfqRequest.model_validate(rfq))
    form = console.get(f"/rfqs/{before.id}/edit")
    for page in (form, form.press("1 option and details of lot 1")):
        assert saved(market, page.press("Save draft")).as_request() == before.as_request()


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
    page = console.get(f"/rfqs/{tender.id}/edit").press("2 options and details of lot 321")
    page = page.press("Save draft", {"lots[7].quantity": "9", "lots[320].item_code": "X"})
    lots = saved(market, page).lots
    assert [lot.quantity for lot in lots] == [Decimal(9 if n == 7 else 1) for n in range(500)]
    assert [lot.id for lot in lots if lot.item_code] == ["lot-320"]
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
    assert (original.grace_seconds, saved(market, page).grace_seconds) == (0, 300)
    assert name not in listed.press(f"Delete ({name})").text


@pytest.mark.parametrize("mechanism", ["additive", "bundle", "sealed"])
def test_a_preview_has_no_value_and_a_rehearsal_has_a_winner(console, market, mechanism):
    document = scenario(lot={"mechanism": mechanism})
    document["rfq"]["lots"][0]["attributes"][0]["levels"][0]["value"] = "97.31"
    terms = console.get(f"/rfqs/{market.draft(document).id}")
    preview = terms.follow("Preview").text
    assert ("97.31" in terms.text, "97.31" in preview) == (True, False)
    assert ("120.00" in preview) == (mechanism != "sealed")
    assert ("can work out your limit" in preview) == (mechanism != "sealed")
    rehearsal = terms.follow("Rehearse").press("Rehearse")
    assert " won at " in rehearsal.text
    assert rehearsal.press("Try other costs").value("seed") == "2"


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
