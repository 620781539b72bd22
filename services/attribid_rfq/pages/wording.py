"""Translates the terms of the engine and the API into the words that the console uses."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from attribid_engine.wire.clock_specs import DEFAULT_ROUNDS
from attribid_schemas.rfqs import PRICE_ONLY, LotRules
from attribid_schemas.rounds import Ending, PriceChange, Rule
from attribid_schemas.terms import Mechanism, Phase
from attribid_web.pages.rendering import amount

MECHANISMS: dict[Mechanism, str] = {
    "clock": "Quotes, then price rounds",
    "additive": "A price for each choice",
    "bundle": "A price for each combination",
    "sealed": "Sealed costs, in one round",
}
ROUNDS: dict[Phase, str] = {
    "quote": "Quotes",
    "stay_or_stop": "Price round",
    "last_price": "Last prices",
    "bidding": "Open bidding",
    "final_offer": "Final offer",
    "sealed": "Sealed bids",
}
_CAUSES: dict[Rule, str] = {
    "not-a": "a losing supplier offered it, but other choices are a better deal for you",
    "not-b": "a losing supplier still bid on this option, whose asks were all above your value",
    "in": "every supplier still bid on one of the choices that suit you best",
    "discount": "other suppliers were still bidding after two rounds in which no ask moved",
    "outbid": "a supplier bid on it and did not take the lead",
}
_ENDINGS: dict[Ending, str] = {
    "no_bids": "Nobody bid, so nothing is awarded.",
    "last_supplier": "The leader had no rival left, so the bidding ended.",
    "priced_out": "The asks had moved far beyond any real offer, so the bidding ended.",
    "stalled": "No ask moved for two rounds in a row, so the bidding ended.",
    "final_offer": "The final offer, at your own values, ended the lot.",
    "sealed": "The sealed bids were opened, which ended the lot.",
    "restarted": "The leading bid was removed, so bidding began again from the opening prices.",
    "last_round": "That was the last round, so the bidding ended.",
}
_TOPICS = {
    "cannot_reach_market": "These rounds cannot reach a market price",
    "paid_more_than_bid": "A winner can be paid more than it bid",
    "own_price": "The guarantees do not apply if winners are paid their own price",
    "no_reserve": "You have set no limit on the price",
    "rounds_start_unannounced": "Suppliers will not know when the price rounds start",
    "too_many_rounds": "This takes too many rounds for people",
    "short_rounds": "The rounds are too short for people",
    "coarse_increment": "The price step is large",
    "opening_price_shows_value": "The opening prices reveal your limit",
}
#: The API's messages name its fields, and the forms have labels instead.
_LABELS = {
    'use the "clock" mechanism: quotes, and then a few large price steps': (
        "choose quotes, then price rounds"
    ),
    'set the mechanism to "clock"': "choose a format with quotes",
    'set the mechanism to "bundle"': "choose “A price for each combination”",
    "set hold_orders so that you can check the awards first": (
        "tick “Let me check the award before orders go out”"
    ),
    "set split to true": "let several suppliers share it",
    "set in_step to false": "let each lot have its own rounds",
    "your baseline of": "today's price of",
    "above your value of": "above your limit of",
    "a clock lot": "a lot with quotes",
    " (first_round_closes_at)": "",
    "max_rounds": "“Most rounds”",
    "first_round_closes_at": "the deadline for quotes",
    "first_round_seconds": "the length of the first round",
    "round_seconds": "“Length of each round”",
    "opens_at": "“Bidding starts”",
    "price_decimals": "“Price decimals”",
    "value_range": "the range",
    "exchange_rates": "exchange rates",
    "baseline_price": "the price today",
    "lowest_cost_percent": "the lowest cost",
    "is missing; add it": "is missing; fill it in",
    " For a leader's bid, set `standing`.": "",
    "; see the lot's `question`": "",
    **{f'"{name}"': f"“{words}”" for name, words in MECHANISMS.items()},
}
_WORDS = {"level": "choice", "attribute": "option", "bundle": "combination", "increment": "step"}
#: An amount that stands alone, and is not a part of a code such as A-6.10 or 6.10b.
_ENGINE_AMOUNT = (
    r"(?<![\w.,/#])(?<!\w-)"
    r"([0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?|(?:0|[1-9][0-9]*)\.[0-9]+)"
    r"(?![./-]?\w)"
)
#: Matches one of ``_WORDS``, or quoted text. Quoted text may be a user's, so it is kept.
_WORD = re.compile(rf'"[^"]*"|\b(?:([Aa])n? )?({"|".join(_WORDS)})(s?)\b')
_PLACES = {
    "debriefing": "Tell each loser",
    "standstill_seconds": "Standstill",
    "publish_values": "Tell suppliers what the options are worth",
    "show_rank": "Show each supplier its rank",
    "pricing": "Pay winners their own lowest price",
    "award_by_plan": "Who wins",
    "offers_binding_seconds": "Offers stay binding for",
    "min_bidders": "Fewest bidders",
    "fallback_seconds": "Time for a runner-up to accept",
    "opens_at": "Bidding starts",
    "due_at": "Answer wanted by",
    "first_round_closes_at": "Deadline",
    "first_round_seconds": "Length of the first round",
    "round_seconds": "Length of each round",
    "grace_seconds": "Grace period",
    "seconds": "Time to add",
    "max_rounds": "Most rounds",
    "answer_seconds": "Time for your answers",
    "external_reference": "Your reference",
    "addresses": "Suppliers to invite",
    "id": "Vendor number",
    "email": "Email addresses",
}
_PARTS = {
    "base.value": "most you would pay",
    "baseline_price": "price today",
    "max_share": "largest share",
    "increment": "price step",
    "attributes": "options",
    "levels": "choices",
}


def levels(named: Mapping[str, str]) -> str:
    """Describe a choice or a combination. The base price is named only if there is nothing else."""
    chosen = [f"{name}: {level}" for name, level in named.items() if {name: level} != PRICE_ONLY]
    return "; ".join(chosen) or "the item as specified"


def format_name(lot: LotRules, max_rounds: int | None = None) -> str:
    """How the lot is auctioned. ``max_rounds`` is the RFQ's."""
    if lot.mechanism != "clock":
        return f"For bots: {MECHANISMS[lot.mechanism].lower()}"
    return "One sealed quote" if (lot.max_rounds or max_rounds) == 1 else MECHANISMS["clock"]


