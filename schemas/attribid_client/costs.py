"""A supplier's costs: read from its file, and checked against a lot."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from attribid_schemas.money import decimals_of
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.reading import load_file, validate
from attribid_schemas.scenarios import BundleCost, CostFile, LotCosts, ScenarioSupplier
from attribid_schemas.views import LotTerms

_Path = tuple[str | int, ...]


def read_costs(path: str | Path) -> CostFile:
    """Read ``{"currency": ..., "costs": {lot: ...}}``, a scenario's supplier, or bare costs."""
    return costs_in(load_file(Path(path)))


def costs_in(document: object) -> CostFile:
    """``read_costs``, for JSON that has been parsed."""
    if not isinstance(document, dict) or "costs" not in document:
        return validate(CostFile, {"costs": document})
    if "id" in document:
        return validate(ScenarioSupplier, document).cost_file()
    return validate(CostFile, document)


def check_costs(costs: LotCosts, lot: LotTerms) -> None:
    """Refuse costs that do not fit the lot.

    Otherwise a misspelt level would look like a level that the supplier cannot supply.
    """
    if isinstance(costs, list):
        faults = _bundle_faults(costs, lot)
    else:
        faults = [
            fault
            for attribute, levels in costs.items()
            for level, cost in levels.items()
            for fault in _name_faults(lot, {attribute: level}, (attribute, level))
            or _amount_faults(lot, cost, (attribute, level))
        ]
    if faults:
        raise Refusal.of_fields(faults)


def costs_of_bundles(costs: LotCosts, bundles: Sequence[Mapping[str, str]]) -> list[Decimal | None]:
    """The cost of each bundle, or None where it cannot be supplied."""
    if isinstance(costs, list):
        listed = {frozenset(each.levels.items()): each.cost for each in costs}
        return [listed.get(frozenset(bundle.items())) for bundle in bundles]
    return [_sum_of_levels(costs, bundle) for bundle in bundles]


def _sum_of_levels(
    costs: Mapping[str, Mapping[str, Decimal]], bundle: Mapping[str, str]
) -> Decimal | None:
    try:
        return sum((costs[attribute][level] for attribute, level in bundle.items()), Decimal(0))
    except KeyError:
        return None


def _bundle_faults(costs: Sequence[BundleCost], lot: LotTerms) -> list[FieldError]:
    if costs and not lot.priced_by_bundle:
        message = "are per bundle, but the lot is priced by level; give {attribute: {level: cost}}"
        return [FieldError.at((), message)]
    faults = []
    first: dict[frozenset[tuple[str, str]], int] = {}
    for index, each in enumerate(costs):
        faults += _name_faults(lot, each.levels, (index, "levels"))
        faults += _amount_faults(lot, each.cost, (index, "cost"))
        if (twin := first.setdefault(frozenset(each.levels.items()), index)) != index:
            faults.append(FieldError.at((index,), f"repeats the bundle at [{twin}]; keep one"))
    return faults


def _name_faults(lot: LotTerms, levels: Mapping[str, str], path: _Path) -> list[FieldError]:
    known = {attribute.name: attribute.levels for attribute in lot.attributes}
    for attribute, level in levels.items():
        if attribute not in known:
            message = f'"{attribute}" is not an attribute of the lot; use {", ".join(known)}'
            return [FieldError.at(path, message)]
        if level not in known[attribute]:
            names = ", ".join(known[attribute])
            return [FieldError.at(path, f'"{level}" is not a level of "{attribute}"; use {names}')]
    return []


def _amount_faults(lot: LotTerms, cost: Decimal, path: _Path) -> list[FieldError]:
    if decimals_of(cost) <= lot.price_decimals:
        return []
    message = f"{cost} has more decimals than the lot's {lot.price_decimals}; round it up"
    return [FieldError.at(path, message)]
