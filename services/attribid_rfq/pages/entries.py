"""Entering a bid for a supplier. It is checked and shown back before it binds."""

from decimal import Decimal
from itertools import islice
from typing import Any

from fastapi import Request, Response

from attribid_engine.wire import check_move
from attribid_rfq.controls import actions
from attribid_rfq.pages import standing, watching, wording
from attribid_rfq.pages.forms import Form, Sent, Submission, stated
from attribid_rfq.pages.site import SITE, go, page, rfq_path
from attribid_rfq.pages.watching import LotNow
from attribid_rfq.roles import BUYERS
from attribid_schemas.bids import Receipt
from attribid_schemas.controls import EnterBidRequest
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_web.calls import Call, PlainCall
from attribid_web.parameters import LotId, RfqId, SupplierId

writes = SITE.router(BUYERS)
_PATH = "/rfqs/{rfq}/lots/{lot}/bids/{supplier}"
_BUNDLES_SHOWN = 200


@writes.get(_PATH)
def bid_form(
    request: Request, call: Call, rfq: RfqId, lot: LotId, supplier: SupplierId, find: str = ""
) -> Response:
    """The asks, with a field beside each."""
    now = call.run(watching.lot_now, rfq, lot)
    return _form(request, call, rfq, now, supplier, Form({"find": find}))


@writes.post(_PATH)
def enter_bid(call: Call, form: Sent, rfq: RfqId, lot: LotId, supplier: SupplierId) -> Response:
    """Show the bid as it was read; once that is confirmed, enter it."""
    now, step = call.run(watching.lot_now, rfq, lot), form.text("step")
    with form:
        sent = _read(form, now, supplier)
        if step == "confirm":
            form.once(Receipt, actions.enter_bid, rfq, lot, sent)
            return go(rfq_path(rfq, lot))
        if step is None:
            context = {"head": call.run(standing.heading, rfq), "now": now, "sent": sent}
            return page(form.request, "bid_check.html", form, jumps=_jumps(now, sent), **context)
    return _form(form.request, call, rfq, now, supplier, form)


def _read(form: Submission, now: LotNow, supplier: str) -> EnterBidRequest:
    auction = now.auction
    prices: dict[str, dict[str, Decimal]] = {}
    bundles: list[dict[str, Any]] = []
    for item in range(len(auction.terms.values)):
        if (price := form.amount(f"prices[{item}]", auction.currency)) is None:
            continue
        path: list[str | int] = ["bid", "bundles", len(bundles), "price"]
        if auction.catalogue.by_bundle:
            bundles.append({"levels": auction.label(item), "price": price})
        else:
            [(attribute, level)] = auction.label(item).items()
            prices.setdefault(attribute, {})[level] = price
            path = ["bid", "prices", attribute, level]
        form.aliases[FieldError.at(path, "").field] = f"prices[{item}]"
    finals = [
        g.name for n, g in enumerate(auction.terms.groups) if form.text(f"last_and_final[{n}]")
    ]
    bid = stated(
        round=form.whole("round"),
        prices=prices,
        bundles=bundles,
        discount=form.amount("bid.discount", auction.currency),
        last_and_final=finals,
        confirm_jump=bool(form.text("confirm_jump")),
    )
    return form.checked(EnterBidRequest, supplier=supplier, reason=form.text("reason"), bid=bid)


def _jumps(now: LotNow, sent: EnterBidRequest) -> bool:
    """Whether the bid is far under the asks. Refuses one that breaks a rule."""
    if now.state is None:
        raise Refusal(Code.WRONG_STATUS, "This lot has not opened.")
    try:
        check_move(now.auction, now.state, sent.supplier, sent.bid)
    except Refusal as refusal:
        if refusal.code == Code.JUMP_UNCONFIRMED:
            return True
        raise refusal.under("bid") if refusal.errors else refusal from None
    return False


def _form(
    request: Request, call: PlainCall, rfq: str, now: LotNow, supplier: str, form: Form
) -> Response:
    auction, words = now.auction, form.values.get("find", "").casefold().split()
    matching = (
        item
        for item in range(len(auction.terms.values))
        if all(word in wording.levels(auction.label(item)).casefold() for word in words)
    )
    items = list(islice(matching, _BUNDLES_SHOWN if auction.catalogue.by_bundle else None))
    head = call.run(standing.heading, rfq)
    return page(request, "bid.html", form, head=head, now=now, supplier=supplier, items=items)
