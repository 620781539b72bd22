"""Comparing plans, adding and changing them, and choosing one, in the console."""

from io import BytesIO

from openpyxl import load_workbook

from attribid_schemas.award_plans import PlanRequest
from tests.plan_rfqs import after_the_bidding, plan_scenario, solved


def newest(tender):
    return list(solved(tender).values())[-1]


def lines(page):
    """For each lot, whether each plan's cell is marked as different."""
    rows = page.tree.xpath("//*[@id='lines']//tbody/tr[th]")
    return {row.findtext("th/a"): [td.get("class") == "differs" for td in row[1:]] for row in rows}


def test_plans_are_compared_changed_rejected_and_replaced(market, console, console_of):
    approver = console_of("approver")
    tender = after_the_bidding(market, plan_scenario(requires_approval=True))
    ash, birch, cedar = (each.id for each in tender.suppliers)
    plans, base = solved(tender), f"/rfqs/{tender.id}"
    page = console.get(base)
    assert page.path == f"{base}/plans" and "nobody has won yet" in page.part("standing")
    # 200 each at 5.00 and 2.00 and 1.20, where the best for tape is 1.00 and today's price 4.00.
    two = page.part(plans["two_suppliers"].id)
    assert "Total 1_640.00 All 3 lots Saving 760.00 31.7% under today's price" in two
    assert f"Its rules cost +40.00 2.5% more 2 winners {ash} Ltd 61.0% {birch} Ltd 39.0%" in two
    assert "Comes to the same as “The best for each line”" in page.part(plans["three_suppliers"].id)
    assert lines(page) == {
        "gloves": [False, False, False],
        "masks": [False, True, False],
        "tape": [False, True, True],
    }
    assert list(lines(page.follow("2 that differ"))) == ["masks", "tape"]
    query = f"against={plans['one_supplier'].id}&show={plans['two_suppliers'].id}"
    assert lines(console.get(f"{base}/plans?{query}&only=differences")) == {
        "masks": [False, True],
        "tape": [False, True],
    }
    book = load_workbook(BytesIO(console.http.get(f"{base}/plan-workbook").content))
    assert ("Total", 1600, 1740, 1640, 1600) in book["Summary"].values

    form = page.follow("Review and choose (At most two suppliers)").follow("Change lines by hand")
    assert "No line was changed" in form.press("Save as a new plan").text
    changed = form.press("Save as a new plan", {"lots[2].winner": cedar, "lots[1].winner": birch})
    assert "break this rule: At most 2 winners." in changed.text
    assert "Total 1_600.00 EUR" in changed.part("standing")
    assert changed.press("Choose this plan").status == 422
    award = changed.press("Choose this plan", {"reason": "Cedar <b>delivers</b> faster"})
    assert "Approve" not in award.buttons

    stale = approver.get(base)
    chosen = stale.part("chosen-plan")
    assert "Cedar <b>delivers</b> faster Chosen by buyer" in chosen
    assert "At most two suppliers 2 All 3 lots 1_640.00 760.00 31.7% +40.00" in chosen
    page = stale.press("Reject", {"reason": "Two are enough"})
    assert "Two are enough" in page.part("standing")
    assert "Add a plan with your rules" not in page.links
    other = console.get(base).follow("Review and choose (At most two suppliers)")
    award = other.press("Choose this plan", {"reason": "As asked"})
    assert "Total 1_640.00 EUR" in award.part("standing") and "760.00" in award.part("standing")
    assert stale.press("Approve").status == 409 and market.buyer.orders(tender.id) == []
    assert "Two are enough" in approver.get(base).press("Approve").part("chosen-plan")
    orders = {order.supplier.id: order.total for order in market.buyer.orders(tender.id)}
    assert orders == {ash: 1000, birch: 640}
    assert "“At most two suppliers” was awarded" in console.get(f"{base}/plans").text


