"""The award summary and the Award tab: their figures, their reasons and where the award stands."""

import io
import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest

from attribid_formats.journal import verify
from attribid_rfq.standings import queries as standings
from attribid_rfq.standings import totals
from attribid_web.pages.rendering import amount
from tests.clock_lots import price
from tests.market import eventually, scenario
from tests.plan_rfqs import plan_scenario, solved
from tests.rfq.award_summary import awards
from tests.rfq.award_summary.awards import limit

GLOVES = {"ash": {"gloves": "3.00"}, "birch": {"gloves": "3.50"}}


def report_of(console, tender):
    return openpyxl.load_workbook(io.BytesIO(console.http.get(f"/rfqs/{tender.id}/report").content))


def pages(console, tender):
    """The Award tab, and the summary."""
    tab = console.get(f"/rfqs/{tender.id}")
    return tab, tab.follow("Summary to print")


def written(value):
    return amount(Decimal(value).quantize(Decimal("0.01"))).replace("\u202f", "_")


def assert_all_agree(console, tender):
    """The summary, the Award tab, the comparison and the report have one total and one saving."""
    tab, summary = pages(console, tender)
    facts = dict(report_of(console, tender)["Summary"].values)
    total, saving = written(facts["Total"]), written(abs(facts["Saving against price today"]))
    for shown in tab.part("standing"), summary.part("figures"):
        assert re.findall(r"([\d_.]+) (?:EUR|USD)", shown)[:2] == [total, saving]
    if tender.buyer.rfq(tender.id).plan_status != "chosen":
        compared = tender.market.http.get(f"/v1/rfqs/{tender.id}/comparison").json()["totals"]
        assert written(compared["spend"]) == total
        assert written(compared["baseline_saving"]).lstrip("-") == saving
    assert summary.part("journal-head") == verify(tender.journal()).head
    return summary


def assert_not_awarded(console, tender, label):
    tab, summary = pages(console, tender)
    assert tab.part("verdict") == label and summary.part("status").startswith(label)
    for shown in tab.part("standing"), tab.part("award"), summary.text:
        assert not re.search(r"Awarded|awarded, to|Award summary|Final|have gone out", shown)
        assert not re.search(r"(?:the winner|[Ii]t|and) is paid", shown)
    return tab, summary


def test_one_lot_with_options_has_its_figures_its_reasons_and_its_offers(market, console, store):
    tender = awards.laptops(market, buyer={"id": "works", "name": "Example <b>Works</b>"})
    _, summary = assert_not_awarded(console, tender, "Waiting for release")
    assert "would be paid" in summary.part("why-price")
    awards.decide(tender, "approved", "Within the budget")
    summary, lot = assert_all_agree(console, tender), tender.state()
    with store.work() as work:
        overview = totals.of_lots(standings.of_lots(work, tender.id))
    assert (overview.quoted_spend, overview.spend) == (lot.quoted_spend, lot.spend)
    assert summary.part("first-sheet").startswith("Example <b>Works</b> Award summary")
    assert summary.part("figures").endswith(
        f"Baseline (price today) 460_000.00 Best first quotes {written(lot.quoted_spend)} "
        f"Final price {written(lot.spend)}"
    )
    assert summary.part("why-supplier") == (
        "Maker made the best of 4 offers once the worth of options is counted, although Importer "
        "was cheaper."
    )
    assert summary.part("why-price") == (
        f"Maker is paid {written(lot.price)} EUR each, which is the price at which its offer "
        "just equals the next best one."
    )
    assert "Awarded Maker memory: 32 GB; warranty: 3 years" in summary.part("offers")
    assert 'approved the award of lot “14-inch business laptop”. Reason: "Within' in summary.text
    assert "opened the RFQ, decided on the award. Nobody intervened" in summary.part("people")


def test_many_lots_are_summed_up_and_the_rows_add_up(market, console):
    lots = {"lot-3": {"baseline_price": None}, "lot-4": {"baseline_price": "2.00"}}
    tender = awards.finished(awards.many_lots(market, 24, lots=lots))
    summary = assert_all_agree(console, tender)
    assert "in 23 of these 24 lots" in summary.part("figures")
    assert summary.part("flagged").startswith("1 lot with a warning Part 4: The price of 3.00 EUR")
    assert "The report has all 24." in summary.part("lots")
    assert "2 other suppliers" in summary.part("winners")
    total = sum(each.spend for each in market.buyer.awards(tender.id))
    for cells in "//*[@id='lots']//tbody/tr/td[4]", "//*[@id='winners']//tbody/tr/td[3]":
        found = [Decimal(summary.words(each)) for each in summary.tree.xpath(cells)]
        assert sum(found) == total and len(found) < 24
    assert summary.part("why-price") == "Each supplier is paid its own quote."


