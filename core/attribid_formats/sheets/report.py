"""The buyer's workbook on an RFQ: a summary, the awards and the rounds."""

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
    return write([_summary(rfq, lots, awards), _awards(rfq, lots, awards), _rounds(rounds)], "xlsx")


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
        "Lots awarded": len(awards),
        "Currency": rfq.currency,
        "Total": _sum(award.total for award in awards),
        "Saving against value": _sum(award.saving for award in awards),
        "Saving against first round": _sum(award.first_round_saving for award in awards),
    }
    rows = [(name, fact) for name, fact in facts.items() if fact is not None]
    return Sheet("Summary", ["RFQ", rfq.title], rows)


def _sum(amounts: Iterable[Decimal | None]) -> Decimal | None:
    """The sum of those that are known."""
    known = [amount for amount in amounts if amount is not None]
    with localcontext(prec=80):
        return sum(known, Decimal(0)) if known else None


def _awards(rfq: Rfq, lots: Sequence[Lot], awards: Sequence[Award]) -> Sheet:
    header = [
        *("Lot", "Title", "Status", "Rounds", "Winner", "Levels", "Quantity", "Unit", "Currency"),
        *("Price", "Value", "Price basis", "Total", "Saving against value"),
        *("Saving against first round", "Awarded (UTC)"),
    ]
    titles, won = {lot.id: lot.title for lot in rfq.lots}, {award.lot: award for award in awards}
    rows = []
    for lot in lots:
        row: list[Content] = [lot.id, titles.get(lot.id), _words(lot.status), lot.round]
        if award := won.get(lot.id):
            levels = None if award.levels == PRICE_ONLY else write_bundle(award.levels)
            row += [award.winner, levels, award.quantity, award.unit, award.currency]
            row += [award.price, award.value, award.price_basis, award.total, award.saving]
            row += [award.first_round_saving, award.awarded_at]
        rows.append(row + [None] * (len(header) - len(row)))
    return Sheet("Awards", header, rows)


def _rounds(rounds: Mapping[str, Sequence[Round]]) -> Sheet:
    header = [
        *("Lot", "Round", "Phase", "Opened (UTC)", "Closed (UTC)", "Bids", "Leader"),
        *("Value less leading bid", "Asked discount", "Prices moved", "Dropped out", "Ending"),
    ]
    rows: list[list[Content]] = [
        [
            *(lot, each.number, _words(each.phase), each.opened_at, each.closed_at),
            *(sum(not bid.standing for bid in each.bids), each.leader, each.score, each.discount),
            *(len(each.changes), ", ".join(each.dropped), _words(each.ending or "")),
        ]
        for lot, history in rounds.items()
        for each in history
    ]
    return Sheet("Rounds", header, rows)


def _words(code: str) -> str:
    return code.replace("_", " ")
