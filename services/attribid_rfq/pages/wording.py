"""The engine's and the API's terms, in a buyer's words."""

import re
from collections.abc import Mapping

from attribid_schemas.results import Ending, PriceChange, Rule
from attribid_schemas.rfqs import PRICE_ONLY
from attribid_web.pages.rendering import amount

_CAUSES: dict[Rule, str] = {
    "not-a": "a losing supplier offered it, but other levels are a better deal for you",
    "not-b": "a losing supplier still bid on this attribute, whose asks were all above your value",
    "in": "every supplier still bid on one of the levels that suit you best",
    "discount": "rivals were still in after two rounds in which no ask moved",
    "outbid": "a supplier bid on it and did not take the lead",
}
_ENDINGS: dict[Ending, str] = {
    "no_bids": "Nobody bid, so there is no trade.",
    "last_supplier": "The leader had no rival left, so the bidding ended.",
    "priced_out": "The asks had run far past any real offer, so the bidding ended.",
    "stalled": "No ask moved in two rounds running, so the bidding ended.",
    "final_offer": "The final offer, at your own values, ended the lot.",
    "sealed": "The sealed bids were opened, which ended the lot.",
    "restarted": "The leading bid was removed, so bidding began again from the opening prices.",
}
#: The API's messages name its fields, and the forms have labels instead.
_LABELS = {
    "max_rounds": "“Most rounds”",
    "round_seconds": "“Seconds per round”",
    "price_decimals": "“Price decimals”",
    "value_range": "the range",
    "lowest_cost_percent": "the lowest cost",
    "is missing; add it": "is missing; fill it in",
    " For a leader's bid, set `standing`.": "",
    "; see the lot's `question`": "",
}
_PLACES = {
    "opens_at": "Bidding starts",
    "due_at": "Answer wanted by",
    "round_seconds": "Seconds per round",
    "max_rounds": "Most rounds",
    "answer_seconds": "Seconds for your answers",
    "external_reference": "Your reference",
    "id": "Vendor number",
}


def levels(named: Mapping[str, str]) -> str:
    """A level or a bundle."""
    if named == PRICE_ONLY:
        return "the item as specified"
    return "; ".join(f"{attribute}: {level}" for attribute, level in named.items())


def why_moved(change: PriceChange) -> str:
    """One sentence for one price that a close moved."""
    moved = f"The ask for “{levels(change.levels)}” fell" if change.levels else "The discount rose"
    span = f"from {amount(change.before)} to {amount(change.after)}"
    return f"{moved} {span}, because {_CAUSES[change.rule]}."


def why_ended(ending: Ending) -> str:
    """One sentence for the end of the bidding."""
    return _ENDINGS[ending]


def place(field: str) -> str:
    """``lots[0].price_basis`` as ``Lot 1, price basis``."""
    if field in _PLACES:
        return _PLACES[field]
    counted = re.sub(r"s?\[([0-9]{1,9})\]", lambda found: f" {int(found[1]) + 1}", field)
    words = counted.replace(".", ", ").replace("_", " ")
    return words[:1].upper() + words[1:]


def plain(message: str) -> str:
    """A refusal or a warning, naming fields by their labels."""
    for name, label in _LABELS.items():
        message = message.replace(name, label)
    return message