def test_a_split_lot_in_two_currencies_has_each_winners_own_total(market, console):
    tender = awards.split_in_two_currencies(market)
    summary, (_, birch) = assert_all_agree(console, tender), market.buyer.awards(tender.id)
    assert summary.part("why-supplier").endswith("150 from Ash and 50 from Birch.")
    assert summary.part("why-price").endswith("or the limit (Ash), or its own quote (Birch).")
    assert f"{written(birch.spend)} {written(birch.total)} GBP" in summary.part("winners")
    console.http.headers["Accept-Language"] = "de"
    assert "Baseline (price today) 1.400,00" in pages(console, tender)[1].part("figures")


@pytest.mark.parametrize(
    ("mechanism", "why"), [("additive", "its own last bid"), ("sealed", "equals the next best one")]
)
def test_a_lot_for_bots_has_the_reason_of_its_mechanism(market, console, mechanism, why):
    lot = {"mechanism": mechanism, "baseline_price": "300"}
    tender = awards.finished(awards.opened(market, scenario(lot=lot, fallback_seconds=3600)))
    # The worker releases the orders a moment after the end, and that adds to the journal.
    summary = assert_all_agree(console, awards.with_orders(tender))
    assert summary.part("why-price").endswith(f"{why}.")
    assert "Its own first offer" in summary.part("figures")
    market.buyer.record_failure(tender.id, tender.state().winner, "Insolvent")
    [offer] = market.buyer.fallbacks(tender.id).offers
    awards.accept_offers(tender, next(x for x in tender.suppliers if x.id == offer.supplier))
    awards.with_orders(tender, 2)
    assert assert_all_agree(console, tender).part("why-price").endswith("as the runner-up.")


def test_a_tie_and_an_adjustment_are_not_called_the_cheapest(market, console):
    quotes = {"ash": {"a": "3", "b": "3", "c": "2", "d": "3"}, "birch": {"a": "3", "b": "2.9"}}
    quotes |= {"cedar": {"c": "1.9"}}
    tender = awards.quoted(market, quotes, suppliers={"cedar": {"adjustment": {"percent": "20"}}})
    assert pages(console, tender)[1].part("why-supplier") == (
        "The best available offer is the first in a tie in 1 lot, the cheapest in 1 lot, "
        "the best once adjustments are counted in 1 lot and the only valid one in 1 lot."
    )


def test_a_plan_has_its_reason_and_what_its_rules_cost(market, console):
    tender = awards.by_plan(market, hold_orders=True, lots={"tape": {"title": "Tape 6.10"}})
    summary = console.get(f"/rfqs/{tender.id}/summary")
    assert summary.part("status").startswith("No plan is chosen yet") and "EUR" not in summary.text
    awards.choose(tender, "one_supplier", "One delivery")
    assert_not_awarded(console, tender, "Waiting for release")
    summary = assert_all_agree(console, tender)
    assert summary.part("why-supplier").endswith("was chosen for this reason: “One delivery”")
    assert "1 winner. What that costs 140.00 EUR more than the best offer" in summary.part("plan")

    awards.decide(tender, "rejected", "Too expensive")
    lines = [{"lot": "tape", "winners": []}]
    changed = market.buyer.change_plan(
        tender.id, solved(tender)["best_per_line"].id, {"lines": lines}
    )
    market.buyer.choose_plan(tender.id, changed.id, "We have tape")
    left_out = "Tape 6.10 It had an acceptable offer, but the chosen plan leaves it out."
    assert all(left_out in each.part("no-trades") for each in pages(console, tender))
    awards.decide(tender, "approved")
    summary = assert_all_agree(console, tender)
    assert left_out in summary.part("no-trades") and "Changed by hand" in summary.part("plan")
    assert "Their own first offers 1_400.00 Final price 1_400.00" in summary.part("figures")
    assert 'rejected the chosen plan. Reason: "Too expensive"' in summary.part("approval")


def test_offers_that_lapsed_are_no_award(market, console):
    tender = awards.by_plan(market, GLOVES, binding=1)
    eventually(lambda: market.buyer.rfq(tender.id).plan_status == "lapsed")
    _, summary = assert_not_awarded(console, tender, "The offers lapsed")
    assert "stopped binding before a plan was awarded" in summary.part("no-trades")


