"""Quotes and price rounds in the console, from the overview to the released orders."""

import io
import re
import secrets
from decimal import Decimal

import openpyxl
import pytest

from attribid_schemas import LotMove, MovesRequest
from attribid_schemas.rfqs import price_only
from tests.market import eventually

JARGON = re.compile(r"\b(payoffs?|levels?|additive|awaited)\b", re.IGNORECASE)
PRICE_ONLY = [each.model_dump(mode="json") for each in price_only(None)]
LOTS = [
    {"id": "gloves", "quantity": "200", "baseline_price": "6.40", "split": True},
    {"id": "glasses", "quantity": "50", "baseline_price": "3.10"},
]


class Auction:
    """Two lots and three suppliers. The second quotes in pounds, which are worth two euros."""

    def __init__(self, market, console, **changes):
        self.buyer, self.console = market.buyer, console
        self.suppliers = self.near, self.far, self.slow = [market.supplier(n) for n in "abc"]
        rfq = {"title": "Safety", "currency": "EUR", "hold_orders": True, "round_seconds": 900}
        rfq |= {"first_round_closes_at": "2099-01-01T00:00:00Z", "exchange_rates": {"GBP": "2"}}
        rfq |= {"suppliers": [each.id for each in self.suppliers]}
        rfq |= {"supplier_terms": {self.far.id: {"currency": "GBP"}}}
        rfq |= {"lots": [lot | {"mechanism": "clock", "attributes": PRICE_ONLY} for lot in LOTS]}
        self.id = self.buyer.create_rfq(rfq | changes).id
        self.path = f"/rfqs/{self.id}"

    def page(self, lot=None):
        return self.console.get(f"{self.path}/lots/{lot}" if lot else self.path)

    def state(self):
        return self.buyer.lot(self.id, "gloves")

    def quote(self, supplier, gloves, glasses=None, **more):
        def move(lot, price, **more):
            bid = {"round": 1, "prices": {"item": {"as specified": price}}, **more}
            return LotMove(lot=lot, bid=bid)

        moves = [move("gloves", gloves, **more), *([move("glasses", glasses)] if glasses else [])]
        sent = MovesRequest(moves=moves, all_or_none=True, no_bid_on_others=True)
        url = f"/v1/supplier/rfqs/{self.id}/moves"
        supplier.http.post(url, json=sent.model_dump(mode="json")).raise_for_status()

    def open_with_two_quotes(self):
        self.buyer.open_rfq(self.id)
        self.quote(self.near, "6.00", "3.50", capacity="150")
        self.quote(self.far, "3.10")

    def close_round(self):
        number = self.state().round
        self.page().follow("Close the round now…").press("Close the round")
        self.wait_for_the_close_of(number)

    def wait_for_the_close_of(self, number):
        lots = lambda: self.buyer.lots(self.id)  # noqa: E731
        eventually(lambda: all(lot.round > number or not lot.phase for lot in lots()))


@pytest.fixture
def auction(market, console):
    return Auction(market, console)


def test_quotes_stay_sealed_and_the_buyer_starts_the_price_rounds_once_all_are_in(auction):
    auction.open_with_two_quotes()
    page = auction.page()
    assert "Answered 2 of 3" in page.part("standing")
    assert f"{auction.slow.id} Ltd 2 lots to answer not answered yet" in page.part("bidders")
    assert "Start the price rounds now" not in page.buttons
    shown = [page, auction.page("gloves"), auction.page("gloves/rounds/1")]
    assert [(each.status, "6.00" in each.text) for each in shown] == [(200, False)] * 3

    auction.quote(auction.slow, "7.00", "3.60")
    auction.page().press("Start the price rounds now")
    auction.wait_for_the_close_of(1)
    page, lots = auction.page(), auction.buyer.lots(auction.id)
    spend, saving = sum(lot.spend for lot in lots), sum(lot.baseline_saving for lot in lots)
    assert (spend, saving) == (Decimal("1385.00"), Decimal("50.00"))
    assert "Best offers 1_385.00 EUR" in page.part("standing")
    assert "Saving 50.00 EUR 3.5% under today's price" in page.part("standing")
    assert "6.00 3.10 GBP 1_210.00 70.00 5.5%" in page.part("lots")
    assert "3.50 175.00 \N{MINUS SIGN}20.00" in page.part("lots")
    assert "Round 2 of at most 6" in page.part("standing")


