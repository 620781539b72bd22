"""Converting between the buyer's names and the engine's item numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import AttributeSpec

Path = Sequence[str | int]
_NAMES_SHOWN = 12


def to_units(amount: Decimal, decimals: int, path: Path) -> int:
    """The amount in the lot's smallest price unit. One with too many decimals is refused."""
    units = amount.scaleb(decimals)
    if units != (whole := int(units)):
        step = Decimal(1).scaleb(-decimals)
        message = f"{amount} has more decimals than the lot's {decimals}; use steps of {step}"
        raise Refusal.at(path, message)
    return whole


def one_of(names: Iterable[str]) -> str:
    """Names for an error message."""
    listed = [f'"{name}"' for name in names]
    return ", ".join(listed[:_NAMES_SHOWN]) + (", ..." if len(listed) > _NAMES_SHOWN else "")


def require_known(
    attributes: Sequence[AttributeSpec], attribute: str, level: str | None, path: Path
) -> None:
    """Refuse an attribute, or a level of it, that the lot does not have."""
    found = next((each for each in attributes if each.name == attribute), None)
    if found is None:
        known = one_of(each.name for each in attributes)
        raise Refusal.at(path, f'"{attribute}" is not an attribute of this lot; use {known}')
    if level is not None and all(each.name != level for each in found.levels):
        known = one_of(each.name for each in found.levels)
        raise Refusal.at(path, f'"{level}" is not a level of "{attribute}"; use {known}')


@dataclass(frozen=True)
class Catalogue:
    """What each item of a lot is called."""

    attributes: Sequence[AttributeSpec]
    #: For each item, its level of each attribute: one for a level, several for a bundle.
    labels: Sequence[Mapping[str, str]]
    by_bundle: bool

    @cached_property
    def _items(self) -> dict[frozenset[tuple[str, str]], int]:
        return {frozenset(label.items()): item for item, label in enumerate(self.labels)}

    @cached_property
    def _levels(self) -> dict[tuple[str, str], int]:
        return {pair: item for item, label in enumerate(self.labels) for pair in label.items()}

    def level(self, attribute: str, level: str, path: Path) -> int:
        """The item of this level, in a lot that is priced by level."""
        item = self._levels.get((attribute, level))
        return self.item({attribute: level}, path) if item is None else item

    def item(self, levels: Mapping[str, str], path: Path) -> int:
        """The item with this label."""
        item = self._items.get(frozenset(levels.items()))
        if item is None:
            for attribute, level in levels.items():
                require_known(self.attributes, attribute, level, path)
            raise Refusal.at(path, "is not a bundle that the buyer accepts; use one of `bundles`")
        return item

    def levels(self, items: Iterable[int]) -> dict[str, str]:
        """The levels that these items make up."""
        return {name: level for item in items for name, level in self.labels[item].items()}