def test_a_withheld_or_rejected_award_does_not_read_as_awarded(market, console, console_of):
    tender = awards.quoted(market, GLOVES, hold_orders=True, lots={"tape": {}})
    awards.decide(tender, "rejected", "No budget")
    _, summary = assert_not_awarded(console, tender, "Withheld")
    assert "“No budget”" in summary.part("status") and "Saving, not made" in summary.text
    assert "Ash would have been paid 3.00 EUR" in summary.part("why-price")

    approver = console_of("approver")
    tender = awards.quoted(market, GLOVES, requires_approval=True)
    assert_not_awarded(console, tender, "Waiting for approval")
    approver.get(f"/rfqs/{tender.id}").press("Reject", {"reason": "No budget"})
    assert_not_awarded(console, tender, "Rejected")
    facts = dict(report_of(console, tender)["Summary"].values)
    assert facts["Lots awarded"] == 0 and facts["Approval"].startswith("Rejected")


def test_an_award_in_its_standstill_or_stopped_there_is_not_awarded(market, console):
    tender = awards.quoted(market, GLOVES, hold_orders=True, standstill_seconds=3600)
    awards.decide(tender, "approved")
    assert_not_awarded(console, tender, "In standstill")
    market.buyer.stop_award(tender.id, "A review was filed")
    assert_not_awarded(console, tender, "Stopped in its standstill")


def test_a_fall_back_is_awarded_only_once_the_runner_up_has_its_order(market, console):
    tender = awards.quoted(market, GLOVES, hold_orders=True, fallback_seconds=3600)
    ash, birch = tender.suppliers
    awards.decide(tender, "approved")
    market.buyer.record_failure(tender.id, ash.id, "It cannot deliver")
    _, summary = assert_not_awarded(console, tender, "Not settled: a winner has failed")
    assert "The winner failed" in summary.part("no-trades")
    awards.accept_offers(tender, birch)
    assert_not_awarded(console, tender, "Not settled: a winner has failed")
    awards.decide(tender, "approved")
    summary = assert_all_agree(console, tender)
    assert summary.part("status").startswith("Awarded. The order has gone out")
    assert "must be cancelled" in summary.part("status")
    assert summary.part("why-supplier").endswith("took the place of a winner that failed.")
    assert "Its own first offer 700.00 Final price 700.00" in summary.part("figures")
    assert "Failed Ash" in summary.part("offers") and "Awarded Birch" in summary.part("offers")


def test_each_lot_without_a_trade_says_why(market, console):
    reasons = {
        "silent": "Nobody quoted.",
        "declined": "Nobody quoted: 1 supplier left it blank or declined.",
        "expensive": "Every offer was above the price limit.",
        "cancelled": "It was cancelled: “Not needed”",
        "excluded": "Every supplier that quoted was disqualified.",
        "voided": "Every offer was voided, and no new one was made.",
    }
    lots = {lot: {} for lot in reasons} | {"expensive": limit("1.00")}
    tender = awards.quoting(market, GLOVES | {"cedar": {}}, lots=lots)
    ash, birch, cedar = tender.suppliers
    for supplier, lot in [
        (ash, "gloves"),
        (ash, "expensive"),
        (birch, "expensive"),
        (ash, "voided"),
        (cedar, "excluded"),
    ]:
        supplier.bid(tender.id, lot, {"round": 1, "prices": price("3")})
    ash.leave(tender.id, "declined", 1)
    market.buyer.cancel_lot(tender.id, "cancelled", "Not needed")
    market.buyer.void(tender.id, "voided", ash.id, 1, "A typing error")
    market.buyer.disqualify(tender.id, cedar.id, "No certificate")
    market.buyer.close_rounds(tender.id, 1)
    tender.ended()
    tab, summary = pages(console, tender)
    for lot, reason in reasons.items():
        assert f"{lot.capitalize()} {reason}" in tab.part("no-trades")
        assert reason in tab.part("award")
    assert "Silent Nobody quoted." in summary.part("no-trades")
    assert "For 3 more lots with other reasons" in summary.part("no-trades")
    rows = report_of(console, tender)["Awards"].values
    assert reasons.items() <= {row[0]: row[-1] for row in rows}.items()
    with zipfile.ZipFile(io.BytesIO(market.buyer.archive(tender.id))) as archive:
        archived = openpyxl.load_workbook(io.BytesIO(archive.read("report.xlsx")))
    assert [list(each.values) for each in archived] == [
        list(each.values) for each in report_of(console, tender)
    ]


