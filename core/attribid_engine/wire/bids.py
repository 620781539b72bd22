"""Reading the prices in a supplier's request, and naming the field at fault in one."""

from attribid_engine.model import Bid, IllegalBid
from attribid_engine.wire.catalogue import Catalogue, Path, require_known, to_units
from attribid_engine.wire.lots import Auction
from attribid_schemas.bids import BidRequest
from attribid_schemas.problems import Code, Refusal


def read_bid(auction: Auction, request: BidRequest, decimals: int) -> Bid:
    """The request in the engine's numbers, whatever the round. No rule is checked yet."""
    if not auction.spec.split:
        _require_whole_quantity(auction, request)
    read = _bundle_prices if auction.catalogue.by_bundle else _level_prices
    finals = set()
    for index, name in enumerate(request.last_and_final):
        if auction.catalogue.by_bundle:
            raise Refusal.at(["last_and_final"], "has no use in this lot; remove it")
        require_known(auction.spec.attributes, name, None, ["last_and_final", index])
        finals.add([group.name for group in auction.terms.groups].index(name))
    return Bid(
        read(auction.catalogue, decimals, request),
        to_units(request.discount, decimals, ["discount"]),
        frozenset(finals),
    )


def require_currency(stated: str | None, own: str) -> None:
    """Refuse an amount that is marked in another currency than the supplier's."""
    if stated not in (None, own):
        raise Refusal.at(["currency"], f"is {stated}, but you bid in {own}; convert the bid")


def refusal_of(auction: Auction, bid: Bid, fault: IllegalBid) -> Refusal:
    """A broken rule, in the supplier's own names."""
    if fault.part == "kind":
        return Refusal(Code.WRONG_STATUS, str(fault))
    return Refusal.at(path_of(auction, bid, fault), str(fault), Code.ILLEGAL_BID)


def path_of(auction: Auction, bid: Bid, fault: IllegalBid) -> Path:
    """Where in the request the fault is."""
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


def _require_whole_quantity(auction: Auction, request: BidRequest) -> None:
    spec = auction.spec
    if request.capacity is not None and request.capacity < spec.quantity:
        message = (
            f"is {request.capacity}, but this lot goes whole to one supplier; offer all "
            f"{spec.quantity} {spec.unit}, or leave the lot"
        )
        raise Refusal.at(["capacity"], message, Code.ILLEGAL_BID)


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
