"""A supplier's costs, from a sheet."""

from collections.abc import Sequence
from decimal import Decimal

from attribid_formats.numbers import currencies_of_mark
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.headers import Layout
from attribid_formats.sheets.table import Place, Table, field_of
from attribid_schemas.rfqs import PRICE_ONLY
from attribid_schemas.scenarios import CostFile

_LAYOUT = Layout(
    sheet="Costs",
    columns=["lot", "attribute", "level", "bundle", "cost", "currency"],
    required=["lot", "cost"],
    amounts=["cost"],
    aliases={"lotid": "lot", "costs": "cost", "unitcost": "cost"},
    open_ended=True,
)


def read_cost_sheet(data: bytes) -> CostFile:
    """Costs by level or by bundle. A row without a cost cannot be supplied."""
    table = Table(data, _LAYOUT)
    places: dict[str, Place] = {"": (table.header, "cost")}
    costs: dict[str, object] = {}
    for lot, rows in table.spelt_one_way(table.rows, "lot").items():
        if any(table.cell(row, "cost") for row in rows) and not table.is_total(lot, rows):
            places[field_of("costs", lot)] = rows[0], "lot"
            read = _bundles if any(table.cell(row, "bundle") for row in rows) else _levels
            costs[lot] = read(table, lot, rows, places)
    if not costs:
        table.fault(table.header, "cost", "has no cost under it; give one for what you can supply")
    file = table.validate(CostFile, {"currency": _currency(table), "costs": costs}, places)
    table.finish()
    return CostFile.model_validate(file)


def _currency(table: Table) -> str | None:
    """The one currency that the column and every mark on a cost agree on."""
    marks = [(row, "currency", table.text(row, "currency")) for row in table.rows]
    costed = [row for row in table.rows if table.cell(row, "cost")]
    marks += [(row, "cost", mark) for row in costed for mark in table.currency_marks(row, "cost")]
    possible: frozenset[str] = frozenset()
    first: Place | None = None
    for row, column, mark in marks:
        meant = currencies_of_mark(mark or "")
        if mark and not meant:
            table.fault(row, column, f'"{mark[:20]}" is no ISO 4217 code; use one such as EUR')
        elif mark and first and not meant & possible:
            message = f"is in {mark}, unlike {table.address(*first)}; use one currency"
            table.fault(row, column, message)
        elif mark:
            possible, first = meant & (possible or meant), first or (row, column)
    if first and len(possible) > 1:
        message = 'has the sign of several currencies; put the code in a column headed "currency"'
        table.fault(*first, message)
    return min(possible, default=None)


def _levels(
    table: Table, lot: str, rows: Sequence[Line], places: dict[str, Place]
) -> dict[str, dict[str, Decimal]]:
    named = any(table.has(row, "attribute", "level") for row in rows)
    groups = (
        table.spelt_one_way(rows, "attribute") if named else {next(iter(PRICE_ONLY)): list(rows)}
    )
    costs: dict[str, dict[str, Decimal]] = {}
    for attribute, members in groups.items():
        places[field_of("costs", lot, attribute)] = members[0], "attribute"
        for row in members:
            cost = table.amount(row, "cost")
            level = table.text(row, "level") if named else PRICE_ONLY[attribute]
            if cost is None:
                continue
            if level is None:
                table.fault(row, "level", "is missing; name the level that this is the cost of")
            elif level in costs.setdefault(attribute, {}):
                table.fault(row, "cost", "is a second cost for the same thing; keep one")
            else:
                costs[attribute][level] = cost
                places[field_of("costs", lot, attribute, level)] = row, "cost"
    return costs


def _bundles(
    table: Table, lot: str, rows: Sequence[Line], places: dict[str, Place]
) -> list[dict[str, object]]:
    costs: dict[frozenset[tuple[str, str]], dict[str, object]] = {}
    for row in rows:
        cost, levels = table.amount(row, "cost"), table.bundle(row)
        if cost is None:
            continue
        if levels is None:
            table.fault(row, "bundle", "is missing; cost a lot by level or by bundle, not both")
        elif (key := frozenset(levels.items())) in costs:
            table.fault(row, "cost", "is a second cost for the same bundle; keep one")
        else:
            places[field_of("costs", lot, len(costs))] = row, "bundle"
            places[field_of("costs", lot, len(costs), "cost")] = row, "cost"
            costs[key] = {"levels": levels, "cost": cost}
    return list(costs.values())
