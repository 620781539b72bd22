"""Awards as the buyer reads them: with their savings, their explanations and their warnings."""

from attribid_engine import State
from attribid_engine.wire import Auction, Judge, explanations, result, spending
from attribid_schemas.results import Award
from attribid_schemas.rounds import RoundRecord
from attribid_store.database.tables import LotRow


def awards_of(
    row: LotRow, auction: Auction, state: State, last: RoundRecord, names: explanations.Names
) -> list[Award]:
    """One award for each winner of an awarded lot. ``last`` is the lot's last round."""
    judge = Judge(auction, row.beliefs)
    return [
        Award(
            **auction.spec.model_dump(include={"unit", "price_basis"}),
            **spending.gains(auction, state, each, judge, row.first_score)._asdict(),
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
            explanation=explanations.explain(auction, state, each, last, names),
            warnings=list(explanations.cautions(auction, state, each, last, names)),
        )
        for each in result(auction, state).awards
    ]
