"""What `attribid analyse --json` prints. Amounts are exact, and for `price_basis` units."""

from attribid_schemas.base import Answer
from attribid_schemas.money import Money
from attribid_schemas.terms import LevelPrices, Mechanism, Phase


class Outcome(Answer):
    """A supplier and what it would deliver."""

    supplier: str
    levels: dict[str, str]
    value: Money
    cost: Money
    surplus: Money


class SupplierStanding(Answer):
    """One supplier's surplus and marginal product in a lot."""

    id: str
    surplus: Money | None
    """On its best combination. Null if it can make none that the buyer accepts."""
    marginal_product: Money
    """The surplus that would be lost without it."""


class VcgPayment(Answer):
    """The price of the efficient outcome in the one-sided VCG auction."""

    price: Money
    total: Money
    """For the lot's whole quantity."""
    buyer_payoff: Money


class Gap(Answer):
    """How far prices are from supporting the efficient outcome. All 0 in an equilibrium."""

    buyer: Money
    """What the buyer would gain by choosing something else at these prices."""
    winner: Money
    """The same for the efficient supplier."""
    losers: Money
    """The best margins left to the other suppliers, added up."""
    total: Money
    """DMAP's objective at these prices, less MAP's optimum."""


class BundleEquilibrium(Answer):
    """One bundle's maximal equilibrium price."""

    levels: dict[str, str]
    price: Money | None
    """Null if nobody can make it, so that no price is too high."""
    capped: bool
    """Whether the price is below Lemma 1's, at which the winner would rather sell this bundle."""


class BundlePrices(Answer):
    """Maximal competitive-equilibrium prices on bundles."""

    bundles: list[BundleEquilibrium]
    gap: Gap


class LinearPrices(Answer):
    """Maximal competitive-equilibrium prices on levels, less one discount."""

    prices: LevelPrices
    discount: Money
    gap: Gap


class Programs(Answer):
    """The linear programs' optima. They are solved in floating point, so these are not exact."""

    map_surplus: float
    dmap_surplus: float
    maximal_price: float | None
    """The most that any optimum of DMAP pays for the efficient outcome. Null without a trade."""
    agree: bool
    """Whether they match the exact figures, to a millionth of the lot's highest value."""


class AttributeAward(Answer):
    """The result of a separate auction for one attribute."""

    attribute: str
    level: str
    price: Money


class Dominance(Answer):
    """Whether the lot could be auctioned one attribute at a time."""

    holds: bool
    reason: str | None
    """Why it does not hold."""
    awards: list[AttributeAward]
    """If it holds, all go to the efficient supplier, and their prices add up to the VCG price."""


class FinalAsks(Answer):
    """The asks in the auction's last round."""

    phase: Phase
    """In a sealed finish, they are the asks that the open rounds had reached."""
    efficient_price: Money | None
    """What they ask for the efficient outcome. In a maximal equilibrium, the VCG price."""
    gap: Gap


class AuctionRun(Answer):
    """The lot's own auction, with straightforward suppliers."""

    rounds: int
    outcome: Outcome | None
    price: Money | None
    buyer_payoff: Money
    surplus_lost: Money
    final_asks: FinalAsks | None
    """Null if the only round is sealed."""


class LotAnalysis(Answer):
    """One lot."""

    id: str
    mechanism: Mechanism
    increment: Money
    by_guess: bool
    """Whether the values are the buyer's guesses within its ranges."""
    efficient: Outcome | None
    """Null if every trade would lose surplus."""
    second_best: Outcome | None
    """The efficient outcome without the efficient supplier."""
    suppliers: list[SupplierStanding]
    vcg: VcgPayment | None
    misreporting_bound: Money
    """The most that the buyer could gain by stating other values."""
    bundle_prices: BundlePrices | None
    """Null if the levels make too many bundles to list."""
    linear_prices: LinearPrices | None
    """Null, like `dominance`, if values or costs are stated by bundle."""
    dominance: Dominance | None
    programs: Programs | None
    """Null if the lot has too many costs to solve them quickly."""
    auction: AuctionRun


class Analysis(Answer):
    """Every lot of a scenario."""

    title: str
    currency: str
    lots: list[LotAnalysis]
