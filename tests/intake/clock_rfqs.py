"""RFQs of clock lots, for the tests of the supplier's page."""

from tests.market import eventually

ITEM = [{"name": "item", "levels": [{"name": "as specified"}]}]
GLOVES = {"id": "1", "title": "Nitrile gloves", "quantity": "200", "unit": "box"}
GLASSES = {"id": "2", "description": "Safety glasses", "quantity": "50"}
LAPTOPS = {
    "id": "3",
    "title": "Laptop",
    "quantity": "400",
    "attributes": [
        {
            "name": "memory",
            "levels": [{"name": "16 GB", "value": "0"}, {"name": "32 GB", "value": "91.37"}],
        },
        {"name": "model", "levels": [{"name": "14 inch"}]},
        {"name": "dock", "optional": True, "levels": [{"name": "USB-C", "value": "113.59"}]},
    ],
}


def clock_rfq(*lots, own=None, suppliers=2, **rfq):
    """A scenario of these lots. ``own`` holds the terms of the first supplier."""
    lots = [{"mechanism": "clock", "attributes": ITEM} | lot for lot in lots or (GLOVES, GLASSES)]
    invited = [{"id": f"s{n}", "name": f"Supplier {n}", "costs": {}} for n in range(suppliers)]
    invited[0] |= own or {}
    terms = {"title": "Site supplies", "currency": "EUR", "round_seconds": 900, "lots": lots}
    return {"rfq": terms | rfq, "suppliers": invited}


def quote(tender, place, prices, **more):
    """A supplier quotes price-only lots through the API, by lot."""
    for lot, price in prices.items():
        bid = {"round": 1, "prices": {"item": {"as specified": price}}} | more
        tender.suppliers[place].bid(tender.id, lot, bid)


def close_round(tender):
    """The buyer closes the round of all lots, whoever has answered."""
    number = max(lot.round for lot in tender.buyer.lots(tender.id))
    tender.buyer.close_rounds(tender.id, number)
    eventually(
        lambda: all(lot.round > number or not lot.phase for lot in tender.buyer.lots(tender.id))
    )
