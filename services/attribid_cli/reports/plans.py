"""An award plan, and how its sheet was read, as text for a terminal."""

import shutil
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import ROUND_UP, Decimal
from fractions import Fraction

import click
from rich.cells import cell_len, set_cell_size

from attribid_awards import Prices, describe_rule
from attribid_awards.pricing import rounded
from attribid_formats.journal.sentences import printable
from attribid_formats.sheets.comparisons.reading import Comparison
from attribid_formats.sheets.plan_writing import counts_more_than_spend
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.plans import Plan
from attribid_schemas.tenders import Tender
from attribid_schemas.wording import first_few

_GAP, _NARROWEST = "  ", 12
_LISTED_ROWS, _ROLE_WIDTH = 12, 46
_ROWS_LEFT_OUT = {
    "above_table": "above the table",
    "repeated_header": "repeated headers",
    "heading": "headings",
    "continuation": "more text of the line above",
    "total": "totals",
    "rate_only": "no quantity",
    "remark": "remarks",
    "hidden": "hidden; see --read-hidden-rows",
    "other_table": "another table",
    "skipped": "as you asked",
}


def print_reading(comparison: Comparison) -> None:
    """On standard error: each column's role, the rows that are not lines, and each warning."""
    rows = []
    for column in comparison.columns:
        role, _, supplier = column.role.partition(":")
        words = {"ignore": "not read", "price": "unit price", "total": "line total"}.get(role, role)
        words = words.replace("_", " ") + (f" of {supplier}" if supplier else "")
        first, *rest = textwrap.wrap(f"{words}. {column.note or ''}".strip(". "), _ROLE_WIDTH)
        rows += [[column.column, column.header, first], *(["", "", each] for each in rest)]
    where = f'The worksheet "{comparison.worksheet}"' if comparison.worksheet else "The sheet"
    lines = [*_sentence(f"{where} is read like this. Correct it with --column.")]
    lines += _table(["Column", "Header", "Read as"], rows, texts={0, 1, 2}, flexible=[1])
    left_out = defaultdict(list)
    for row in comparison.rows:
        left_out[row.kind].append(f"{row.row}-{row.last_row}" if row.count > 1 else str(row.row))
    for kind, numbers in left_out.items():
        lines += _sentence(f"Left out ({_ROWS_LEFT_OUT[kind]}): {_rows(numbers)}.")
    for warning in comparison.warnings:
        place = f" ({_rows([str(n) for n in warning.rows])})" if warning.rows else ""
        lines += _sentence(f"Warning{place}: {warning.message}")
    click.echo("\n".join(lines) + "\n", err=True)


def print_plan(tender: Tender, plan: Plan, free: Plan | None, *, names_currency: bool) -> None:
    """The totals first, and the lines last. ``free`` is the best plan without the rules."""
    report = _Report(tender, plan, f" {tender.currency}" if names_currency else "")
    parts = (
        report.totals(),
        report.winners(),
        report.rules(free),
        report.uncovered(),
        report.lines(),
    )
    click.echo("\n\n".join(filter(None, map("\n".join, parts))))