def test_the_offers_by_round_show_a_foreign_price_in_both_currencies(auction):
    auction.open_with_two_quotes()
    auction.close_round()
    near, far = (f"{each.id} Ltd" for each in (auction.near, auction.far))
    for shown in auction.page("gloves").part("rounds"), auction.page("gloves/rounds/1").text:
        assert f"{near} 6.00 (winning) {far} GBP 3.10 (winning) 6.20 EUR" in shown
    assert "unless a supplier has another currency" in auction.page("gloves/rounds/1").text
    assert "another currency" not in auction.page("glasses/rounds/2").text


def test_a_lots_controls_reach_all_lots_that_share_its_round(auction):
    auction.open_with_two_quotes()
    before = auction.state().closes_at
    page = auction.page("gloves").press("Extend by 5 min")
    moved = {(lot.closes_at - before).total_seconds() for lot in auction.buyer.lots(auction.id)}
    assert (moved, page.path) == ({300}, f"{auction.path}/lots/gloves")
    assert "Paused" in page.press("Pause").part("standing")
    assert {lot.status for lot in auction.buyer.lots(auction.id)} == {"paused"}


def test_a_round_of_days_is_extended_by_a_day_and_a_short_one_is_not(auction):
    auction.open_with_two_quotes()
    before, page = auction.state().closes_at, auction.page()
    [button] = page.tree.xpath("//button[. = 'Extend by 1 day']")
    form = page.tree.get_element_by_id(button.get("form"))
    auction.console.http.post(form.action, data=dict(form.form_values())).raise_for_status()
    assert (auction.state().closes_at - before).total_seconds() == 24 * 3600
    assert "Extend by 1 day" in auction.page("gloves").buttons
    auction.close_round()
    assert {each for each in auction.page().buttons if "by" in each} == {"Extend by 5 min"}


def test_after_resuming_no_page_says_paused(auction, sql):
    auction.open_with_two_quotes()
    auction.page().press("Pause").press("Resume")
    # Earlier releases left this behind.
    sql.execute("UPDATE lots SET time_left = interval '1 min' WHERE rfq_id = %s", [auction.id])
    assert not [lot for lot in (None, "gloves") if "Paused" in auction.page(lot).part("standing")]


def test_a_slip_is_flagged_and_once_voided_is_marked_in_the_rounds_and_the_report(auction):
    auction.open_with_two_quotes()
    auction.quote(auction.slow, "0.65", "3.60")
    auction.close_round()
    slip = f"{auction.slow.id} Ltd, 0.65 EUR, is less than half of the next offer"
    assert slip in auction.page().part("flagged")
    assert slip in auction.page("gloves").part("standing")
    auction.page(f"gloves/void/{auction.slow.id}").press("Void it", {"reason": "A slip"})
    assert "digit" not in auction.page().text
    assert auction.page("gloves").tree.xpath("//s/text()") == ["0.65"]
    report = auction.console.http.get(f"{auction.path}/report").content
    book = openpyxl.load_workbook(io.BytesIO(report))
    marked = [(row[0], row[3]) for row in book["Offers"].values if row[-1]]
    assert marked == [("Lot", "Supplier"), ("gloves", auction.slow.id)]


