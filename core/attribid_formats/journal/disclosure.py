"""Which fields of a format 2 entry a supplier's copy shows.

Every copy shows an entry's type and time. Any other field is hidden unless it is listed here.

An entry records the paths that it shows, and its hash covers them. A verifier requires those that
it finds listed here, and accepts more. So a new field, action or type can be listed at any time.
A field that released journals hide must be recorded again under a new name to be shown.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

#: Stands for a field that an entry does not have, since null is a value.
ABSENT: Any = object()


@dataclass(frozen=True)
class Rule:
    """What one kind of entry shows. A path such as ``outcome.round`` names a nested field."""

    #: Shown to every supplier. A copy that lacks one of them does not verify.
    public: tuple[str, ...] = ()
    #: Shown to every supplier, if the entry has them.
    public_if_set: tuple[str, ...] = ()
    #: Paths of the supplier that the entry concerns, of a list of them, or of a list of objects
    #: that each have a ``supplier``.
    concerns: tuple[str, ...] = ()
    #: Shown only to those suppliers. Of a list of such objects, each is shown only its own.
    own: tuple[str, ...] = ()
    own_if_set: tuple[str, ...] = ()
    may_concern_nobody: bool = False


_TERMS = "commitment", "currency", "round_seconds", "close_early", "grace_seconds", "attachments"
_CLOSING = "debriefing", "standstill_seconds", "min_bidders", "fallback_seconds"
_TERMS_IF_SET = (
    *("first_round_seconds", "first_round_closes_at", "in_step"),
    *("requires_approval", "hold_orders"),
    *(f"closing.{name}" for name in _CLOSING),
)
#: These are null unless the lot has exactly one winner.
_AWARD = tuple(f"outcome.result.{name}" for name in ("winner", "levels", "price", "total"))
_CREDENTIAL = "credential", "issued_after_opening"
_STRIKE_OUT = Rule(("restarts",), (), ("supplier",), ("reason", "receipts"), ("standing",))

# A reason is free text, and may name a rival. It is shown only to the suppliers that were sent it
# when the buyer gave it.
_RULES = {
    "publish": Rule(("lots",), ("award_by_plan.offers_binding_seconds",), ("suppliers",)),
    "plan_end": Rule(("outcome",), ("cancel_reason",)),
    "plan_result": Rule(
        ("lot_status",), concerns=("awards",), own=("awards",), may_concern_nobody=True
    ),
    "end": Rule(("status",), ("reason",)),
    "terms": Rule((*_TERMS, "spec.mechanism", "spec.quantity"), _TERMS_IF_SET),
    "open": Rule(("rules_version", "closes_at")),
    "invite": Rule(concerns=("supplier",)),
    "readmit": Rule(concerns=("supplier",), own=("reason",)),
    "bid": Rule(concerns=("bid.supplier",), own=("bid",), own_if_set=_CREDENTIAL),
    "volume_terms": Rule(
        concerns=("statement.supplier",), own=("statement", "sealed_lots"), own_if_set=_CREDENTIAL
    ),
    "terms_withheld": Rule(concerns=("supplier",), own=("receipt", "round")),
    "withheld": Rule(concerns=("supplier",), own=("receipt",)),
    "extension": Rule(("reason", "milliseconds", "closes_at"), ("explanation",)),
    "answer": Rule(("by_default",)),
    "close": Rule(
        ("outcome.round", "closes_at"),
        ("outcome.result.status",),
        concerns=("outcome.result.winner", "outcome.result.awards"),
        own=_AWARD,
        own_if_set=("outcome.result.awards",),
        may_concern_nobody=True,
    ),
    "cancel": Rule(("reason",)),
    "pause": Rule(("reason",)),
    "resume": Rule(("reason", "closes_at")),
    "close_now": Rule(("reason",)),
    "disqualify": _STRIKE_OUT,
    "void": _STRIKE_OUT,
    "restart": Rule(("closes_at",)),
    "enter": Rule(concerns=("supplier",), own=("reason", "receipt")),
    "approval": Rule(("decision",)),
    "too_few_bidders": Rule(concerns=("moves",), own=("moves",), may_concern_nobody=True),
    "award_step": Rule(("step",), ("standstill_ends_at",)),
    "failure": Rule(("lot_status",), concerns=("supplier",), own=("reason",)),
    "fallback": Rule(("status", "lot_status"), concerns=("supplier",), own=("award", "expires_at")),
}
_NOTE = Rule(("action",))
_NOTE_ON_SUPPLIER = Rule(("action",), concerns=("subject",), own_if_set=("credential",))
_NOTE_RULES = {
    "attached": Rule(("action", "subject")),
    "disqualified": Rule(("action",), concerns=("subject",), own_if_set=("reason",)),
    "resent": _NOTE_ON_SUPPLIER,
    "reminded": _NOTE_ON_SUPPLIER,
    "made_link": _NOTE_ON_SUPPLIER,
    "revoked_links": _NOTE_ON_SUPPLIER,
    "issued_key": _NOTE_ON_SUPPLIER,
    "changed_addresses": _NOTE_ON_SUPPLIER,
    "rotated_key": _NOTE_ON_SUPPLIER,
    "made_private_link": _NOTE_ON_SUPPLIER,
}
_NOTHING = Rule()


def rule_of(kind: str, action: Any) -> Rule:
    """The rule for this type of entry, or for a note with this action."""
    return _NOTE_RULES.get(str(action), _NOTE) if kind == "note" else _RULES.get(kind, _NOTHING)


def shown_of(entry: Mapping[str, Any]) -> Json:
    """The entry's ``shown``: the paths that all are shown, and by supplier those that it is."""
    rule = rule_of(entry["type"], entry.get("action"))
    own = _present(entry, rule.own + rule.own_if_set)
    return {
        "all": _present(entry, rule.public + rule.public_if_set),
        "own": dict.fromkeys(_concerned(entry, rule), own),
    }


def value_at(entry: Any, path: str) -> Any:
    """The field at this path, or ``ABSENT``."""
    if "." not in path and isinstance(entry, dict):
        return entry.get(path, ABSENT)
    for name in path.split("."):
        entry = entry.get(name, ABSENT) if isinstance(entry, dict) else ABSENT
    return entry


def own_part(entry: Mapping[str, Any], paths: Iterable[str], supplier: str) -> Json:
    """The fields at these paths, without the items of a list that name another supplier."""
    part = {}
    for path in paths:
        value = value_at(entry, path)
        if isinstance(value, list):
            value = [
                each
                for each in value
                if not isinstance(each, dict) or each.get("supplier", supplier) == supplier
            ]
        part[path] = value
    return part


def _present(entry: Mapping[str, Any], paths: Iterable[str]) -> list[str]:
    return [path for path in paths if value_at(entry, path) is not ABSENT]


def _concerned(entry: Mapping[str, Any], rule: Rule) -> Iterator[str]:
    for path in rule.concerns:
        found = value_at(entry, path)
        for each in found if isinstance(found, list) else [found]:
            if each is not ABSENT and each is not None:
                yield each["supplier"] if isinstance(each, dict) else each
