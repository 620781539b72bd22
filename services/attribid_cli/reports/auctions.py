"""A report as tables for a terminal. Names are always ``Text``, so none is read as markup."""

from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.money import line_total
from attribid_schemas.results import LotResult
from attribid_schemas.rfqs import LotSpec
from attribid_schemas.rounds import RoundRecord
from attribid_schemas.scenarios import LotReport, Report
from attribid_schemas.terms import CLOCK_PHASES
from attribid_schemas.wording import first_few

_HEAD_ROUNDS, _TAIL_ROUNDS = 8, 12
_LOTS_IN_FULL = 3
_ENDINGS = {
    "no_bids": "nobody bid",
    "last_supplier": "only the leader is left",
    "priced_out": "the asks have outrun the bids",
    "stalled": "the asks can fall no further",
    "final_offer": "final offer",
    "sealed": "sealed round",
    "restarted": "started again",
    "last_round": "the last round",
}
_STOPS = {"last_price": "stopped", "silence": "stopped, by silence", "left": "left"}


def print_report(report: Report, specs: Sequence[LotSpec], *, all_rounds: bool) -> None:
    """Each lot's rounds, and then the awards beside the VCG outcome."""
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 160
    console.print(Text(f"{report.title} ({report.currency})", style="bold"))
    if all_rounds or len(report.lots) <= _LOTS_IN_FULL:
        for lot in report.lots:
            console.print(Text(f"\nLot {lot.id}"))
            is_clock = lot.rounds[0].phase in CLOCK_PHASES
            console.print(
                _clock_rounds(lot) if is_clock else _rounds(lot, all_rounds, console.width)
            )
            if lot.questions:
                console.print(f"Questions put to the buyer: {len(lot.questions)}")
    console.print()
    console.print(_awards(report, specs))
    console.print("VCG is the efficient outcome at the Vickrey price, from the true costs.")


def _table(*headings: str, numbers: Iterable[int] = ()) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    right = set(numbers)
    for index, heading in enumerate(headings):
        table.add_column(
            Text(heading), justify="right" if index in right else "left", overflow="fold"
        )
    return table


def _rounds(lot: LotReport, all_rounds: bool, width: int) -> Table:
    levels = [(name, level) for name, asks in lot.rounds[0].asks.items() for level in asks]
    headings = [f"{name}\n{level}" for name, level in levels] + ["Discount"] * bool(levels)
    if sum(max(8, *map(len, heading.split())) + 1 for heading in headings) > width - 42:
        levels, headings = [], []
    table = _table(
        "Round", *headings, "Leader", "Score", "At the close",
        numbers=[*range(len(headings) + 1), len(headings) + 2],
    )  # fmt: skip
    hidden = range(0) if all_rounds else range(_HEAD_ROUNDS, len(lot.rounds) - _TAIL_ROUNDS)
    for index, record in enumerate(lot.rounds):
        if index not in hidden:
            asks = [record.asks.get(name, {}).get(level) for name, level in levels]
            asks += [record.discount if record.asks else None] * bool(levels)
            cells = record.number, *asks, record.leader, record.score, _story(record, not levels)
            table.add_row(*_texts(cells))
        elif index == hidden[0]:
            note = f"{len(hidden)} more; --all-rounds shows them"
            table.add_row("...", *[""] * (len(headings) + 2), note, style="dim")
    return table


def _clock_rounds(lot: LotReport) -> Table:
    """Each offer after each close. One that would win is shown at the price that it would get."""
    table = _table("Round", "Supplier", "Quote", "Price", "Would win", "Next", numbers=[0, 2, 3, 4])
    for record in lot.rounds:
        for place, offer in enumerate(record.offers):
            if offer.stopped:
                following = _STOPS[offer.stopped]
            elif offer.next_ask is not None:
                following = f"asked for {offer.next_ask}"
            else:
                following = "" if record.ending else "still in"
            prices = (f"{each} {offer.currency}" for each in (offer.quote, offer.price))
            number = None if place else record.number
            table.add_row(
                *_texts((number, offer.supplier, *prices, offer.quantity or None, following))
            )
    return table


def _story(record: RoundRecord, with_prices: bool) -> str:
    by_rule: dict[str, dict[str, None]] = {}
    for change in record.changes:
        # Where the table has columns of asks, they show which levels moved, and to what.
        moved = f"{_names(change.levels.values())} to {change.after}".strip()
        by_rule.setdefault(change.rule, {})[moved if with_prices else _names(change.levels)] = None
    parts = [
        f"discount {first_few([*moved], 3) or 'rises'}"
        if rule == "discount"
        else f"{rule}: {first_few([*moved], 3)}"
        for rule, moved in by_rule.items()
    ]
    parts += [f"{each.supplier}'s {each.attribute} struck" for each in record.strikes]
    if record.dropped:
        parts.append(f"{first_few(record.dropped, 3)} out")
    if record.ending:
        parts.append(_ENDINGS[record.ending])
    return "; ".join(parts)


def _awards(report: Report, specs: Sequence[LotSpec]) -> Table:
    table = _table("Lot", "", "Winner", "Levels", "Price", "Total", numbers=[4, 5])
    bases = {spec.id: spec.price_basis for spec in specs}
    for lot in report.lots:
        for place, row in enumerate(_outcome(lot, bases[lot.id], report.currency)):
            table.add_row(
                *_texts((*(("", "") if place else (lot.id, "Award")), *row)), style="bold"
            )
        for place, row in enumerate(_outcome(lot.vcg, bases[lot.id], report.currency)):
            table.add_row(*_texts(("", "" if place else "VCG", *row)))
    return table


def _outcome(result: LotResult, price_basis: int, rfq_currency: str) -> list[tuple[object, ...]]:
    """One row for each winner. The winners of a split lot also show their quantity."""
    if not result.awards:
        return [("no trade", None, None, None)]
    is_split = len(result.awards) > 1 or result.uncovered is not None
    rows: list[tuple[object, ...]] = []
    for each in result.awards:
        currency = f" {each.currency}" if each.currency else ""
        winner = f"{each.supplier} ({each.quantity})" if is_split else each.supplier
        decimals = MINOR_UNIT_DECIMALS[each.currency or rfq_currency]
        total = f"{line_total(each.price, each.quantity, price_basis, decimals)}{currency}"
        rows.append((winner, _levels(each.levels), f"{each.price}{currency}", total))
    if result.uncovered is not None:
        rows.append((f"not covered ({result.uncovered})", None, None, None))
    return rows


def _levels(levels: Mapping[str, str]) -> str:
    return "; ".join(f"{attribute}: {level}" for attribute, level in levels.items())


def _names(names: Iterable[str]) -> str:
    return " + ".join(names)


def _texts(cells: Iterable[object]) -> list[Text]:
    return [Text("" if cell is None else str(cell)) for cell in cells]
