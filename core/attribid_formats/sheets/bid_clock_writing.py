"""The rows of a clock lot in a bid sheet: a quote's prices, or one answer in a later round."""

from collections.abc import Iterator

from attribid_formats.lot_labels import base_attribute, is_price_only
from attribid_formats.sheets.bundles import write_bundle
from attribid_formats.sheets.writing import Content
from attribid_schemas.terms import Offer
from attribid_schemas.views import ClockTerms, LotView, Position

_STAY_OR_STOP = "Write stay to accept the ask, or your last price to stop there."
_LAST_ROUND = "Last round: write your last price, or stop to keep your current price."
_SPLIT = "If you can supply only a part, lower the quantity."


def clock_rows(lot: Position) -> Iterator[dict[str, Content]]:
    """The lot's rows. A quote that was already sent is filled in, so that it can be changed."""
    if lot.phase == "quote" and lot.clock:
        sent = lot.my_bid if isinstance(lot, LotView) and lot.my_move == "bid" else None
        rows = _bundles if lot.priced_by_bundle else _levels
        for number, row in enumerate(rows(lot, lot.clock, sent)):
            if lot.clock.split and number == 0:
                row["instructions"] = f"{row['instructions']} {_SPLIT}"
            yield row | ({"quantity": sent.capacity} if sent and sent.capacity else {})
    elif (offer := lot.standing_offer) and (lot.ask is not None or lot.phase == "last_price"):
        yield {
            "bundle": None if is_price_only(lot) else write_bundle(offer.levels),
            "current price": offer.price,
            "ask": lot.ask,
            "instructions": _LAST_ROUND if lot.ask is None else _STAY_OR_STOP,
        }


def _bundles(lot: Position, clock: ClockTerms, sent: Offer | None) -> Iterator[dict[str, Content]]:
    worth = {frozenset(each.levels.items()): each.price for each in clock.bundle_values}
    prices = {frozenset(each.levels.items()): each.price for each in sent.bundles} if sent else {}
    for bundle in lot.bundles:
        key = frozenset(bundle.levels.items())
        yield {
            "bundle": write_bundle(bundle.levels),
            "worth to buyer": worth.get(key),
            "price": prices.get(key),
            "instructions": "Your whole price for this combination. Blank is not offered.",
        }


def _levels(lot: Position, clock: ClockTerms, sent: Offer | None) -> Iterator[dict[str, Content]]:
    base, prices = base_attribute(lot), sent.prices if sent else {}
    for attribute in lot.attributes:
        name = attribute.name
        for level in attribute.levels:
            row: dict[str, Content] = {"price": prices.get(name, {}).get(level)}
            if is_price_only(lot):
                yield row | {"instructions": "Your price. Blank is no bid."}
                continue
            row |= {"attribute": name, "level": level, "instructions": "Your base price."}
            if attribute is not base:
                adds = "What this adds to the base price" if base else "Your price for this part"
                optional = "Optional. " if attribute.optional else ""
                row["instructions"] = f"{optional}{adds}; 0 is allowed. Blank is not offered."
                row["worth to buyer"] = clock.level_values.get(name, {}).get(level)
            yield row
