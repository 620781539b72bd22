"""Random lots as in section 5.2 of the paper, and the two filters that it applies to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from attribid_lab.revelation import Party
from attribid_lab.revelation.preferences import Floats
from attribid_schemas.scenarios import Scenario
from attribid_schemas.terms import Mechanism

#: With this many decimals, rounding to the price unit causes almost no ties.
DECIMALS = 4
LOT = "lot"
#: A clock lot needs a required attribute, and the paper's lots have none. This one is worth to the
#: buyer exactly what it costs every supplier, so it changes no surplus.
_BASE = {"item": {"as specified": Decimal(100)}}

#: Costs or values, by attribute and level.
Amounts = dict[str, dict[str, Decimal]]


@dataclass(frozen=True)
class Setting:
    """A distribution of lots. The defaults are the paper's."""

    suppliers: int = 4
    attributes: int = 4
    levels: int = 4
    alpha_supplier: int = 30
    alpha_buyer: int = 40
    filtered: bool = True
    #: If set, each supplier's costs lie within this fraction of costs that all have in common.
    spread: float | None = None


@dataclass(frozen=True)
class Rules:
    """How a lot is auctioned."""

    mechanism: Mechanism
    increment: Decimal
    max_rounds: int | None = None


@dataclass(frozen=True)
class Instance:
    """One lot. Every attribute is optional, as in the paper."""

    buyer: Party
    suppliers: dict[str, Party]

    @property
    def costs(self) -> Floats:
        """By supplier, attribute and level."""
        return np.array([each.amounts for each in self.suppliers.values()])

    @property
    def surpluses(self) -> Floats:
        """Each supplier's best surplus on each attribute, or 0 if it is best left out."""
        return np.asarray((self.buyer.amounts - self.costs).max(axis=2).clip(min=0))

    @property
    def ranking(self) -> list[tuple[str, float]]:
        """The suppliers and their surpluses, the efficient one first."""
        totals = zip(self.suppliers, self.surpluses.sum(axis=1).tolist(), strict=True)
        return sorted(totals, key=lambda each: -each[1])

    def cost(self, supplier: str, levels: Mapping[str, str]) -> float:
        """The cost of these levels in price units. They are named as in ``scenario``."""
        costs = self.named_costs(supplier, with_base=True)
        return float(sum(costs[name][level].scaleb(DECIMALS) for name, level in levels.items()))

    def named_costs(self, supplier: str, *, with_base: bool = False) -> Amounts:
        """The supplier's costs as a scenario states them. Only a clock lot has the base item."""
        return (_BASE if with_base else {}) | _named(self.suppliers[supplier])

    def passes_the_filters(self) -> bool:
        """A second supplier could trade, and the efficient outcome has every attribute."""
        efficient = self.surpluses[self.surpluses.sum(axis=1).argmax()]
        return self.ranking[1][1] > 0 and bool(efficient.all())

    def scenario(self, rules: Rules) -> Scenario:
        """The lot under these rules, with the default opening prices."""
        return self.scenario_for(rules.mechanism, rules.increment, rules.max_rounds)

    def scenario_for(
        self, mechanism: Mechanism, increment: Decimal | None, max_rounds: int | None
    ) -> Scenario:
        """The same, where the increment can be left to the engine."""
        base = _BASE if mechanism == "clock" else {}
        rules = {"mechanism": mechanism, "increment": increment, "max_rounds": max_rounds}
        attributes = [
            {
                "name": name,
                "optional": name not in base,
                "levels": [{"name": level, "value": value} for level, value in levels.items()],
            }
            for name, levels in (base | _named(self.buyer)).items()
        ]
        lot = {"id": LOT, "price_decimals": DECIMALS, "attributes": attributes, **rules}
        suppliers = [
            {"id": name, "name": name, "costs": {LOT: base | _named(party)}}
            for name, party in self.suppliers.items()
        ]
        rfq = {"title": "Experiment", "currency": "USD", "lots": [lot]}
        return Scenario.model_validate({"rfq": rfq, "suppliers": suppliers})


def draw(setting: Setting, seed: Sequence[int]) -> Instance:
    """The first lot from this seed that passes the filters, if the setting applies them."""
    rng = np.random.default_rng(seed)
    while True:
        buyer = _party(setting, setting.alpha_buyer, rng)
        names = [f"s{number}" for number in range(1, setting.suppliers + 1)]
        if setting.spread is None:
            suppliers = {name: _party(setting, setting.alpha_supplier, rng) for name in names}
        else:
            common = _party(setting, setting.alpha_supplier, rng)
            suppliers = {name: _close_to(common, setting.spread, rng) for name in names}
        instance = Instance(buyer, suppliers)
        if not setting.filtered or instance.passes_the_filters():
            return instance


def expected_amounts(setting: Setting, alpha: int) -> Floats:
    """The mean cost or value of each level, before the filters."""
    quantiles = np.arange(1, setting.levels + 1) / (setting.levels + 1)
    curve = quantiles * alpha * setting.levels * 10**DECIMALS / setting.attributes
    return np.tile(curve, (setting.attributes, 1))


def _party(setting: Setting, alpha: int, rng: np.random.Generator) -> Party:
    weights = rng.random(setting.attributes)
    weights /= weights.sum()
    curves = np.sort(rng.uniform(0, alpha * setting.levels, (setting.attributes, setting.levels)))
    return Party(weights, np.round(curves * weights[:, None] * 10**DECIMALS))


def _close_to(common: Party, spread: float, rng: np.random.Generator) -> Party:
    factors = rng.uniform(1 - spread, 1 + spread, common.amounts.shape)
    return Party(common.weights, np.sort(np.round(common.amounts * factors)))


def _named(party: Party) -> Amounts:
    return {
        f"a{a}": {f"k{k}": Decimal(int(units)).scaleb(-DECIMALS) for k, units in enumerate(levels)}
        for a, levels in enumerate(party.amounts)
    }