def round_limit(lot: LotRules, max_rounds: int | None) -> int | None:
    """The lot's last round, if it has one. ``max_rounds`` is the RFQ's."""
    usual = {"clock": DEFAULT_ROUNDS, "sealed": 1}.get(lot.mechanism)
    return 1 if usual == 1 else lot.max_rounds or max_rounds or usual


def topic_name(code: str) -> str:
    """The heading for a kind of warning."""
    return _TOPICS.get(code, code.replace("_", " ").capitalize())


def why_moved(change: PriceChange) -> str:
    """A sentence that explains why an ask changed when a round closed."""
    moved = f"The ask for “{levels(change.levels)}” fell" if change.levels else "The discount rose"
    span = f"from {amount(change.before)} to {amount(change.after)}"
    return f"{moved} {span}, because {_CAUSES[change.rule]}."


def why_ended(ending: Ending) -> str:
    """A sentence that explains why the bidding ended."""
    return _ENDINGS[ending]


def place(field: str) -> str:
    """``lots[0].price_basis`` as ``Lot 1, price basis``."""
    if field in _PLACES:
        return _PLACES[field]
    for name, label in _PARTS.items():
        field = field.replace(name, label)
    counted = re.sub(r"s?\[([0-9]{1,9})\]", lambda found: f" {int(found[1]) + 1}", field)
    words = counted.replace(".", ", ").replace("_", " ")
    return words[:1].upper() + words[1:]


def plain(message: str, names: Sequence[str] = ()) -> str:
    """Reword an error or a warning of the API, so that it uses the console's labels.

    These ``names`` of suppliers are not changed.
    """
    if names:
        return names[0].join(plain(part, names[1:]) for part in message.split(names[0]))
    for name, label in _LABELS.items():
        message = message.replace(name, label)
    return _WORD.sub(_buyers_word, message)


def same_amounts(sentence: str, names: Iterable[str] = ()) -> str:
    """Rewrite the engine's ``1,045.00`` as the pages write amounts.

    Quoted text, the id after "lot" and the ``names``, such as titles and units, are not changed.
    """
    at_risk = sorted(filter(_has_mark, names), key=len, reverse=True)
    kept = [rf"{re.escape(name)}(?![.,]?[0-9])" for name in at_risk]
    pattern = "|".join([*kept, '"[^"]*"', "“[^”]*”", r"\b[Ll]ot [0-9][0-9.,]*", _ENGINE_AMOUNT])
    return re.sub(
        pattern, lambda m: amount(Decimal(m[1].replace(",", ""))) if m[1] else m[0], sentence
    )


def _has_mark(name: str) -> bool:
    return any(mark in name for mark in ',."')


def _buyers_word(found: re.Match[str]) -> str:
    article, word, plural = found.groups()
    if word is None:
        return found[0]
    ours = _WORDS[word] + plural
    return f"{article}{'n' * (ours[0] in 'aeiou')} {ours}" if article else ours
