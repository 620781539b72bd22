"""Awards as the buyer reads them: with their savings, their explanations and their warnings."""

from collections.abc import Mapping

from attribid_engine import State
from attribid_engine.wire import Auction, Judge, explanations, result, spending
from attribid_schemas.results import Award, Caution, LotAward
from attribid_schemas.rounds import RoundRecord
from attribid_store.database.tables import LotRow


def explained_awards(
    row: LotRow,
    auction: Auction,
    state: State,
    last: RoundRecord,
    names: explanations.Names,
    runners_up: Mapping[str, str],
) -> list[Award]:
    """One award for each winner of an awarded lot. ``last`` is the lot's last round.

    ``runners_up`` explains, by supplier, the awards that come from a fall-back.
    """
    judge = Judge(auction, row.beliefs)

    def gains(award: LotAward) -> spending.Gains:
        found = spending.gains(auction, state, award, judge, row.first_score)
        # Round 1's best offer may be the one that failed, so it is no measure for a runner-up.
        return found._replace(first_round_saving=None) if award.supplier in runners_up else found

    def warnings(award: LotAward) -> list[Caution]:
        if award.supplier not in runners_up:
            return list(explanations.cautions(auction, state, award, last, names))
        message = f"{names[award.supplier]} takes the place of a winner that has failed."
        others = explanations.cautions(auction, state, award, None, names)
        return [Caution(code="fallback", message=message), *others]

    return [
        Award(
            **auction.spec.model_dump(include={"unit", "price_basis"}),
            **gains(each)._asdict(),
            lot=row.id,
            winner=each.supplier,
            levels=each.levels,
            quantity=each.quantity,
            price=each.price,
            currency=each.currency or auction.currency,
            total=auction.total(each.price, each.quantity, each.currency),
            awarded_at=row.ended_at,
            spend=spending.spend(auction, [each]),
            baseline_price=auction.spec.baseline_price,
            baseline_saving=spending.baseline_saving(auction, [each]),
            explanation=runners_up.get(each.supplier)
            or explanations.explain(auction, state, each, last, names),
            warnings=warnings(each),
        )
        for each in result(auction, state).awards
    ]
