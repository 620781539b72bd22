"""Entering a bid or an answer for a supplier. The buyer confirms it before it counts."""

from decimal import Decimal
from itertools import islice
from typing import Any

from fastapi import Request, Response

from attribid_engine.wire import Positions, check_move
from attribid_rfq.controls import actions
from attribid_rfq.monitor import lot_status
from attribid_rfq.monitor.lot_status import LotNow
from attribid_rfq.pages import wording
from attribid_rfq.pages.site import SITE, page, redirect, rfq_path
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.roles import BUYERS
from attribid_schemas.bids import Receipt, field_of
from attribid_schemas.controls import EnterBidRequest
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.views import Position
from attribid_web.calls import Call, PlainCall
from attribid_web.forms.fields import Form, without_none
from attribid_web.forms.submission import Submission, SubmittedForm
from attribid_web.parameters import LotId, RfqId, SupplierId

writes = SITE.router(BUYERS)
_PATH = "/rfqs/{rfq}/lots/{lot}/bids/{supplier}"
_BUNDLES_SHOWN = 200


@writes.get(_PATH)
def bid_form(
    request: Request, call: Call, rfq: RfqId, lot: LotId, supplier: SupplierId, find: str = ""
) -> Response:
    """Show the form, with a price field for each choice or combination."""
    now = call.run(lot_status.lot_now, rfq, lot)
    return _form(request, call, rfq, now, supplier, Form({"find": find}))


@writes.post(_PATH)
def enter_bid(
    call: Call, form: SubmittedForm, rfq: RfqId, lot: LotId, supplier: SupplierId
) -> Response:
    """Show the bid as it was read; once that is confirmed, enter it."""
    now, step = call.run(lot_status.lot_now, rfq, lot), form.text("step")
    with form:
        position = _position(now, supplier)
        move = (
            _read_answer(form, position) if form.text("answer") else _read_bid(form, now, position)
        )
        sent = form.checked(EnterBidRequest, supplier=supplier, reason=form.text("reason"), **move)
        if step == "confirm":
            form.once(Receipt, actions.enter_bid, rfq, lot, sent)
            return redirect(rfq_path(rfq, lot))
        if step is None:
            context = {"head": call.run(rfqs.heading, rfq), "now": now, "sent": sent}
            context["position"] = position
            return page(form.request, "bid_check.html", form, jumps=_jumps(now, sent), **context)
    return _form(form.request, call, rfq, now, supplier, form)


def _position(now: LotNow, supplier: str) -> Position:
    """The lot as the supplier sees it, in the supplier's currency."""
    if now.state is None:
        raise Refusal(Code.WRONG_STATUS, "This lot has not opened.")
    return Positions(now.auction).of(now.state, supplier)


def _read_answer(form: Submission, position: Position) -> dict[str, Any]:
    """Read the request's ``stay`` or ``stop`` field from the form."""
    price, number = form.amount("stop.price", position.currency), form.whole_number("round")
    if form.text("answer") != "stay":
        is_confirmed = bool(form.text("confirm_jump"))
        return {"stop": without_none(round=number, price=price, confirm_jump=is_confirmed)}
    if price is not None:
        form.faults["stop.price"] = "is not used if the supplier stays; clear it, or choose to stop"
    return {"stay": without_none(round=number)}


def _read_bid(form: Submission, now: LotNow, position: Position) -> dict[str, Any]:
    """Read the request's ``bid`` field from the form."""
    auction = now.auction
    prices: dict[str, dict[str, Decimal]] = {}
    bundles: list[dict[str, Any]] = []
    for item in range(len(auction.terms.values)):
        if (price := form.amount(f"prices[{item}]", position.currency)) is None:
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
    bid = without_none(
        round=form.whole_number("round"),
        prices=prices,
        bundles=bundles,
        discount=form.amount("bid.discount", position.currency),
        last_and_final=finals,
        capacity=form.amount("bid.capacity"),
        confirm_jump=bool(form.text("confirm_jump")),
    )
    return {"bid": bid}


def _jumps(now: LotNow, sent: EnterBidRequest) -> bool:
    """Whether the prices are so low that a digit may be missing. Refuses an illegal bid."""
    if now.state is None:
        raise Refusal(Code.WRONG_STATUS, "This lot has not opened.")
    try:
        check_move(now.auction, now.state, sent.supplier, sent.move)
    except Refusal as refusal:
        if refusal.code == Code.JUMP_UNCONFIRMED:
            return True
        raise refusal.under(field_of(sent.move)) if refusal.errors else refusal from None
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
    head = call.run(rfqs.heading, rfq)
    can_bid = now.lot.status in ("open", "paused") and supplier in now.lot.active
    position = _position(now, supplier) if can_bid else None
    context = {"head": head, "now": now, "supplier": supplier, "position": position}
    return page(request, "bid.html", form, items=items, **context)
