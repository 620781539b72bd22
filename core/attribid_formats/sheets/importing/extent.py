"""Which of a worksheet's lines belong to the table."""

import re
from collections.abc import Sequence
from string import ascii_lowercase

from attribid_formats.sheets.account import Account
from attribid_formats.sheets.grid import Line, unreadable
from attribid_formats.sheets.importing.finding import FoundTable, header_roles
from attribid_schemas import limits
from attribid_schemas.problems import Code


def table_lines(table: FoundTable, account: Account, *, reads_hidden: bool) -> list[Line]:
    """The lines that belong to the table. What can be told without the columns is set aside."""
    for line in table.above:
        account.set_aside(line, "above_table")
    headers = [_texts(line) for line in table.header_lines]
    titles = [_texts(line) for line in table.above if len(line.cells) < len(table.headers) / 2]
    ours = {n: {m.role for m in each.meanings} for n, (_, each) in table.headers.items()}
    lines: list[Line] = []
    is_elsewhere = False
    for line in table.body:
        if line.is_hidden and not reads_hidden:
            account.set_aside(line, "hidden")
            continue
        named = header_roles(line)
        has_amounts = not {"quantity", "baseline_price", "line_total"}.isdisjoint(named.values())
        is_header = has_amounts and len(named) > max(1, len(line.cells) // 2)
        is_ours = is_header and all(role in ours.get(n, ()) for n, role in named.items())
        if is_ours or _texts(line) in headers or (not lines and _numbers_the_columns(line)):
            is_elsewhere = False
            account.set_aside(line, "repeated_header")
        elif is_elsewhere or (is_header and (len(named) > 2 or not _follows(line, lines))):
            is_elsewhere = True
            account.set_aside(line, "other_table")
        elif _texts(line) in titles or not any(map(str.isalnum, "".join(_texts(line).values()))):
            account.set_aside(line, "remark")
        else:
            lines.append(line)
        if len(lines) > limits.SHEET_ROWS:
            detail = f"The limit is {limits.SHEET_ROWS:,} rows in the table; split the sheet."
            raise unreadable(detail, Code.BODY_TOO_LARGE)
    return lines


def _texts(line: Line) -> dict[int, str]:
    return {index: cell.text.casefold() for index, cell in line.cells.items()}


def _numbers_the_columns(line: Line) -> bool:
    """Whether it is the row of 1, 2, 3 or (a), (b), (c) that forms have under their headers."""
    starts = [re.match(r"\(?([0-9]+|[a-z])\b|", text) for _, text in sorted(_texts(line).items())]
    marks = [found[1] if found else None for found in starts]
    counted = [str(number) for number in range(1, len(marks) + 1)]
    return len(marks) > 2 and marks in (counted, list(ascii_lowercase[: len(marks)]))


def _follows(line: Line, lines: Sequence[Line]) -> bool:
    return bool(lines) and lines[-1].number + 1 == line.number