class _Report:
    def __init__(self, tender: Tender, plan: Plan, currency: str) -> None:
        self._tender, self._plan, self._currency = tender, plan, currency
        self._prices = Prices(tender)
        self._names = {key: each.name or key for key, each in self._prices.suppliers.items()}
        self._has_costs = counts_more_than_spend(tender)

    def totals(self) -> Iterator[str]:
        plan, lots = self._plan, self._tender.lots
        if self._tender.title:
            yield from _sentence(self._tender.title)
        yield from _sentence(self._status())
        covered = f"for {len(lots) - len(plan.uncovered)} of {len(lots)} lots in full"
        rows = [["Total", self._money(plan.total), covered if plan.uncovered else ""]]
        if plan.baseline is not None and plan.saving is not None:
            won = {award.lot for award in plan.awards}
            known = sum(self._prices.lots[lot].baseline_price is not None for lot in won)
            some = f"for the {known} of {len(won)} awarded lots that have one"
            rows.append(["Baseline", self._money(plan.baseline), some if known < len(won) else ""])
            label = "Saving" if plan.saving >= 0 else "Over the baseline"
            part = f"{abs(plan.saving) / plan.baseline:.1%}" if plan.baseline else ""
            rows.append([label, self._money(abs(plan.saving)), part])
        if self._has_costs and plan.cost is not None:
            cost = self._money(self._rounded(plan.cost))
            rows.append(["Cost", cost, "with fixed costs, allowances and values"])
        yield from _table(None, rows, texts={0, 2})
        for code, rate in self._tender.exchange_rates.items():
            yield f"1 {code} is taken as {rate:f}{self._currency}."

    def winners(self) -> Iterator[str]:
        rows = [
            [
                self._names[each.supplier],
                str(each.lots),
                f"{each.total:,}",
                f"{each.total / self._plan.total:.1%}" if self._plan.total else "",
                f"{each.rebate_percent}%" if each.rebate_percent else "",
            ]
            for each in self._plan.winners
        ]
        yield from _table(["Winner", "Lots", "Total", "Share", "Rebate"], rows, {0}, flexible=[0])

    def rules(self, free: Plan | None) -> Iterator[str]:
        plan = self._plan
        if not self._tender.rules:
            return
        yield "Rules"
        for rule in self._tender.rules:
            yield from _sentence(describe_rule(rule, self._names), indent="  ")
        if free is None or free.cost is None or plan.cost is None:
            yield "The search stopped before it could tell what the rules cost."
            return
        winners = f"{len(free.winners)} winner{'' if len(free.winners) == 1 else 's'}"
        without = f"Without them the total is {self._money(free.total)}, with {winners}"
        if free.uncovered != plan.uncovered:
            yield from _sentence(f"{without}, and other quantities are covered.")
            return
        extra = plan.cost - free.cost if self._has_costs else (plan.total or 0) - (free.total or 0)
        extra = self._rounded(Decimal(extra))
        if extra <= 0:
            yield "The rules cost nothing."
        else:
            part = f" ({extra / free.total:.1%})" if free.total else ""
            part += ", counting fixed costs, allowances and values" if self._has_costs else ""
            yield from _sentence(f"The rules cost {self._money(extra)}{part}. {without}.")

    def uncovered(self) -> Iterator[str]:
        offered, rows = {offer.lot for offer in self._tender.offers}, []
        for each in self._plan.uncovered:
            lot = self._prices.lots[each.lot]
            cause = "" if lot.id in offered else "no bids"
            rows.append([lot.id, lot.title or "", f"{each.quantity:,f}", lot.unit or "", cause])
        header = ["Not covered", "Title", "Quantity", "Unit", "Why"]
        yield from _table(header, rows, {0, 1, 3, 4}, flexible=[1])

    def lines(self) -> Iterator[str]:
        rows = []
        for award in self._plan.awards:
            lot = self._prices.lots[award.lot]
            price = f"{award.price if award.net_price is None else award.net_price:,f}"
            price = f"{award.currency or ''} {price}" + f"/{lot.price_basis}" * (
                lot.price_basis > 1
            )
            total = f"{self._prices.converted_total(award):,}"
            who = self._names[award.supplier]
            rows.append([lot.id, lot.title or "", who, f"{award.quantity:,f}", price, total])
        if rows:
            rows.append(["Total", "", "", "", "", f"{self._plan.total:,}"])
        header = ["Lot", "Title", "Winner", "Quantity", "Price", "Total"]
        yield from _table(header, rows, {0, 1, 2}, flexible=[1, 2])

    def _status(self) -> str:
        if self._plan.status == "optimal":
            return "This is the best plan."
        bound = "A better one may exist"
        if (gap := self._plan.gap) is not None:
            bound = f"The best costs at most {gap.quantize(Decimal('0.0001'), ROUND_UP):.2%} less"
        return f"This is the best plan found before the search stopped. {bound}; see --seconds."

    def _rounded(self, cost: Decimal) -> Decimal:
        """A plan's cost has up to six decimals, unlike its other amounts."""
        return rounded(Fraction(cost), MINOR_UNIT_DECIMALS[self._tender.currency])

    def _money(self, amount: Decimal | None) -> str:
        return f"{amount:,f}{self._currency}"


def _rows(numbers: Sequence[str]) -> str:
    return f"row{'' if len(numbers) == 1 else 's'} {first_few(numbers, _LISTED_ROWS)}"


def _sentence(text: str, indent: str = "") -> list[str]:
    width = max(shutil.get_terminal_size().columns, _NARROWEST)
    return textwrap.wrap(
        printable(text), width, initial_indent=indent, subsequent_indent=indent * 2
    )


def _table(
    header: Sequence[str] | None,
    rows: Sequence[Sequence[str]],
    texts: Collection[int],
    flexible: Sequence[int] = (),
) -> Iterator[str]:
    """Empty columns are left out. Only the flexible ones are cut to fit, and never a number."""
    if not rows:
        return
    kept = [n for n in range(len(rows[0])) if any(row[n] for row in rows)]
    cells = [[printable(text) for text in row] for row in ([header, *rows] if header else rows)]
    widths = {n: max(cell_len(row[n]) for row in cells) for n in kept}
    room = shutil.get_terminal_size().columns - len(_GAP) * (len(kept) - 1)
    while sum(widths.values()) > room:
        widest = max((n for n in flexible if n in widths), key=widths.__getitem__, default=None)
        if widest is None or widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1
    if header:
        cells.insert(1, ["-" * widths.get(n, 0) for n in range(len(header))])
    for row in cells:
        yield _GAP.join(_fitted(row[n], widths[n], is_text=n in texts) for n in kept).rstrip()


def _fitted(text: str, width: int, *, is_text: bool) -> str:
    if cell_len(text) > width:
        return set_cell_size(text, width - 1) + "…"
    padding = " " * (width - cell_len(text))
    return text + padding if is_text else padding + text
