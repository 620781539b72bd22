"""The mechanisms, by rules version and name."""

from attribid_engine.mechanisms import additive, bundle, sealed
from attribid_engine.mechanisms.interface import Mechanism
from attribid_engine.model import RULES_VERSION

_BY_VERSION = {
    1: {"additive": additive.MECHANISM, "bundle": bundle.MECHANISM, "sealed": sealed.MECHANISM},
}


def mechanism(name: str, rules_version: int = RULES_VERSION) -> Mechanism:
    """A mechanism as it was in this version of the rules."""
    if rules_version not in _BY_VERSION:
        raise LookupError(f"Rules version {rules_version} is unknown here; upgrade Attribid.")
    return _BY_VERSION[rules_version][name]
