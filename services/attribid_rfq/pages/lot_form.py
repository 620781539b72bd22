"""One lot in the RFQ form. A folded lot travels as one hidden field, so that 500 fit in a form."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from attribid_formats.numbers import write_number
from attribid_formats.sheets.bundles import read_bundle, write_bundle
from attribid_rfq.pages.forms import Submission, stated
from attribid_rfq.pages.outline import Outline
from attribid_schemas.reading import load_json, validate
from attribid_schemas.rfqs import PRICE_ONLY, LotSpec, Valued

#: Levels and bundles. A lot with more is edited in a sheet.
MOST_ROWS = 500

_TEXTS = "title", "description", "unit", "item_code", "category", "delivery_date", "mechanism"
_COUNTS = "price_basis", "price_decimals", "max_rounds"
[(_ITEM, _AS_SPECIFIED)] = PRICE_ONLY.items()


def blank(kind: str) -> Outline:
    """An empty row of this kind, with empty rows inside it."""
    row = Outline()
    if kind == "lots":
        row.rows["attributes"] = [blank("attributes")]
    if kind == "attributes":
        row.rows["levels"] = [Outline(), Outline()]
    return row


def folded(lot: LotSpec) -> Outline:
    """The lot as one field."""
    return Outline({"folded": lot.model_dump_json(exclude_defaults=True)})


def spec_in(row: Outline) -> LotSpec | None:
    """The lot in a folded row."""
    text = row.values.get("folded")
    return validate(LotSpec, load_json(text.encode())) if text else None


def size(lot: LotSpec) -> int:
    """How many rows it unfolds to."""
    return sum(len(each.levels) for each in lot.attributes) + len(lot.bundles or ())


def unfolded(lot: LotSpec) -> Outline:
    """The lot with a field for everything, unless it is too large for that."""
    if size(lot) > MOST_ROWS:
        return folded(lot)
    row = Outline(as_typed(lot, ["id", "quantity", "increment", *_TEXTS, *_COUNTS]))
    names = [(each.name, level.name) for each in lot.attributes for level in each.levels]
    named = [] if names == [(_ITEM, _AS_SPECIFIED)] else ["name"]
    for attribute in lot.attributes:
        inner = Outline(as_typed(attribute, [*named, "optional"]))
        inner.rows["levels"] = [_valued_row(k, as_typed(k, named)) for k in attribute.levels]
        row.rows["attributes"].append(inner)
    row.rows["bundles"] = [
        _valued_row(each, {"levels": write_bundle(each.levels)}) for each in lot.bundles or ()
    ]
    return row


def as_typed(model: BaseModel, names: Iterable[str]) -> dict[str, str]:
    """These fields of a model, written so that any locale reads them back the same."""
    values = {name: getattr(model, name) for name in names}
    return {
        name: write_number(value) if isinstance(value, Decimal) else str(value)
        for name, value in values.items()
        if value is not None and value is not False
    }


def read_lot(form: Submission, row: Outline, index: int, currency: str | None) -> Any:
    """What the API would be sent for this row."""
    if lot := spec_in(row):
        return lot
    at = f"lots[{index}]."
    bundles = [
        {"levels": _bundle(form, f"{at}bundles[{b}].levels")}
        | _valued(form, f"{at}bundles[{b}].", currency)
        for b in range(len(row.rows["bundles"]))
    ]
    attributes = [
        _attribute(form, each, f"{at}attributes[{a}].", currency)
        for a, each in enumerate(row.rows["attributes"])
    ]
    if len(attributes) == 1 and "name" not in attributes[0]:
        attributes = _without_names(attributes[0], bundles)
    return stated(
        **{name: form.text(at + name) for name in _TEXTS},
        **{name: form.whole(at + name) for name in _COUNTS},
        id=form.text(at + "id") or str(index + 1),
        quantity=form.amount(at + "quantity"),
        increment=form.amount(at + "increment", currency),
        attributes=attributes,
        bundles=bundles or None,
    )


def _attribute(form: Submission, row: Outline, at: str, currency: str | None) -> dict[str, Any]:
    places = [f"{at}levels[{k}]." for k in range(len(row.rows["levels"]))]
    levels = [stated(name=form.text(k + "name")) | _valued(form, k, currency) for k in places]
    optional = bool(form.text(at + "optional"))
    return stated(name=form.text(at + "name"), optional=optional, levels=levels)


def _without_names(attribute: dict[str, Any], bundles: list[dict[str, Any]]) -> list[Any]:
    """As in a sheet: the bundles imply the attributes, and without any only the price counts."""
    if bundles and attribute["levels"] == [{}]:
        implied: dict[str, dict[str, None]] = {}
        for bundle in bundles:
            for name, level in bundle["levels"].items():
                implied.setdefault(name, {})[level] = None
        return [
            {
                "name": name,
                "optional": any(name not in bundle["levels"] for bundle in bundles),
                "levels": [{"name": level} for level in levels],
            }
            for name, levels in implied.items()
        ]
    if len(attribute["levels"]) == 1 and "name" not in attribute["levels"][0]:
        return [{"name": _ITEM, "levels": [attribute["levels"][0] | {"name": _AS_SPECIFIED}]}]
    return [attribute]


def _bundle(form: Submission, name: str) -> dict[str, str]:
    try:
        return read_bundle(form.text(name) or "")
    except ValueError as error:
        form.faults[name] = str(error)
        return {}


def _valued(form: Submission, at: str, currency: str | None) -> dict[str, Any]:
    ends = {end: form.amount(f"{at}value_range.{end}", currency) for end in ("low", "high")}
    return stated(
        value=form.amount(at + "value", currency),
        opening_price=form.amount(at + "opening_price", currency),
        value_range=stated(**ends) or None,
    )


def _valued_row(spec: Valued, values: dict[str, str]) -> Outline:
    ends = as_typed(spec.value_range, ["low", "high"]) if spec.value_range else {}
    span = {f"value_range.{end}": text for end, text in ends.items()}
    return Outline(values | span | as_typed(spec, ["value", "opening_price"]))
