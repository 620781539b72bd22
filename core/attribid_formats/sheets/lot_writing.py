"""A buyer's lots as a sheet, to edit and read back."""

from collections.abc import Sequence
from decimal import Decimal

from attribid_formats.sheets.bundles import write_bundle
from attribid_formats.sheets.lot_columns import FLAGS, HELP, LAYOUT, OF_THE_LOT, TEXTS, field_name
from attribid_formats.sheets.writing import Content, Form, Sheet, write
from attribid_schemas.rfqs import PRICE_ONLY, AttributeSpec, LevelSpec, LotSpec, Valued, price_only


def write_lots(lots: Sequence[LotSpec], form: Form) -> bytes:
    """One row for each level and listed bundle. It holds the buyer's private values."""
    rows = [[row.get(column) for column in HELP] for lot in lots for row in _rows(lot)]
    names = "lot", "attribute", "level", "bundle", *TEXTS
    help_sheet = Sheet("Help", ["Column", "What to put in it"], list(HELP.items()))
    return write([Sheet(LAYOUT.sheet, list(HELP), rows, names=names), help_sheet], form)


def blank_lots(form: Form) -> bytes:
    """The headers over a small example, which is valid in any currency."""

    def attribute(name: str, values: dict[str, int], *, optional: bool = False) -> AttributeSpec:
        levels = [LevelSpec(name=level, value=Decimal(value)) for level, value in values.items()]
        return AttributeSpec(name=name, optional=optional, levels=levels)

    def lot(name: str, title: str, baseline: int, attributes: list[AttributeSpec]) -> LotSpec:
        amounts = {"quantity": Decimal(50), "baseline_price": Decimal(baseline)}
        return LotSpec.model_validate(
            {"id": name, "title": title, "mechanism": "clock", "attributes": attributes} | amounts
        )

    choices = [
        attribute("memory", {"16 GB": 800, "32 GB": 950}),
        attribute("warranty", {"1 year": 40, "3 years": 120}),
        attribute("dock", {"included": 90}, optional=True),
    ]
    lots = [
        lot("laptops", "Office laptops", 820, choices),
        lot("bags", "Laptop bags", 35, price_only(None)),
    ]
    return write_lots(lots, form)


def example_list(form: Form) -> bytes:
    """A plain list of items, as a buyer would write it, which is valid in any currency."""
    header = ["Item", "Description", "Quantity", "Unit", "Last price"]
    rows: list[list[Content]] = [
        ["A-100", "Nitrile gloves, size L, box of 100", 200, "box", 7],
        ["A-200", "Safety glasses, clear", 50, "each", 3],
    ]
    return write([Sheet("Items", header, rows, names=header[:2])], form)


def _rows(lot: LotSpec) -> list[dict[str, Content]]:
    rows = [
        {"attribute": each.name, "level": level.name, "optional": "yes" if each.optional else None}
        | _values(level)
        for each in lot.attributes
        for level in each.levels
    ]
    rows += [{"bundle": write_bundle(each.levels)} | _values(each) for each in lot.bundles or ()]
    first = rows[0]
    if len(rows) == 1 and {first["attribute"]: first["level"]} == PRICE_ONLY:
        first["attribute"] = first["level"] = None
    first |= {column: getattr(lot, field_name(column)) for column in OF_THE_LOT}
    first |= {
        column: "yes" if first[column] else "no" for column in FLAGS if first[column] is not None
    }
    return [row | {"lot": lot.id} for row in rows]


def _values(spec: Valued) -> dict[str, Content]:
    span = spec.value_range
    return {
        "value": spec.value,
        "opening price": spec.opening_price,
        "value low": span.low if span else None,
        "value high": span.high if span else None,
    }