def test_rules_are_built_and_split_lots_are_shared_by_hand(market, console):
    document = plan_scenario(
        lot={"split": True}, suppliers={"cedar": {"capacity": {"tape": "150"}}}
    )
    tender = after_the_bidding(market, document)
    ash, birch, cedar = (each.id for each in tender.suppliers)
    base = f"/rfqs/{tender.id}"
    page = console.get(base)
    assert "4.00 1.30 1.20 1.00 (lowest) at most 150" in page.follow("Offers and terms").text

    form = page.follow("Add a plan with your rules")
    for kind in ("share", "winners", "give", "exclude", "share"):
        [label] = form.tree.xpath(f"//button[@value='add {kind}']")
        form = form.press(form.words(label))
    form = form.press("Remove rule 1").press("Find the best plan", {"rules[3].at_most": "140"})
    for name in ("0].at_most", "1].supplier", "1].lots", "2].supplier", "3].at_most"):
        assert form.part(f"rules[{name}-fault")
    typed = {
        "rules[0].at_most": "1",
        "rules[1].supplier": cedar,
        "rules[1].lots": "tape",
        "rules[1].quantity": "120",
        "rules[2].supplier": ash,
        "rules[2].where": "ticked",
        "rules[2].lots": ["masks", "tape"],
        "rules[3].who": "ticked",
        "rules[3].suppliers": [ash, birch],
        "rules[3].at_most": "99.5%",
    }
    form.press("Find the best plan", typed)
    plan = newest(tender)
    assert (
        plan.rules
        == PlanRequest(
            rules=[
                {"kind": "winners", "at_most": 1},
                {"kind": "give", "supplier": cedar, "lots": ["tape"], "quantity": "120"},
                {"kind": "exclude", "supplier": ash, "lots": ["masks", "tape"]},
                {"kind": "share", "suppliers": [ash, birch], "at_most": "0.995"},
            ]
        ).rules
    )
    page = console.get(f"{base}/plans/{plan.id}")
    assert "cannot all hold" in page.part("search") and "At most 1 winner." in page.part("search")
    assert "Choose this plan" not in page.buttons
    page.follow("Change the rules").press("Find the best plan", {"rules[0].at_most": "3"})
    again = newest(tender)
    assert again.rules[1:] == plan.rules[1:] and again.plan.total == 1000 + 400 + 120 + 96
    page.press("Delete")
    assert plan.id not in solved(tender)

    form = console.get(f"{base}/plans/{again.id}/lines")
    form = form.press("Save as a new plan", {f"lots[2].{cedar}.quantity": "150"})
    assert "120 of the lot are left" in form.part(f"lots[2].{cedar}.quantity-fault")
    page = form.press("Save as a new plan", {f"lots[2].{birch}.quantity": "30"})
    assert "20 EA not covered" in page.part("lines")
    assert "It leaves 1 lot wholly or partly uncovered: tape" in page.part("choose")

    market.buyer.disqualify(tender.id, cedar, "Insolvent")
    page = console.get(page.path)
    assert "out of date" in page.text and "Choose this plan" not in page.buttons


def test_a_long_search_shows_its_best_so_far_and_is_stopped(market, console, sql):
    tender = after_the_bidding(market)
    plans, base = solved(tender), f"/rfqs/{tender.id}/plans"
    searching, waiting = plans["two_suppliers"].id, plans["three_suppliers"].id
    # These tenders are solved at once, so two plans are put back as a large one would leave them.
    unfinished = "UPDATE plans SET finished_at = NULL, due_at = now() + interval '1 hour', "
    so_far = """plan = plan::jsonb || '{"status": "feasible", "gap": "0.012"}'"""
    sql.execute(unfinished + f"state = 'solving', {so_far} WHERE id = %s", [searching])
    sql.execute(unfinished + "state = 'queued', plan = NULL WHERE id = %s", [waiting])
    page = console.get(base)
    assert "This is the best so far. The best may cost up to 1.2% less." in page.part(searching)
    assert "Waiting for its turn" in page.part(waiting)
    assert "Choose this plan" not in console.get(f"{base}/{searching}").buttons
    page = page.press("Stop (At most two suppliers)").press("Stop (At most three suppliers)")
    assert "Total 1_640.00" in page.part(searching)
    assert "The search was stopped. The best may cost up to 1.2% less." in page.part(searching)
    assert "stopped before it found a plan" in page.part(waiting)
    assert "Choose this plan" in console.get(f"{base}/{searching}").buttons


def test_the_offers_by_round_name_no_winner_and_no_price_to_pay(market, console):
    tender = after_the_bidding(market, plan_scenario(max_rounds=2))
    for path in "lots/tape", "lots/tape/rounds/1":
        text = console.get(f"/rfqs/{tender.id}/{path}").text
        assert "1.00 (best)" in text and "your plan decides who wins" in text
        assert "(winning)" not in text and "would have been paid" not in text


def test_a_rule_names_its_lots_by_their_titles(market, console):
    tender = after_the_bidding(market, plan_scenario(lot={"title": "Duct tape"}))
    rule = {"kind": "exclude", "supplier": tender.suppliers[2].id, "lots": ["tape"]}
    added = market.http.post(f"/v1/rfqs/{tender.id}/plans", json={"rules": [rule]}).json()
    assert "lot “Duct tape”" in console.get(f"/rfqs/{tender.id}/plans/{added['id']}").part("rules")


def test_the_home_page_says_what_became_of_the_last_chosen_plan(market, console, console_of):
    approver = console_of("approver")
    tender = after_the_bidding(market, plan_scenario(requires_approval=True))
    plans = solved(tender)

    def tasks():
        path = f"//*[@id='tasks']/div[a[contains(@id, '{tender.id}')]]"
        page = console.get("/")
        [task] = page.tree.xpath(path)
        return page.words(task)

    assert "no plan is chosen" in tasks()
    market.buyer.choose_plan(tender.id, plans["two_suppliers"].id, "Two are enough")
    approver.get(f"/rfqs/{tender.id}").press("Reject", {"reason": "Too expensive"})
    assert "The chosen plan was rejected · the offers bind for another" in tasks()
    market.buyer.choose_plan(tender.id, plans["best_per_line"].id, "The cheapest")
    market.buyer.disqualify(tender.id, tender.suppliers[2].id, "Insolvent")
    assert "A winner of the chosen plan was disqualified" in tasks()
