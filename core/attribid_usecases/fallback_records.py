"""Reading an RFQ's failed winners, and the offers to their runners-up."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from sqlmodel import col

from attribid_engine.wire import Auction, spending
from attribid_schemas.fallbacks import AddressedOffer, Cancellation, Failure, Fallbacks, PricedShare
from attribid_schemas.results import LotAward
from attribid_store.database.tables import FallbackOfferRow, LotRow, OrderRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases import orders
from attribid_usecases.closing_terms import announces_awards
from attribid_usecases.lookups import find_rfq, select_lots
from attribid_usecases.lots import fallback
from attribid_usecases.lots.awards import ranking_of


def of_rfq(work: Work, rfq_id: str) -> Fallbacks:
    """Everything that the buyer reads about them."""
    find_rfq(work, rfq_id)
    found = (cancellation(row, row.failed_lots) for row in orders.released(work, rfq_id))
    return Fallbacks(
        failures=failures(work, rfq_id),
        offers=shown_offers(work, fallback.offers_of(work, rfq_id)),
        cancellations=[each for each in found if each],
    )


def failures(work: Work, rfq_id: str) -> list[Failure]:
    """The awards that winners have lost."""
    rows = fallback.failures_of(work, rfq_id)
    auctions = work.store.auctions.load(work.session, list({row.lot_pk for row in rows}))
    return [
        Failure(
            **vars(priced(auctions[row.lot_pk], LotAward(**row.award))),
            **row.model_dump(include={"reason", "recorded_by", "recorded_at"}),
        )
        for row in rows
    ]


def shown_offers(work: Work, offers: Sequence[FallbackOfferRow]) -> list[AddressedOffer]:
    """These offers with their names and amounts."""
    pks = list({each.lot_pk for each in offers})
    auctions = work.store.auctions.load(work.session, pks)
    rows = work.session.exec(select_lots(col(LotRow.pk).in_(pks)))
    rankings = {row.pk: ranking_of(row, auctions[row.pk]) for row in rows}

    def shown(offer: FallbackOfferRow) -> AddressedOffer:
        auction = auctions[offer.lot_pk]
        award = rankings[offer.lot_pk].award_of(fallback.share_of(offer))
        return AddressedOffer(
            **priced(auction, award).model_dump(exclude={"spend"}),
            **offer.model_dump(include={"id", "status", "offered_at", "expires_at"}),
            **auction.spec.model_dump(include={"unit", "price_basis"}),
            title=auction.spec.title or auction.spec.id,
        )

    return [shown(each) for each in offers]


def times_of_changes(work: Work, rfq: RfqRow, released: Sequence[OrderRow]) -> list[datetime]:
    """When the RFQ's awards changed, or became orders, in the steps that follow the bidding."""
    if not announces_awards(rfq):
        return []
    return [
        *(datetime.fromisoformat(row.order["issued_at"]) for row in released),
        *(row.recorded_at for row in fallback.failures_of(work, rfq.id)),
        *(row.changed_at for row in fallback.offers_of(work, rfq.id)),
    ]


def explanations(work: Work, rfq_id: str, names: Mapping[str, str]) -> dict[int, dict[str, str]]:
    """By lot and winner, why a runner-up holds its award."""
    causes: dict[int, str] = {}
    for row in fallback.failures_of(work, rfq_id):
        cause = f'{names[row.supplier_id]} failed: "{row.reason}". '
        causes[row.lot_pk] = causes.get(row.lot_pk, "") + cause
    found: dict[int, dict[str, str]] = {}
    for offer in fallback.offers_of(work, rfq_id, *fallback.UNORDERED, "ordered") if causes else ():
        found.setdefault(offer.lot_pk, {})[offer.supplier_id] = (
            f"{causes[offer.lot_pk]}{names[offer.supplier_id]} was next, and agreed to take its "
            "place. The price is its own last one, or that of the share that it already had."
        )
    return found


def priced(auction: Auction, award: LotAward) -> PricedShare:
    """An award with its totals."""
    return PricedShare(
        **award.model_dump(exclude={"currency"}),
        lot=auction.spec.id,
        currency=award.currency or auction.currency,
        total=auction.total(award.price, award.quantity, award.currency),
        spend=spending.spend(auction, [award]),
    )


def cancellation(row: OrderRow, failed: Collection[str]) -> Cancellation | None:
    """What must be cancelled of this order if its supplier fails in these lots."""
    lines = [line["lot"] for line in row.order["lines"]]
    if not (lots := [each for each in lines if each in failed]):
        return None
    return Cancellation(
        order=row.order["id"],
        supplier=row.supplier_id,
        erp_reference=row.erp_reference,
        lots=lots,
        whole_order={*lots, *row.failed_lots} == set(lines),
    )