def test_too_few_bidders_are_the_reason_and_their_prices_stay_sealed(market, console):
    tender = awards.quoted(market, GLOVES | {"cedar": {}}, min_bidders=3)
    for page in assert_not_awarded(console, tender, "No award"):
        assert "Fewer than the minimum of 3 suppliers" in page.text and "3.50" not in page.text


def test_a_lot_for_bots_says_that_its_final_offer_was_refused(market, console):
    tender = market.open()
    first, *others = tender.suppliers
    tender.answer(first)
    for each in others:
        each.leave(tender.id, tender.lot, 1)
    state = tender.after_round(1)
    assert state.phase == "final_offer"
    first.leave(tender.id, tender.lot, state.round)
    tender.ended()
    assert "did not accept the final offer" in pages(console, tender)[1].part("no-trades")


def test_a_lot_for_bots_says_that_nobody_bid_after_its_restart(market, console):
    tender = market.open()
    leader = tender.play_round().leader
    market.buyer.disqualify(tender.id, leader, "No certificate")
    market.buyer.close_round(tender.id, tender.lot, tender.state().round)
    tender.ended()
    assert "started again" in pages(console, tender)[1].part("no-trades")


def test_an_rfq_that_was_cancelled_before_its_start_says_so(market, console):
    tender = market.open(scenario(opens_at="2099-01-01T00:00:00Z"))
    market.buyer.cancel_rfq(tender.id, "No budget")
    for page in assert_not_awarded(console, tender, "Cancelled"):
        assert "It was cancelled: “No budget”" in page.text


def test_the_approver_reads_the_result_and_the_interventions_first(market, console_of):
    approver = console_of("approver")
    tender = awards.quoting(market, GLOVES, requires_approval=True, journal_format=2)
    ash, birch = tender.suppliers
    assert approver.get(f"/rfqs/{tender.id}/summary").status == 409
    market.buyer.enter_bid(
        tender.id, "gloves", ash.id, {"round": 1, "prices": price("3")}, "Phoned"
    )
    key = market.http.post(f"/v1/suppliers/{birch.id}/key").json()["api_key"]
    market.supplier_client(key).bid(tender.id, "gloves", {"round": 1, "prices": price("4")})
    market.buyer.announce(tender.id, "Hello")
    market.buyer.close_rounds(tender.id, 1)
    tender.ended()
    tab, summary = pages(approver, tender)
    wanted = ["standing", "interventions", "orders", "award"]
    assert [each for each in tab.tree.xpath("//section/@id") if each in wanted] == wanted
    for shown in (
        tab.tree.get_element_by_id("interventions"),
        summary.tree.get_element_by_id("people"),
    ):
        labels = [each.text for each in shown.find_class("badge")]
        assert labels == ["Bid with a new key", "Entered bid", "New key", "Early close"]
    assert "entered a bid for Ash in round 1 of lot “Gloves”" in tab.part("interventions")
    assert "4 interventions" in tab.part("orders")
    assert "were made with a key, which local admin issued" in tab.part("interventions")
    assert "key_" not in tab.part("page") + summary.text
    assert "key_" in tab.follow("All activity").part("activity")


def test_two_keys_with_the_same_name_keep_their_ids(market, console):
    tender = awards.quoting(market, GLOVES)
    keys = [market.buyer.create_key("Buying", "buyer") for _ in range(2)]
    for key in keys:
        market.buyer_client(key.api_key).extend(tender.id, 60)
    people = pages(console, awards.finished(tender))[1].part("people")
    assert all(f"Buying ({key.id}) intervened once" in people for key in keys)


def test_links_made_before_the_opening_are_one_line_and_no_intervention(market, console):
    tender = market.draft(plan_scenario(GLOVES, award_by_plan=None))
    console.get(f"/rfqs/{tender.id}").press("Get the suppliers' links")
    market.buyer.open_rfq(tender.id)
    market.buyer.invitation_link(tender.id, tender.suppliers[0].id)
    tab, summary = pages(console, awards.finished(tender))
    assert tab.part("interventions").startswith("1 intervention ")
    for shown in tab.part("interventions"), summary.part("people"):
        assert "Before the opening, 2 links were made" in shown and shown.count("New link") == 1


def test_an_order_that_peppol_cannot_take_says_what_to_add_and_where(market, console):
    tender = awards.quoted(market, GLOVES)
    refused = console.get(f"/rfqs/{tender.id}").follow("Peppol")
    assert refused.status == 409 and "Ash has no Peppol id." in refused.part("lacks")
    assert refused.follow("Add the supplier's details").path.endswith("/peppol")