def test_the_chart_and_the_report_agree_with_the_pages_totals(market, console):
    auction = Auction(market, console, exchange_rates={"GBP": "1.9873"}, max_rounds=2)
    auction.open_with_two_quotes()
    auction.close_round()
    total = auction.page().tree.find_class("hero")[0].text.strip()
    auction.far.stop(auction.id, "gloves", 2, "2.95")
    auction.close_round()
    eventually(lambda: market.buyer.rfq(auction.id).ended_at)
    page = auction.page()
    assert f"Best offers {total} to".replace("\u202f", "_") in page.text
    book = openpyxl.load_workbook(io.BytesIO(console.http.get(f"{auction.path}/report").content))
    awards, rounds = (
        {c[0]: c[1:] for c in book[n].iter_cols(values_only=True)} for n in ("Awards", "Rounds")
    )
    saving = sum(awards["Saving against first round in EUR"])
    assert dict(book["Summary"].values)["Saving against first round"] == pytest.approx(saving)
    assert f"Saving against round 1 {saving:.2f} EUR" in page.text
    assert rounds["Bids"][:2] == (2, None)
    assert auction.far.id not in (rounds["Dropped out"][1] or "")


def test_answers_are_entered_and_voided_and_a_silent_supplier_is_readmitted(auction):
    near, far, slow = auction.suppliers
    auction.open_with_two_quotes()
    lot = f"{auction.path}/lots/gloves"
    typed = {"prices[0]": "6,80", "bid.capacity": "120", "reason": "By phone"}
    check = auction.console.get(f"{lot}/bids/{slow.id}").press("Check it", typed)
    assert "6.80 at most this quantity 120" in check.text
    check.press("Enter it")
    auction.close_round()

    form = auction.console.get(f"{lot}/bids/{far.id}")
    page = form.press("Check it", {"answer": "stop", "stop.price": "0.01", "reason": "By mail"})
    assert ("in GBP" in page.text, page.status, page.value("stop.price")) == (True, 422, "0.01")
    assert "Is not used" in page.press("Check it", {"answer": "stay"}).part("stop.price-fault")
    page.press("Check it", {"answer": "stay", "stop.price": ""}).press("Enter it")
    assert far.lot(auction.id, "gloves").my_move == "stay"
    auction.console.get(f"{lot}/void/{far.id}").press("Void it", {"reason": "Misheard"})
    assert far.id in auction.state().awaited
    for supplier in (near, far):
        supplier.stay(auction.id, "gloves", 2)
    auction.close_round()

    page = auction.page("gloves")
    assert f"{slow.id} Ltd missed a round 6.80 6.80" in page.part("bidders")
    assert "6.80 entered by the buyer 6.80 no answer" in page.part("rounds")
    page.follow("Readmit…").press("Readmit", {"reason": "Its network was down"})
    assert slow.id in auction.state().awaited


def test_a_latecomer_gets_its_own_currency_and_a_disqualified_offer_stops_counting(auction, market):
    auction.open_with_two_quotes()
    auction.close_round()
    late, invitations = market.supplier(), auction.page().follow("Invitations")
    page = invitations.press("Invite", {"suppliers": late.id, "currency": "usd"})
    assert "has no rate" in page.part("currency-fault")
    typed = {"currency": "gbp", "adjustment": "2 %"}
    assert "is a percentage" in page.press("Invite", typed | {"kind": "amount_for"}).text
    assert "quotes in GBP · 2% against it" in page.press("Invite", typed).part("invited")
    assert late.lot(auction.id, "gloves").currency == "GBP"

    asking = auction.console.get(f"{auction.path}/suppliers/{auction.near.id}/disqualify")
    asking.press("Disqualify", {"reason": "Certificate expired"})
    standing = auction.page("gloves").part("standing")
    assert f"Best offer 3.10 GBP per EA From {auction.far.id} Ltd , 1_240.00 EUR" in standing


