"""The buyer's workbook on an RFQ: a summary, the awards, the rounds and the offers in each."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, localcontext

from attribid_formats.sheets.bundles import write_bundle
from attribid_formats.sheets.writing import Content, Sheet, write
from attribid_schemas.results import Award, Lot, Rfq, Round
from attribid_schemas.rfqs import PRICE_ONLY


def write_report(
    rfq: Rfq, lots: Sequence[Lot], awards: Sequence[Award], rounds: Mapping[str, Sequence[Round]]
) -> bytes:
    """An xlsx file. It holds the buyer's values, so it is not for suppliers."""
    sheets = [_summary(rfq, lots, awards), _awards(rfq, lots, awards), _rounds(rounds)]
    offers = _offers(rounds)
    return write([*sheets, offers] if offers.rows else sheets, "xlsx")


def _summary(rfq: Rfq, lots: Sequence[Lot], awards: Sequence[Award]) -> Sheet:
    facts: dict[str, Content] = {
        "Id": rfq.id,
        "Reference": rfq.external_reference,
        "Status": rfq.status,
        "Cancelled because": rfq.cancel_reason,
        "Opened (UTC)": rfq.opened_at,
        "Ended (UTC)": rfq.ended_at,
        "Suppliers invited": len(rfq.suppliers),
        "Lots": len(lots),
        "Lots awarded": len({award.lot for award in awards}),
        "Currency": rfq.currency,
        "Total": _sum(map(_spend, awards)),
        "Saving against price today": _sum(award.baseline_saving for award in awards),
        "Saving against value": _sum(award.saving for award in awards),
        "Saving against first round": _first_round_saving(lots, awards),
    }
    rows = [(name, fact) for name, fact in facts.items() if fact is not None]
    return Sheet("Summary", ["RFQ", rfq.title], rows)


def _spend(award: Award) -> Decimal:
    """The award's total in the RFQ's currency."""
    return award.total if award.spend is None else award.spend


def _first_round_saving(lots: Sequence[Lot], awards: Sequence[Award]) -> Decimal | None:
    """A lot that began with quotes is compared as a whole, since it may have several winners."""
    won = {award.lot for award in awards}
    quoted = {
        lot.id: lot.quoted_spend - lot.spend
        for lot in lots
        if lot.id in won and lot.quoted_spend is not None and lot.spend is not None
    }
    others = (award.first_round_saving for award in awards if award.lot not in quoted)
    return _sum([*quoted.values(), *others])


def _sum(amounts: Iterable[Decimal | None]) -> Decimal | None:
    """The sum of those that are known."""
    known = [amount for amount in amounts if amount is not None]
    with localcontext(prec=80):
        return sum(known, Decimal(0)) if known else None


def _awards(rfq: Rfq, lots: Sequence[Lot], awards: Sequence[Award]) -> Sheet:
    header = [
        *("Lot", "Title", "Status", "Rounds", "Winner", "Levels", "Quantity", "Unit", "Currency"),
        *("Price", "Value", "Price basis", "Total", "Saving against value"),
        *("Saving against first round", "Awarded (UTC)", f"Total in {rfq.currency}"),
        *("Price today", "Saving against price today", "Quantity not covered", "Why this price"),
        "Warnings",
    ]
    titles, won = {lot.id: lot.title for lot in rfq.lots}, defaultdict(list)
    for award in awards:
        won[award.lot].append(award)
    rows = []
    for lot in lots:
        start: list[Content] = [lot.id, titles.get(lot.id), _words(lot.status), lot.round]
        for index, award in enumerate(won[lot.id]):
            row = [*start, award.winner, _levels(award.levels), award.quantity, award.unit]
            row += [award.currency, award.price, award.value, award.price_basis, award.total]
            row += [award.saving, award.first_round_saving, award.awarded_at, _spend(award)]
            row += [award.baseline_price, award.baseline_saving, None if index else lot.uncovered]
            row += [award.explanation, " ".join(each.message for each in award.warnings)]
            rows.append(row)
        if not won[lot.id]:
            rows.append(start + [None] * (len(header) - len(start)))
    return Sheet("Awards", header, rows)


def _rounds(rounds: Mapping[str, Sequence[Round]]) -> Sheet:
    header = [
        *("Lot", "Round", "Phase", "Opened (UTC)", "Closed (UTC)", "Bids", "Leader"),
        *("Value less leading bid", "Asked discount", "Prices moved", "Dropped out", "Ending"),
    ]
    rows: list[list[Content]] = [
        [
            *(lot, each.number, _words(each.phase), each.opened_at, each.closed_at),
            *(sum(not bid.standing for bid in each.bids), each.leader, _score(each), each.discount),
            *(len(each.changes), ", ".join(each.dropped), _words(each.ending or "")),
        ]
        for lot, history in rounds.items()
        for each in history
    ]
    return Sheet("Rounds", header, rows)


def _score(record: Round) -> Decimal | None:
    """Left out for a clock lot, which need not have a value. Its offers have their own sheet."""
    return None if record.offers else record.score


def _offers(rounds: Mapping[str, Sequence[Round]]) -> Sheet:
    """The standing offers of clock lots after each close."""
    header = [
        *("Lot", "Round", "Rank", "Supplier", "Levels", "Currency", "Quote", "Price"),
        *("Price in the RFQ's currency", "Capacity", "Quantity winning", "Stopped by"),
    ]
    rows: list[list[Content]] = [
        [
            *(lot, each.number, rank, offer.supplier, _levels(offer.levels), offer.currency),
            *(offer.quote, offer.price, offer.converted_price, offer.capacity, offer.quantity),
            _words(offer.stopped or ""),
        ]
        for lot, history in rounds.items()
        for each in history
        for rank, offer in enumerate(each.offers, start=1)
    ]
    return Sheet("Offers", header, rows)


def _levels(levels: Mapping[str, str]) -> str | None:
    return None if levels == PRICE_ONLY else write_bundle(levels)


def _words(code: str) -> str:
    return code.replace("_", " ")
