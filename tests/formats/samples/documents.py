"""The requests in this folder with a few words changed, and orders to write."""

from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

from attribid_schemas.orders import Order, OrderLine, Party

BUYER = Party(id="plant-2", name="Harbour Works")
SUPPLIER = Party(id="V-17", name="Müller & Söhne", email="sales@mueller.example")
ISSUED_AT = datetime(2027, 2, 10, 16, 30, tzinfo=UTC)
AWKWARD_LEVELS = {"=1+1": "<b>", "a/b": "=1+1", "Größe": "納期", "納期": '"a/b" & Größe'}
#: A currency, the price of one of 250,000 pieces, and their total.
EXACT_AMOUNTS = [
    ("JPY", "135", "33750000"),
    ("KWD", "0.013", "3250.000"),
    ("EUR", "0.000001", "0.25"),
    ("USD", "999999999999.999999", "249999999999999999.75"),
]


def edited(name, changes=None):
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    for old, new in (changes or {}).items():
        assert old in text, old
        text = text.replace(old, new)
    return text.encode()


def order_line(**changes):
    fields = {
        "lot": "10",
        "title": "Screw, Größe 4",
        "description": "Zinc plated",
        "item_code": "SCR-4",
        "category": "31161502",
        "quantity": Decimal(250_000),
        "unit": "EA",
        "price_basis": 100,
        "delivery_date": date(2027, 3, 1),
        "levels": {"grade": "8.8"},
        "price": Decimal("1.20"),
        "total": Decimal("3000.00"),
    }
    return OrderLine(**fields | changes)


def bare_line(**changes):
    absent = dict.fromkeys(["title", "description", "item_code", "category", "delivery_date"])
    return order_line(levels={}, **absent | changes)


def order(*lines, **changes):
    lines = list(lines or [order_line()])
    fields = {
        "id": "po-1",
        "rfq": "rfq-1",
        "external_reference": "4711",
        "title": "Workshop supplies",
        "issued_at": ISSUED_AT,
        "currency": "EUR",
        "buyer": BUYER,
        "supplier": SUPPLIER,
        "lines": lines,
        "total": sum(line.total for line in lines),
    }
    return Order(**fields | changes)
