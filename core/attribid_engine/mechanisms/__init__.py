"""The mechanisms, by rules version and name."""

from collections.abc import Mapping

from attribid_engine.mechanisms import additive, bundle, clock, paper
from attribid_engine.mechanisms.interface import Mechanism, Rounds
from attribid_engine.model import RULES_VERSION, State

_BY_VERSION = {
    1: {
        "additive": additive.MECHANISM,
        "bundle": bundle.MECHANISM,
        "sealed": paper.SEALED,
        "clock": clock.MECHANISM,
    },
}


def mechanism(name: str, rules_version: int = RULES_VERSION) -> Mechanism:
    """A mechanism as it was in this version of the rules."""
    return _mechanisms(rules_version)[name]


def rounds_of(state: State) -> Rounds:
    """The rules for the steps that are given a state but no terms.

    Mechanisms that have the same type of state admit and exclude suppliers in the same way.
    """
    known = (each.rounds for each in _mechanisms(state.rules_version).values())
    return next(each for each in known if each.state_type is type(state))


def require_known_version(rules_version: int) -> None:
    """Raise ``LookupError`` for a version of the rules that this release does not have."""
    if rules_version not in _BY_VERSION:
        raise LookupError(f"Rules version {rules_version} is unknown here; upgrade Attribid.")


def _mechanisms(rules_version: int) -> Mapping[str, Mechanism]:
    require_known_version(rules_version)
    return _BY_VERSION[rules_version]
