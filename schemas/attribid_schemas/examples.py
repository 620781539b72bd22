"""The examples in the OpenAPI documents: the paper's car auction."""

from typing import Any

Example = dict[str, Any]

_RFQ_ID = "rfq_3f9c1b7e52a04d68"
_TIME = "2027-03-01T09:00:00Z"
_LATER = "2027-03-01T09:01:00Z"
_ASKS = {"color": {"red": "120.00"}, "speed": {"fast": "120.00", "slow": "120.00"}}
_OFFER: Example = {"prices": _ASKS, "bundles": [], "discount": "0.00", "last_and_final": []}
_DEAL = {"levels": {"color": "red", "speed": "fast"}, "price": "120.00", "total": "120.00"}
_SIGNED = {"chain_head": "9f86d081...", "key_id": "2c26b46b...", "signature": "jW0Xr1..."}
_UNITS = {"currency": "USD", "quantity": "1", "unit": "EA", "price_basis": 1}

SUPPLIER: Example = {"id": "s1", "name": "Supplier 1", "email": "sales@example.com"}
SUPPLIER_WITH_KEY: Example = SUPPLIER | {
    "created_at": _TIME,
    "contacts": [{"name": "Sales", "email": "sales@example.com"}],
    "retired_at": None,
    "api_key": "atb_...",
}

RFQ: Example = {
    "title": "One company car",
    "currency": "USD",
    "round_seconds": 60,
    "suppliers": ["s1"],
    "lots": [
        {
            "id": "car",
            "increment": "20",
            "attributes": [
                {"name": "color", "optional": True, "levels": [{"name": "red", "value": "100"}]},
                {
                    "name": "speed",
                    "levels": [{"name": "fast", "value": "100"}, {"name": "slow", "value": "60"}],
                },
            ],
        }
    ],
}
LOT: Example = _DEAL | {
    "id": "car",
    "status": "awarded",
    "winner": "s2",
    "mechanism": "additive",
    "increment": "20.00",
    "round": 12,
    "phase": None,
    "closes_at": None,
    "leader": "s2",
    "active": [],
    "awaited": [],
    "question": None,
    "failed_closes": 0,
}
AWARD: Example = (
    _DEAL
    | _UNITS
    | {
        "lot": "car",
        "winner": "s2",
        "awarded_at": _LATER,
        "value": "200.00",
        "saving": "80.00",
        "first_round_saving": "120.00",
    }
)
ROUND: Example = {
    "number": 1,
    "phase": "bidding",
    "asks": _ASKS,
    "bundle_asks": [],
    "discount": "0.00",
    "leader": "s2",
    "score": "-40.00",
    "bids": [_OFFER | {"supplier": "s2", "score": "-40.00", "standing": False}],
    "dropped": [],
    "changes": [
        {"rule": "not-b", "levels": {"color": "red"}, "before": "120.00", "after": "100.00"}
    ],
    "strikes": [],
    "ending": None,
    "opened_at": _TIME,
    "closed_at": _LATER,
}

BID: Example = {"round": 1, "prices": _ASKS, "discount": "0.00"}
MOVES: Example = {"moves": [{"lot": "car", "bid": BID}, {"lot": "van", "leave": {"round": 4}}]}
FINAL_OFFER: Example = {"round": 2, "accept": True, "levels": _DEAL["levels"]}
RECEIPT: Example = (
    _OFFER
    | _SIGNED
    | {
        "id": "0b6f6c0e-6f0c-4d5b-9a53-1d2f3c4b5a69",
        "rfq": _RFQ_ID,
        "lot": "car",
        "supplier": "s1",
        "round": 1,
        "kind": "bid",
        "origin": "supplier",
        "received_at": _TIME,
    }
)
RFQ_VIEW: Example = {
    "id": _RFQ_ID,
    "title": "One company car",
    "description": None,
    "currency": "USD",
    "status": "open",
    "opens_at": None,
    "round_seconds": 60,
    "close_early": True,
    "grace_seconds": 0,
    "cancel_reason": None,
    "buyer": "The buyer",
    "requires_approval": False,
    "approval": None,
    "invitation": "invited",
    "lots": ["car"],
}
LOT_VIEW: Example = (
    _UNITS
    | _SIGNED
    | {
        "id": "car",
        "title": None,
        "item_code": None,
        "delivery_date": None,
        "description": None,
        "price_decimals": 2,
        "mechanism": "additive",
        "priced_by_bundle": False,
        "adaptive": False,
        "increment": "20.00",
        "max_rounds": None,
        "attributes": [
            {"name": "color", "optional": True, "levels": ["red"]},
            {"name": "speed", "optional": False, "levels": ["fast", "slow"]},
        ],
        "round": 1,
        "phase": "bidding",
        "asks": _ASKS,
        "bundles": [],
        "discount": "0.00",
        "active": True,
        "leading": False,
        "last_and_final": {},
        "closed_attributes": [],
        "standing_bid": None,
        "award": None,
        "rfq": _RFQ_ID,
        "status": "open",
        "revision": 1,
        "closes_at": _LATER,
        "server_time": _TIME,
        "awaited": True,
        "reminder": False,
        "proxy": False,
        "supplier": "s1",
        "commitment": "60303ae2...",
        "my_bid": None,
    }
)
PROXY: Example = {"costs": {"color": {"red": "60"}, "speed": {"fast": "70", "slow": "45"}}}
QUESTION: Example = {
    "number": 1,
    "round": 1,
    "kind": "choice",
    "options": [
        {"levels": {"speed": "fast"}, "price": "120.00"},
        {"levels": {"speed": "slow"}, "price": "90.00"},
    ],
    "default_choice": 0,
    "values": [],
    "answer": None,
    "asked_at": _TIME,
    "expires_at": _LATER,
    "answered_at": None,
    "by_default": False,
}
TEMPLATE: Example = {
    "currency": "EUR",
    "categories": ["43211503"],
    "round_seconds": 3600,
    "max_rounds": 5,
    "attributes": [
        {
            "name": "warranty",
            "levels": [{"name": "1 year", "value": "900"}, {"name": "3 years", "value": "980"}],
        }
    ],
}
