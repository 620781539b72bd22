"""Comparing a clock lot's earlier offers with those that it has now."""

from collections.abc import Iterable

from attribid_schemas.rounds import RankedOffer


def was_removed(earlier: RankedOffer, current: Iterable[RankedOffer]) -> bool:
    """Whether an offer of an earlier round has since been voided, or its supplier disqualified."""
    return all((each.supplier, each.quote) != (earlier.supplier, earlier.quote) for each in current)
