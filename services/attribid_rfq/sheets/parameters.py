"""The query parameters that correct how a sheet is read."""

from typing import Annotated, Literal

from fastapi import Depends, Query

from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_schemas.sheets import SheetOptions

_LIST_CHARACTERS = 10_000


async def _options(
    worksheet: Annotated[str | None, Query(description="The worksheet to read.")] = None,
    header_row: Annotated[int | None, Query(description="0 if the table has none.")] = None,
    columns: Annotated[
        str,
        Query(
            max_length=_LIST_CHARACTERS,
            description="Corrections such as `B:title,F:baseline_price,G:ignore`.",
        ),
    ] = "",
    skip_rows: Annotated[
        str, Query(max_length=_LIST_CHARACTERS, description="Rows to leave out, such as `7,12`.")
    ] = "",
    hidden_rows: Annotated[
        Literal["read", "skip"] | None,
        Query(description="By default `skip`, except in a sheet with Attribid's own headers."),
    ] = None,
    decimal_mark: Annotated[
        Literal["point", "comma"] | None, Query(description="How to read numbers such as `1,234`.")
    ] = None,
    date_order: Annotated[
        Literal["day_first", "month_first"] | None,
        Query(description="How to read dates such as `01/02/2027`."),
    ] = None,
) -> SheetOptions:
    pairs = [each.partition(":") for each in _items(columns)]
    roles = {letters.strip().upper(): role.strip() for letters, _, role in pairs}
    if len(roles) < len(pairs) or not all(colon for _, colon, _ in pairs):
        message = "needs each column once, with its role, such as B:title,F:baseline_price"
        raise Refusal.at(["columns"], message)
    options = {
        "worksheet": worksheet,
        "header_row": header_row,
        "columns": roles,
        "skip_rows": _items(skip_rows),
        "hidden_rows": hidden_rows,
        "decimal_mark": decimal_mark,
        "date_order": date_order,
    }
    return validate(SheetOptions, options)


def _items(text: str) -> list[str]:
    return [each.strip() for each in text.split(",") if each.strip()]


Options = Annotated[SheetOptions, Depends(_options)]
