"""A move's note and files: who can read them, when, and what the journal proves about them."""

import hashlib
import json

import pytest

from attribid_client import ApiError
from attribid_formats.journal import verify
from attribid_formats.journal.differences import Difference
from attribid_formats.journal.evidence import check_evidence
from attribid_formats.journal.frames import Frame
from attribid_schemas import StopRequest, limits
from tests.intake.clock_rfqs import GLASSES, GLOVES, clock_rfq, close_round, quote
from tests.market import CAR_ASKS, scenario
from tests.rfq.console import Console

NOTE, PAGE = "Vinyl <b>instead</b>", b"<script>alert(1)</script>"


def noted_quote(tender, price="6", **more):
    me = tender.suppliers[0]
    file = me.upload_bid_file(tender.id, "data sheet.html", PAGE)
    bid = {"round": 1, "prices": {"item": {"as specified": price}}, "attachments": [file.id]}
    return me.bid(tender.id, tender.lot, bid | {"note": NOTE} | more), file


def notes(tender):
    return [each.note for each in tender.buyer.bid_notes(tender.id)]


def assert_sealed(tender, file):
    assert notes(tender) == []
    assert tender.buyer.http.get(f"/v1/rfqs/{tender.id}/bid-files/{file.id}").status_code == 404
    paths = "", "/journal", "/lots", "/lots/1/rounds", "/attachments", "/clarifications"
    shown = "".join(tender.buyer.http.get(f"/v1/rfqs/{tender.id}{each}").text for each in paths)
    assert not any(secret in shown for secret in ("Vinyl", file.id, file.name))


def sealed_lot():
    item = [{"name": "item", "levels": [{"name": "as specified", "value": "7"}]}]
    return clock_rfq(GLOVES | {"mechanism": "sealed", "attributes": item})


def test_the_buyer_reads_a_note_after_the_close_and_the_journal_proves_it_without_showing_it(
    market,
):
    tender = market.open(clock_rfq(GLOVES))
    me, rival = tender.suppliers
    noted_quote(tender, note="Replaced")
    receipt, file = noted_quote(tender)
    assert noted_quote(tender)[0] == receipt == me.history(tender.id, "1")[-1]
    assert_sealed(tender, file)
    quote(tender, 1, {"1": "5"})
    tender.after_round(1)

    [read] = market.buyer.bid_notes(tender.id, "1")
    assert (read.supplier, read.note, read.attachments) == (me.id, NOTE, [file])
    download = market.http.get(f"/v1/rfqs/{tender.id}/bid-files/{file.id}")
    assert download.content == PAGE == me.bid_file(tender.id, file.id)
    assert download.headers["content-type"] == "application/octet-stream"
    assert download.headers["content-disposition"].startswith("attachment;")
    assert rival.http.get(f"/v1/supplier/rfqs/{tender.id}/bid-files/{file.id}").status_code == 404
    assert "Vinyl" not in tender.view(rival).model_dump_json() + str(
        rival.clarifications(tender.id)
    )

    journal = tender.journal()
    moves = [entry["bid"] for entry in map(json.loads, journal) if entry["type"] == "bid"]
    assert moves[1]["attachment_hashes"] == [hashlib.sha256(PAGE).hexdigest()]
    covered = read.model_dump(include={"note", "attachments", "note_salt"})
    text = json.dumps(covered, sort_keys=True, separators=(",", ":"))
    assert moves[1]["note_hash"] == hashlib.sha256(text.encode()).hexdigest()
    assert "Vinyl" not in "".join(journal) and file.name not in "".join(journal)
    assert "note" not in str(moves[2]) + rival.history(tender.id, "1")[0].model_dump_json()
    assert "was counted in round 1" in str(
        verify(journal, evidence=[receipt.model_dump(mode="json")])
    )
    header, entries = Frame(journal).header, [json.loads(line) for line in journal[1:-1]]
    for entry in entries:
        entry.get("bid", {}).pop("note_hash", None)
    with pytest.raises(Difference, match="does not cover the receipt's note"):
        next(check_evidence(header, entries, None, [receipt.model_dump(mode="json")]))


def test_a_sealed_round_that_the_buyer_starts_again_keeps_its_notes_sealed(market):
    tender = market.open(scenario(lot={"max_rounds": 2}))
    for supplier in tender.suppliers:
        tender.bid(supplier, round=1, prices=CAR_ASKS)
    leader = tender.after_round(1).leader
    other = next(each for each in tender.suppliers if each.id != leader)
    tender.bid(other, round=2, prices=CAR_ASKS, note=NOTE)
    market.buyer.disqualify(tender.id, leader, "No licence")
    assert (tender.rounds()[1].phase, tender.rounds()[1].ending) == ("sealed", "restarted")
    assert notes(tender) == []


