"""Reading the ranges of an adaptive buyer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from attribid_engine.adaptive.beliefs import Ranges
from attribid_engine.mechanisms import mechanism
from attribid_engine.wire.catalogue import Catalogue, Path, to_units
from attribid_schemas import limits
from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import LotSpec, Valued

Spec = TypeVar("Spec", bound=Valued)


@dataclass(frozen=True)
class Unknown:
    """A level or a listed bundle, as the buyer valued it."""

    levels: dict[str, str]
    spec: Valued
    path: Path


def unknowns(spec: LotSpec) -> list[Unknown]:
    """Everything in the lot that has a value of its own."""
    if spec.bundles:
        return [Unknown(each.levels, each, ["bundles", n]) for n, each in enumerate(spec.bundles)]
    return [
        Unknown({attribute.name: level.name}, level, ["attributes", a, "levels", k])
        for a, attribute in enumerate(spec.attributes)
        for k, level in enumerate(attribute.levels)
    ]


def at_its_highest(spec: LotSpec, decimals: int) -> LotSpec:
    """The lot with the top of each range as its value. The asks must start above these values."""
    if not _has_ranges(spec):
        return spec
    ranged = [each for each in unknowns(spec) if each.spec.value_range]
    if not mechanism(spec.mechanism).takes_ranges:
        message = f'cannot be used with "{spec.mechanism}"; give a value, or use "bundle"'
        raise Refusal.at([*ranged[0].path, "value_range"], message)
    for each in ranged:
        _bounds(each, decimals)
    if spec.bundles:
        return spec.model_copy(update={"bundles": _highest(spec.bundles)})
    attributes = [a.model_copy(update={"levels": _highest(a.levels)}) for a in spec.attributes]
    return spec.model_copy(update={"attributes": attributes})


def ranges_of(spec: LotSpec, catalogue: Catalogue, decimals: int) -> Ranges | None:
    """The lot's ranges, or None if the buyer has stated every value exactly."""
    if not _has_ranges(spec):
        return None
    found = unknowns(spec)
    if len(catalogue.labels) > limits.BUNDLES_WITH_RANGES:
        message = (
            f"has {len(catalogue.labels):,} bundles, and with ranges the limit is "
            f"{limits.BUNDLES_WITH_RANGES}; state values, or list fewer bundles"
        )
        raise Refusal.at([], message)
    low, high, guess = zip(*(_bounds(each, decimals) for each in found), strict=True)
    if spec.bundles:
        return Ranges(low, high, guess, tuple((n,) for n in range(len(found))))
    number = {pair: n for n, each in enumerate(found) for pair in each.levels.items()}
    parts = tuple(tuple(number[pair] for pair in label.items()) for label in catalogue.labels)
    return Ranges(low, high, guess, parts)


def _has_ranges(spec: LotSpec) -> bool:
    levels = (level for attribute in spec.attributes for level in attribute.levels)
    return any(each.value_range for each in spec.bundles or levels)


def _highest(specs: Sequence[Spec]) -> list[Spec]:
    return [
        each.model_copy(update={"value": each.value_range.high}) if each.value_range else each
        for each in specs
    ]


def _bounds(unknown: Unknown, decimals: int) -> tuple[int, int, int]:
    """The low end, the high end and the guess."""
    spec, path = unknown.spec, unknown.path
    value = None if spec.value is None else to_units(spec.value, decimals, [*path, "value"])
    low = high = value or 0
    if spec.value_range:
        low = to_units(spec.value_range.low, decimals, [*path, "value_range", "low"])
        high = to_units(spec.value_range.high, decimals, [*path, "value_range", "high"])
    if high >= 10**limits.DIGITS_WITH_RANGES:
        message = (
            f"has over {limits.DIGITS_WITH_RANGES} digits, too many in a lot with ranges; lower "
            "price_decimals, or price a smaller unit"
        )
        raise Refusal.at(path, message)
    return low, high, (low + high) // 2 if value is None else value
