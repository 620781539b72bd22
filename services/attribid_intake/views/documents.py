"""A supplier's signed view of a lot, as the JSON of a ``LotView``.

It is built from plain values. This code runs for every move, and a model would treble its cost.
"""

import json
from dataclasses import replace
from datetime import datetime
from typing import Any, TypedDict

from attribid_engine import load_bid
from attribid_engine.wire.lots import kind_of
from attribid_formats.journal.signing import Signer
from attribid_intake.context import Snapshot
from attribid_usecases.lots.receipts import signed_json, timestamp

Json = dict[str, Any]


class ViewRow(TypedDict):
    """What the database says of one supplier in one lot."""

    status: str
    closes_at: datetime
    in_grace: bool
    commitment: str
    chain_head: str
    now: datetime
    currency: str | None
    awaited: bool
    departed: bool
    proxy: bool
    #: Its last move in this round, and whether the caller's credential may see that.
    my_bid: str | None
    received_at: datetime
    credential: str | None
    visible: bool


def signed_view(supplier: str, row: ViewRow, lot: Snapshot, signer: Signer) -> bytes:
    """The view of the lot at the row's revision."""
    position, is_open = _position(supplier, row, lot), row["status"] == "open"
    is_awaited = is_open and row["awaited"]
    view = position | {
        "supplier": supplier,
        "commitment": row["commitment"],
        "chain_head": row["chain_head"],
        "reminder": is_awaited and row["in_grace"] and row["closes_at"] > row["now"],
        "rfq": lot.rfq,
        "status": row["status"],
        "revision": lot.revision,
        "closes_at": timestamp(row["closes_at"]) if is_open and row["closes_at"] else None,
        "server_time": timestamp(row["now"]),
        "awaited": is_awaited,
        "proxy": row["proxy"],
        "my_bid": position["standing_bid"],
    }
    if not row["visible"]:
        sealed = {"received_at": timestamp(row["received_at"]), "credential": row["credential"]}
        view |= {"my_bid": None, "sealed_answer": sealed}
    elif row["my_bid"] is not None:
        bid = load_bid(json.loads(row["my_bid"]))
        view["my_bid"] = None if kind_of(bid) == "leave" else lot.auction.offer_json(bid)
        if "clock" in position and position["active"]:
            view["my_move"] = kind_of(bid)
    return signed_json("view", view, signer)


def _position(supplier: str, row: ViewRow, lot: Snapshot) -> Json:
    state = lot.state
    # A leader that leaves a sealed round is still in it, with its standing bid.
    if state and row["departed"] and not (state.standing and state.leader == supplier):
        state = replace(state, active=())
    is_common = lot.positions.is_common(state, supplier)
    if is_common and lot.common_position:
        return lot.common_position
    position = lot.positions.of(state, supplier, row["currency"]).model_dump(mode="json")
    if is_common:
        lot.common_position.update(position)
    return position
