"""Files: a supplier's costs, a scenario, and the report of running one."""

from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from attribid_schemas import limits
from attribid_schemas.base import (
    Answer,
    Identifier,
    Levels,
    Request,
    invalid,
    is_unset,
    require_distinct,
)
from attribid_schemas.bids import LevelAmounts
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.currencies import Currency
from attribid_schemas.money import Amount, PositiveAmount
from attribid_schemas.questions import QuestionRecord
from attribid_schemas.results import LotResult
from attribid_schemas.rfqs import RfqSpec
from attribid_schemas.rounds import RoundRecord
from attribid_schemas.suppliers import SupplierRequest


class BundleCost(Request):
    """What one combination of levels costs to supply."""

    levels: Levels
    cost: Amount


def _shape(costs: Any) -> str:
    return "[per bundle]" if isinstance(costs, list) else "[per level]"


#: A supplier's costs in one lot. It cannot supply a level or a bundle that has no cost.
LotCosts = Annotated[
    Annotated[LevelAmounts, Tag("[per level]")]
    | Annotated[list[BundleCost], Field(max_length=limits.BUNDLES_PER_LOT), Tag("[per bundle]")],
    Discriminator(_shape),
]
CostsByLot = Annotated[dict[Identifier, LotCosts], Field(max_length=20 * limits.LOTS_PER_RFQ)]


class Quoting(Request):
    """How a straightforward supplier quotes in clock lots."""

    markup: Amount | None = Field(default=None, exclude_if=is_unset)
    """The margin in its quote, as a fraction of the cost of its cheapest complete combination. By
    default "0.25"."""
    capacity: dict[Identifier, PositiveAmount] | None = Field(
        default=None, max_length=20 * limits.LOTS_PER_RFQ, exclude_if=is_unset
    )
    """By lot, the most that it can supply. By default, the whole quantity."""

    def capacity_in(self, lot: str) -> Decimal | None:
        """The capacity stated for this lot."""
        return (self.capacity or {}).get(lot)


class CostFile(Quoting):
    """A supplier's own costs, by lot."""

    currency: Currency | None = None
    """If given, the costs are used in no RFQ of another currency."""
    costs: CostsByLot

    @model_validator(mode="after")
    def _capacities_have_costs(self) -> Self:
        _require_costs_for(self.capacity, self.costs)
        return self


class ScenarioSupplier(SupplierRequest, SupplierTerms, Quoting):
    """A supplier whose costs are known. They are in the currency in which it bids."""

    costs: CostsByLot

    @model_validator(mode="after")
    def _capacities_have_costs(self) -> Self:
        _require_costs_for(self.capacity, self.costs)
        return self

    def cost_file(self) -> CostFile:
        """What this supplier's bot needs to know."""
        return CostFile(
            currency=self.currency, costs=self.costs, markup=self.markup, capacity=self.capacity
        )


def _require_costs_for(capacity: dict[str, Decimal] | None, costs: dict[str, Any]) -> None:
    for lot in capacity or ():
        if lot not in costs:
            raise invalid("is a lot without costs; correct it, or remove it", "capacity", lot)


class Scenario(Request):
    """An RFQ and its suppliers' costs: enough to play the whole auction."""

    rfq: RfqSpec
    suppliers: list[ScenarioSupplier] = Field(max_length=limits.SUPPLIERS_PER_RFQ)

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        require_distinct((supplier.id for supplier in self.suppliers), "suppliers", "supplier")
        lots = {lot.id for lot in self.rfq.lots}
        for index, supplier in enumerate(self.suppliers):
            for lot in supplier.costs:
                if lot not in lots:
                    message = "is not a lot of the RFQ; check its spelling, or remove it"
                    raise invalid(message, "suppliers", index, "costs", lot)
        return self

    @property
    def supplier_terms(self) -> dict[str, SupplierTerms]:
        """By supplier, its currency and adjustment, for those that have either."""
        return {each.id: terms for each in self.suppliers if (terms := each.stated_terms())}


class LotReport(LotResult):
    """One lot's outcome, its rounds, and the outcome that theory predicts."""

    vcg: LotResult
    """The one-sided VCG outcome on the suppliers' true costs."""
    rounds: list[RoundRecord]
    questions: list[QuestionRecord]
    """The questions put to a buyer that stated ranges. It answers each according to its guess."""


class Report(Answer):
    """What `attribid demo --json` and `attribid simulate --json` print."""

    title: str
    currency: str
    lots: list[LotReport]
