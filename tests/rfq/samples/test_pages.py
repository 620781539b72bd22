"""The sample RFQ."""

from attribid_formats.journal import verify
from tests.market import eventually


def test_the_sample_runs_to_its_orders_unseen_by_any_erp_and_leaves_no_trace(console, market, sql):
    def count(table):
        return sql.execute(f"SELECT count(*) FROM {table}").fetchone()[0]

    console.http.post("/sample/remove", data={"csrf": console.csrf})
    # Until there is an RFQ of the buyer's own, the home page shows only how to start.
    market.draft()
    before, last_event = [count("rfqs"), count("suppliers")], market.last_event()
    page = console.get("/templates").press("Run the sample RFQ")
    rfq = page.path.removeprefix("/rfqs/")
    assert "This is a sample" in page.part("sample")
    assert console.get("/templates").press("Run the sample RFQ").path == page.path
    # The home page lists only the nearest deadlines, and other tests leave RFQs running.
    moving = "UPDATE lots SET closes_at = closes_at + %s * interval '1 day' WHERE rfq_id = %s"
    sql.execute(moving, [-365, rfq])
    assert "4 of 4 answered" in console.get("/").part("running")
    sql.execute(moving, [365, rfq])

    def open_round():
        return max((lot.round for lot in market.buyer.lots(rfq) if lot.status == "open"), default=0)

    while number := open_round():
        market.http.post(f"/v1/rfqs/{rfq}/close-round", json={"round": number})
        eventually(lambda: open_round() != number)
    market.buyer.release_orders(rfq)
    assert len(market.buyer.orders(rfq)) == 3
    verify(market.buyer.journal(rfq).decode().splitlines())
    console.get("/")
    assert sql.execute("SELECT 1 FROM savings WHERE rfq_id = %s", [rfq]).fetchall() == []
    assert rfq not in {event.rfq for event in market.events(last_event)}
    assert rfq not in market.http.get("/v1/rfqs").text
    assert "(bot)" not in console.get("/suppliers?find=bot").text

    assert console.get(page.path).press("Remove the sample").path == "/"
    assert [count("rfqs"), count("suppliers")] == before
    assert sql.execute("SELECT 1 FROM deleted_rfqs WHERE id = %s", [rfq]).fetchall() == []


def test_bots_and_real_suppliers_never_meet_and_a_running_sample_can_be_removed(console, market):
    page, real = console.get("/templates").press("Run the sample RFQ"), market.draft()
    bot = market.http.get(f"/v1{page.path}").json()["suppliers"][0]
    invited = [
        market.http.post(f"/v1{page.path}/invitations", json={"supplier": real.suppliers[0].id}),
        market.http.post(f"/v1/rfqs/{real.id}/invitations", json={"supplier": bot}),
    ]
    assert [each.status_code for each in invited] == [409, 422]
    page.press("Remove the sample")
    assert console.get(page.path).status == 404
