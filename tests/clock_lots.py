"""Small clock scenarios, as plain data."""


def item(value=None):
    level = {"name": "as specified"} | ({"value": value} if value else {})
    return {"name": "item", "levels": [level]}


def price(amount):
    """The prices of a quote, or the costs of a supplier, in a price-only lot."""
    return {"item": {"as specified": amount}}


def clock_scenario(costs, *, lots=("gloves",), lot=None, **rfq):
    """``costs`` gives each supplier's cost in every lot, or a dict with its ``cost`` and more."""
    suppliers = []
    for name, stated in costs.items():
        others = dict(stated) if isinstance(stated, dict) else {"cost": stated}
        cost = others.pop("cost")
        each = cost if isinstance(cost, dict) else price(cost)
        suppliers.append({"id": name, "name": name, "costs": dict.fromkeys(lots, each), **others})
    specs = [
        {"id": each, "mechanism": "clock", "quantity": "200", "attributes": [item()], **(lot or {})}
        for each in lots
    ]
    return {
        "rfq": {"title": "Test", "currency": "EUR", "lots": specs, **rfq},
        "suppliers": suppliers,
    }