def test_the_award_is_explained_and_flagged_before_its_orders_are_released(
    market, console, console_of
):
    auction = Auction(market, console, max_rounds=1)
    auction.open_with_two_quotes()
    auction.close_round()
    eventually(lambda: market.buyer.rfq(auction.id).ended_at)
    page, awards = auction.page(), market.buyer.awards(auction.id)
    assert f"{auction.near.id} Ltd 150 EA (75.0%) 6.00 900.00" in page.part("award")
    assert f"{auction.far.id} Ltd 50 EA (25.0%) 3.10 GBP 310.00" in page.part("award")
    assert [each.explanation in page.part("award") for each in awards] == [True] * 3
    assert "glasses : For 50 EA there was no other offer" in page.part("flagged")
    assert "3.50 EUR is above" in page.part("flagged")
    order = [page.text.index(each) for each in ("Total", "to check", "Release the orders")]
    assert (order == sorted(order), market.buyer.orders(auction.id)) == (True, [])
    assert "Release the orders" not in console_of("auditor").get(auction.path).buttons

    assert "say why" in page.press("Withhold the orders").part("reason-fault")
    orders = page.press("Release the orders").part("orders")
    assert ("1_075.00 EUR JSON" in orders, "155.00 GBP JSON" in orders) == (True, True)
    book = openpyxl.load_workbook(io.BytesIO(console.http.get(f"{auction.path}/report").content))
    summary, (header, *rows) = dict(book["Summary"].values), book["Awards"].values
    assert (summary["Total"], summary["Saving against price today"]) == (1385, 50)
    assert (summary["Lots awarded"], book["Offers"].max_row) == (2, 4)
    columns = [header.index(name) for name in ("Quantity", "Currency", "Total", "Total in EUR")]
    assert [rows[1][each] for each in columns] == [50, "GBP", 155, 310]


def test_a_split_lot_is_previewed_rehearsed_and_saved_as_a_template(market, console):
    lot = LOTS[0] | {"mechanism": "clock", "attributes": PRICE_ONLY, "max_share": "0.6"}
    terms = Auction(market, console, lots=[lot], show_rank=True).page()
    preview = terms.follow("Preview").text
    assert ("can win 120 EA" in preview, "6.40" in preview) == (True, False)
    rehearsal = terms.follow("Rehearse").press("Rehearse").text
    assert (" won 120 EA at " in rehearsal, " won 80 EA at " in rehearsal) == (True, True)

    name = secrets.token_hex(4)
    listed = terms.follow("Save as a template").press("Save the template", {"template": name})
    typed = {"title": "Again", "lots[0].quantity": "10"}
    page = listed.follow(f"Start an RFQ from {name}").press("Save draft", typed)
    again = market.buyer.rfq(page.path.rpartition("/")[2])
    [copy] = again.lots
    assert (copy.mechanism, copy.max_share, copy.show_rank) == ("clock", Decimal("0.6"), True)
    assert again.hold_orders and again.first_round_closes_at
    listed.press(f"Delete ({name})")


def test_no_page_speaks_the_engines_language_outside_advanced(auction, market):
    def crawl(start):
        waiting, seen = [start], set()
        while waiting:
            path = waiting.pop()
            if path in seen or re.search("/(sheet|report|journal)$|/orders/", path):
                continue
            seen.add(path)
            page = auction.console.get(path)
            for each in page.tree.find_class("advanced"):
                each.drop_tree()
            assert (page.status, JARGON.findall(page.words(page.tree))) == (200, []), path
            waiting += page.tree.xpath(f"//a/@href[starts-with(., '{start}')]")
        return set("/".join(seen).split("/"))

    assert {"edit", "preview", "rehearsal", "terms"} <= crawl(auction.path)
    auction.open_with_two_quotes()
    auction.close_round()
    assert {"bids", "void", "rounds", "close-round"} <= crawl(auction.path)
    for_bots = market.open()
    for_bots.play_round()
    assert {"bids", "rounds", "preview"} <= crawl(f"/rfqs/{for_bots.id}")
