"""The buyer's and the suppliers' pages, and the mail, after the close."""

from tests.clock_lots import clock_scenario
from tests.closing.tenders import HOUR, orders, quoted
from tests.market import eventually


def test_the_options_are_edited_in_the_console_and_shown_before_the_bids(market, console, enter):
    tender = market.draft(clock_scenario({"a": "5", "b": "6"}))
    form = console.get(f"/rfqs/{tender.id}/edit")
    typed = {"debriefing": "winner", "standstill_seconds": "10", "fallback_seconds": "2"}
    save = next(each for each in form.buttons if each.startswith("Save"))
    refused = form.press(save, typed | {"min_bidders": "1"})
    assert (refused.status, "Fewest bidders :" in refused.text) == (422, True)
    assert "10 days between telling the losers" in refused.press(save, {"min_bidders": "2"}).text
    console.get(f"/rfqs/{tender.id}/edit").press(save)
    rfq = market.buyer.open_rfq(tender.id)
    stored = rfq.debriefing, rfq.standstill_seconds, rfq.min_bidders, rfq.fallback_seconds
    assert stored == ("winner", 10 * 86400, 2, 2 * 86400)
    terms = enter(tender).prices().text_of("//*[@id='terms']")
    promised = "at least 2 suppliers", "losers are told your name", "10 days after", "has 2 days"
    assert [each for each in promised if each not in terms] == []


def test_a_failure_goes_from_the_console_to_the_runner_up_and_back(market, console, enter, stack):
    quotes = {
        name: {"cost": cost, "email": f"{name}@closing.example"} for name, cost in ("a5", "b6")
    }
    tender = quoted(market, quotes, fallback_seconds=HOUR, debriefing="winner", hold_orders=True)
    a, b = tender.suppliers
    home, visitor = f"/rfqs/{tender.id}", enter(tender, 1)

    def mailed(subject):
        files = eventually(lambda: list((stack.folder.path / "mail").glob("*.eml")))
        texts = (each.read_text() for each in files)
        return any(subject in text and "@closing.example" in text for text in texts)

    preview = console.get(home).follow("After the close").follow(f"{b.id} Ltd").part("debriefings")
    console.get(home).press("Release the orders")
    told = visitor.open("/result").text_of("//*[@id='debriefings']/p")
    assert "20% above" in told
    assert told in preview
    eventually(lambda: mailed("The award is decided"))
    form = console.get(home + "/closing").follow(f"Record a failure of {a.id} Ltd")
    assert form.press("Preview").status == 422
    check = form.press("Preview", {"reason": "<b>Insolvent</b>"})
    assert f"{b.id} Ltd : 200 EA at 6.00" in check.text
    assert check.press("Go back").value("reason") == "<b>Insolvent</b>"
    assert market.buyer.fallbacks(tender.id).failures == []
    assert "Cancel order PO-" in check.press("Record the failure").text
    assert "<b>Insolvent</b>" in enter(tender).open("/result").text
    eventually(lambda: mailed("You can still win") and mailed("Your award was withdrawn"))
    assert "You can still win" in visitor.prices().source
    assert "Wait for the order" in visitor.open("/result").press("Accept").text
    assert "has not released the order yet" in visitor.prices().text
    console.get(home).press("Release the orders")
    assert len(orders(tender, 2)) == 2
    assert "has released the order" in visitor.prices().text


def test_the_buyer_sees_the_standstill_and_stops_the_award(market, console, console_of, enter):
    tender = quoted(market, {"a": "5", "b": "6"}, standstill_seconds=HOUR, hold_orders=True)
    proposal = console.get(f"/rfqs/{tender.id}")
    [question] = proposal.tree.xpath("//button[@value='approved']/@data-confirm")
    assert "in all, after the standstill?" in question
    award = proposal.press("Announce the award")
    assert "The standstill runs until" in award.text
    assert "orders released" not in award.text
    assert "a buyer can stop the award" in console_of("approver").get(f"/rfqs/{tender.id}").text
    winner = enter(tender)
    assert "A standstill runs until" in winner.prices().source
    stopped = award.follow("stop the award").press("Stop the award", {"reason": "A review"})
    assert "orders withheld" in stopped.text
    assert "there will be no order" in winner.prices().text
