"""From a supplier's request to a checked bid, or to a refusal in the supplier's own names."""

from attribid_engine.checks import jump
from attribid_engine.model import Bid, IllegalBid, State, Terms
from attribid_engine.rounds import check_bid
from attribid_engine.wire.catalogue import Catalogue, Path, require_known, to_units
from attribid_engine.wire.lots import Auction
from attribid_schemas.bids import BidRequest, FinalOfferRequest, LeaveRequest, Move
from attribid_schemas.problems import Code, Refusal


def read_bid(auction: Auction, request: BidRequest) -> Bid:
    """The request in the engine's numbers, whatever the round. No rule is checked yet."""
    if request.currency not in (None, auction.currency):
        message = f"is {request.currency}, but this RFQ is in {auction.currency}; convert the bid"
        raise Refusal.at(["currency"], message)
    read = _bundle_prices if auction.catalogue.by_bundle else _level_prices
    finals = set()
    for index, name in enumerate(request.last_and_final):
        if auction.catalogue.by_bundle:
            raise Refusal.at(["last_and_final"], "has no use in this lot; remove it")
        require_known(auction.spec.attributes, name, None, ["last_and_final", index])
        finals.add([group.name for group in auction.terms.groups].index(name))
    return Bid(
        read(auction.catalogue, auction.terms.decimals, request),
        to_units(request.discount, auction.terms.decimals, ["discount"]),
        frozenset(finals),
    )


def check_move(auction: Auction, state: State, supplier: str, move: Move) -> Bid | None:
    """The bid that a legal move comes to, or None if it is a leave.

    Refusals, in order: the round is not open; the supplier is out; the move is not for this phase;
    the bid is not valid; it breaks a rule; it is an unconfirmed jump.
    """
    if state.phase is None:
        raise Refusal(Code.ROUND_CLOSED, "This lot has ended.")
    if move.round != state.round:
        detail = f"Round {move.round} is not open; read round {state.round}'s asks and answer it."
        raise Refusal(Code.ROUND_CLOSED, detail)
    if supplier not in state.active:
        raise supplier_out()
    if isinstance(move, LeaveRequest):
        if state.phase == "bidding" and supplier == state.leader:
            raise Refusal(Code.LEADER_BOUND, "You lead, so you can leave only once outbid.")
        return None
    if isinstance(move, FinalOfferRequest):
        return _final_offer(auction, state, supplier, move)
    bid = read_bid(auction, move)
    try:
        check_bid(auction.terms, state, supplier, bid)
    except IllegalBid as fault:
        raise Refusal.at(_path(auction, bid, fault), str(fault), Code.ILLEGAL_BID) from None
    if state.phase != "sealed" and not move.confirm_jump:
        _require_no_jump(auction.terms, state, bid)
    return bid


def supplier_out() -> Refusal:
    """The refusal of any move by a supplier that has left or missed a round."""
    return Refusal(Code.SUPPLIER_OUT, "You left this lot or missed a round, and cannot return.")


def _level_prices(catalogue: Catalogue, decimals: int, request: BidRequest) -> dict[int, int]:
    if request.bundles:
        raise Refusal.at(["bundles"], "has no use in a lot priced by level; send `prices`")
    prices = {}
    for attribute, levels in request.prices.items():
        if not levels:
            raise Refusal.at(["prices", attribute], "has no level; price one, or omit it")
        for level, price in levels.items():
            path = "prices", attribute, level
            prices[catalogue.level(attribute, level, path)] = to_units(price, decimals, path)
    return prices


def _bundle_prices(catalogue: Catalogue, decimals: int, request: BidRequest) -> dict[int, int]:
    if request.prices:
        raise Refusal.at(["prices"], "has no use in a lot priced by bundle; send `bundles`")
    prices: dict[int, int] = {}
    for index, bundle in enumerate(request.bundles):
        item = catalogue.item(bundle.levels, ["bundles", index, "levels"])
        if item in prices:
            raise Refusal.at(["bundles", index], "is a bundle that you already priced; keep one")
        prices[item] = to_units(bundle.price, decimals, ["bundles", index, "price"])
    return prices


def _final_offer(
    auction: Auction, state: State, supplier: str, answer: FinalOfferRequest
) -> Bid | None:
    if state.phase != "final_offer":
        raise Refusal(Code.WRONG_STATUS, "There is no final offer in this round; bid or leave.")
    if not answer.accept:
        if answer.levels is not None:
            raise Refusal.at(["levels"], "has no use in a refusal; remove it, or accept")
        return None
    if answer.levels is None:
        raise Refusal.at(["levels"], "is missing; name the levels that you will supply")
    catalogue = auction.catalogue
    if catalogue.by_bundle:
        items = [catalogue.item(answer.levels, ["levels"])]
    else:
        items = [catalogue.item({a: level}, ["levels", a]) for a, level in answer.levels.items()]
    bid = Bid({item: state.asks[item] for item in items})
    try:
        check_bid(auction.terms, state, supplier, bid)
    except IllegalBid as fault:
        path = ["levels", *_path(auction, bid, fault)[1:2]]
        raise Refusal.at(path, "is required; name a level for it", Code.ILLEGAL_BID) from None
    return bid


def _path(auction: Auction, bid: Bid, fault: IllegalBid) -> Path:
    if fault.part != "prices":
        return [fault.part]
    if auction.catalogue.by_bundle:
        if fault.item is None:
            return ["bundles"]
        return ["bundles", list(bid.prices).index(fault.item), "price"]
    if fault.item is not None:
        return ["prices", *next(iter(auction.catalogue.labels[fault.item].items()))]
    if fault.group is not None:
        return ["prices", auction.terms.groups[fault.group].name]
    return ["prices"]


def _require_no_jump(terms: Terms, state: State, bid: Bid) -> None:
    if totals := jump(terms, state, bid):
        offered, asked = map(terms.money, totals)
        message = (
            f"this bid offers for {offered} what is asked at {asked}; look for a missing digit, "
            "and if you mean it, send it again with confirm_jump: true"
        )
        raise Refusal.at(["confirm_jump"], message, Code.JUMP_UNCONFIRMED)