@pytest.mark.parametrize("ending", ["cancel", "void", "disqualify"])
def test_the_note_of_a_sealed_bid_that_is_never_counted_is_never_shown(market, ending):
    tender = market.open(sealed_lot())
    me, (_, file) = tender.suppliers[0], noted_quote(tender)
    if ending == "cancel":
        market.buyer.cancel_rfq(tender.id)
    else:
        if ending == "void":
            market.buyer.void(tender.id, "1", me.id, 1, "Wrong item")
        else:
            market.buyer.disqualify(tender.id, me.id, "No licence")
        close_round(tender)
    assert_sealed(tender, file)
    tender.assert_journal_verifies()


def test_a_note_in_an_open_round_is_read_at_once_and_a_leave_can_have_one(market):
    tender = market.open(scenario())
    tender.bid(tender.suppliers[0], round=1, prices=CAR_ASKS, note="In stock")
    left = tender.suppliers[1].http.post(
        tender.url + "/leave", json={"round": 1, "note": "Sold out"}
    )
    assert left.json()["note"] == "Sold out" and sorted(notes(tender)) == ["In stock", "Sold out"]


def test_the_note_on_a_winners_last_price_is_never_shown_but_a_losers_is(market):
    tender = market.open(clock_rfq(GLOVES | {"max_rounds": 2}))
    for place in 0, 1:
        quote(tender, place, {"1": "6"})
    tender.after_round(1)
    for supplier, price in zip(tender.suppliers, ("4", "5"), strict=True):
        supplier.submit(tender.id, "1", StopRequest(round=2, price=price, note=f"Limit {price}"))
    assert tender.ended().price == 5 and notes(tender) == ["Limit 5"]


def test_a_note_or_file_that_cannot_be_taken_is_refused_and_no_bid_is_placed(market):
    tender = market.open(clock_rfq(GLOVES))
    me, rival = tender.suppliers
    theirs = rival.upload_bid_file(tender.id, "theirs.pdf", b"%PDF")
    for more, words in [
        ({"attachments": [theirs.id]}, "is not a file that you have uploaded"),
        ({"attachments": ["f"] * 6}, "at most 5"),
        ({"note": "x" * 2001}, "shorten it to 2000"),
    ]:
        with pytest.raises(ApiError, match=words):
            noted_quote(tender, **more)
    for data, words in (b"", "is empty"), (bytes(limits.BID_FILE_BYTES + 1), "over 10 MiB"):
        with pytest.raises(ApiError, match=words):
            me.upload_bid_file(tender.id, "scan.pdf", data)
    entered = {"round": 1, "prices": {"item": {"as specified": "6"}}, "note": "By phone"}
    body = {"supplier": me.id, "reason": "Phone", "bid": entered}
    answer = market.http.post(f"/v1/rfqs/{tender.id}/lots/1/bids", json=body)
    assert answer.json()["errors"][0]["field"] == "bid.note"
    assert me.history(tender.id, "1") == []


def test_a_note_from_the_page_survives_a_corrected_price_and_reaches_the_console(market, enter):
    tender = market.open(clock_rfq(GLOVES, GLASSES))
    visitor, upload = enter(tender), {"files": ("offer.pdf", b"%PDF")}
    review = visitor.first_page.press("Review quote", **{"price-0-0": "6", "price-1-0": "3"})
    review = review.press("Change", note=NOTE, note_for="1").press("Review quote")
    assert "Quoted 6.00, with files" in review.press("Send quote", files=upload).text
    review = visitor.prices().press("Review quote", **{"price-0-0": "5.90"})
    assert NOTE in review.text and "Keep the file offer.pdf" in review.text
    review.press("Send quote")
    console = Console(market.stack)
    try:
        console.get("/sign-in").press("Sign in", {"key": market.stack.buyer_key})
        pages = [f"/rfqs/{tender.id}{below}" for below in ("", "/lots/1", "/lots/1/rounds/1")]
        assert not any("Vinyl" in console.get(path).text for path in pages)
        close_round(tender)
        assert [each.lot for each in market.buyer.bid_notes(tender.id)] == ["1"]
        for path in pages:
            assert NOTE in console.get(path).text
        [link] = console.get(pages[1]).tree.xpath("//a[.='offer.pdf']/@href")
        assert console.http.get(link).content == b"%PDF"
    finally:
        console.close()


def test_a_bid_from_the_room_has_its_note_and_matching_the_asks_does_not_drop_it(market, enter):
    tender = market.open(scenario())
    visitor = enter(tender)
    visitor.room().press("Review my prices").press("Place this binding bid", note="Red is matt")
    assert notes(tender) == ["Red is matt"] and "Red is matt" in visitor.room("/history").text
    review = visitor.room().press("Match the asks")
    assert "Red is matt" in review.text
    review.press("Place this binding bid", **{"note-0": ""})
    assert notes(tender) == []
