"""The form in which the buyer checks a sheet: what it shows, and what a submission changes."""

from typing import Any

from attribid_rfq.sheets.uploads import Choices, Upload
from attribid_schemas.rfqs import PRICE_ONLY, LotSpec
from attribid_schemas.sheets import ColumnRole, SheetOptions
from attribid_web.forms.fields import without_none
from attribid_web.forms.submission import Submission

ROLE_NAMES: dict[ColumnRole, str] = {
    "ignore": "Not used",
    "title": "Item name",
    "description": "Details for suppliers",
    "quantity": "Quantity",
    "unit": "Unit",
    "baseline_price": "Price today",
    "line_total": "Total today",
    "price_basis": "Price is per…",
    "price_unit": "Unit of the price",
    "currency": "Currency",
    "id": "Lot id",
    "item_code": "Item code",
    "category": "Category",
    "delivery_date": "Delivery date",
    "value": "Most you would pay",
}
_SETTINGS = "hidden_rows", "decimal_mark", "date_order"


def shown_values(upload: Upload) -> dict[str, str]:
    """What each field of the form holds at first."""
    options, reading = upload.choices.options, upload.reading
    return {
        "title": upload.title,
        "currency": upload.choices.currency,
        "worksheet": _worksheet(upload) or "",
        "header_row": str(reading.header_row),
        **{name: getattr(options, name) or "" for name in _SETTINGS},
        **{f"columns.{each.column}": each.role for each in reading.columns},
    }


def sent_choices(form: Submission, upload: Upload) -> Choices:
    """The choices in a submitted form. A new worksheet or header row clears the corrections."""
    old, header_row = upload.choices, form.whole_number("header_row")
    table: dict[str, Any]
    if form.text("worksheet") != _worksheet(upload):
        table = {"worksheet": form.text("worksheet")}
    elif header_row != upload.reading.header_row:
        table = {"worksheet": old.options.worksheet, "header_row": header_row}
    else:
        table = old.options.model_dump(include={"worksheet", "header_row"})
        table |= {"columns": _roles(form, upload), "skip_rows": form.ticked("skip_rows")}
    settings = {name: form.text(name) for name in _SETTINGS}
    options = form.checked(SheetOptions, **without_none(**table, **settings))
    options.skip_rows.sort()
    return form.checked(
        Choices,
        currency=form.text("currency"),
        title=None if form.text("title") == upload.suggested_title else form.text("title"),
        options=options,
        is_remembered=old.is_remembered and options.columns == old.options.columns,
    )


def option_names(lot: LotSpec) -> list[str]:
    """The attributes of a lot in which more than the price counts."""
    return [each.name for each in lot.attributes if each.name not in PRICE_ONLY]


def _worksheet(upload: Upload) -> str | None:
    return next((w.name.strip() for w in upload.reading.worksheets if w.status == "read"), None)


def _roles(form: Submission, upload: Upload) -> dict[str, str]:
    """The roles to save. One correction saves all of them, so that the others stay as shown."""
    reading = upload.reading
    if form.text("step") == "forget" or not reading.is_correctable:
        return {}
    shown = {each.column: each.role for each in reading.columns}
    sent = {name: form.text(f"columns.{name}") or role for name, role in shown.items()}
    if sent == shown and "columns" not in reading.doubts:
        return dict(upload.choices.options.columns)
    moved = {role for name, role in sent.items() if role != shown[name]} - {"description"}
    # No role is saved for an empty column, because the next sheet may have values in it.
    filled = {each.column for each in reading.columns if each.examples}
    return {
        name: "ignore" if role == shown[name] and role in moved else role
        for name, role in sent.items()
        if name in filled or role != "ignore"
    }
