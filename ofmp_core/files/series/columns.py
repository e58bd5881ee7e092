"""Finding the headings of a table, its column of times and its column of values."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from ofmp_core.errors import InputError, excerpt
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.series.keys import SeriesKeys
from ofmp_core.files.series.numbers import is_number
from ofmp_core.files.series.table import Cell, Row, Table
from ofmp_core.files.series.timestamps import is_clock, is_date
from ofmp_core.files.series.units import DISCHARGE, LEVEL, RAIN, TIME, Quantity, plain

_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's error
_SUMMARY = re.compile(r"(total|sum|max|min|mean|average|peak|notes?|source|end)\b", re.I)


@dataclass(frozen=True)
class Column:
    """`cells` pairs each cell with its line number."""

    heading: str
    label: str
    cells: list[tuple[int, Cell]]

    @property
    def first(self) -> Cell:
        return next((cell for _, cell in self.cells if cell != ""), "")


def _is_datum(cell: Cell) -> bool:
    return is_number(cell) or is_clock(cell) or is_date(cell)


def _data_in(cells: list[Cell]) -> list[int]:
    """The positions in a row that hold a number or a time."""
    return (
        []
        if _COMMENT.match(str(cells[0]))
        else [k for k, cell in enumerate(cells) if _is_datum(cell)]
    )


def _first_data_row(name: str, rows: list[Row]) -> tuple[int, int]:
    """Where the data starts, and its first column. Titles can hold numbers too."""
    patterns = [_data_in(cells) for _, cells in rows[:500]]
    leads = Counter(pattern[0] for pattern in patterns if len(pattern) > 1)
    if not leads:
        raise InputError(
            f"{name} has no rows with a time and a value. Give two columns of plain numbers, with "
            "their units in the headings, such as time_s and discharge_m3s."
        )
    lead = leads.most_common(1)[0][0]
    first = next(k for k, pattern in enumerate(patterns) if pattern[:1] == [lead] and pattern[1:])
    # A first row with a faulty cell is data all the same, and must not pass for a heading.
    while first and set(patterns[first - 1]) & set(patterns[first]):
        cells = rows[first - 1][1]
        if any(
            TIME.is_named_by(str(c)) or TIME.unit_in(str(c)) for c in cells if str(c)[:1].isalpha()
        ):
            break
        first -= 1
    return first, lead


def split_columns(name: str, table: Table, notes: list[str]) -> list[Column]:
    """The columns of the data, without the title above them and the remarks below."""
    rows = table.rows
    first, lead = _first_data_row(name, rows)
    above = [cells for _, cells in rows[:first]]
    body = [
        row
        for row in rows[first:]
        if not _COMMENT.match(str(row[1][0])) and row[1] not in above[-3:]
    ]
    while len(body) > 1 and lead not in _data_in(body[-1][1]) and _is_remark(body[-1][1]):
        line, cells = body.pop()
        notes.append(f"{name}, line {line} ({excerpt(cells[0])}) is not data, and was passed over.")

    width = max((len(cells) for _, cells in body), default=0)
    headings = _headings(above, width, table.delimiter)
    if table.delimiter == "," and body:
        _refuse_split_numbers(name, body, len(headings) or min(len(cells) for _, cells in body))
    headings += [""] * width
    columns = [
        Column(
            headings[k],
            headings[k] if headings[k] and headings.count(headings[k]) == 1 else f"column {k + 1}",
            [(line, cells[k] if k < len(cells) else "") for line, cells in body],
        )
        for k in range(width)
    ]
    return [c for c in columns if any(_is_datum(cell) for _, cell in c.cells)]


def _is_remark(cells: list[Cell]) -> bool:
    words = [str(cell) for cell in cells if cell != ""]
    return bool(_SUMMARY.match(words[0])) or (
        words[0][0].isalpha() and not any(map(_is_datum, cells))
    )


def _headings(above: list[list[Cell]], width: int, delimiter: str) -> list[str]:
    """The last row above the data, joined to the one before it if it holds only the units."""
    rows = [[str(cell) for cell in cells] for cells in above[-2:]]
    for cells in rows:
        cells[0] = cells[0].lstrip("# ")
        if delimiter == " " and not cells[0]:
            del cells[0]
    if not rows or not rows[-1]:
        return []
    last = rows[-1]
    if len(last) == 1 and width > 1:
        return rows[0] if len(rows[0]) > 1 else []
    if (
        len(rows) == 2
        and len(rows[0]) >= len(last)
        and all(len(plain(c).split()) < 3 for c in last)
    ):
        is_units = any(q.unit_in(c) for c in last for q in (TIME, DISCHARGE, RAIN, LEVEL))
        if not any(TIME.is_named_by(c) or DISCHARGE.is_named_by(c) for c in last):
            units = last + [""] * len(rows[0])
            joined = [f"{a} ({b})" if b else a for a, b in zip(rows[0], units, strict=False)]
            return joined if is_units or TIME.is_named_by(rows[0][0]) else last
    return last


def _refuse_split_numbers(name: str, body: list[Row], width: int) -> None:
    for line, cells in body:
        if len(cells) > max(width, 2) and is_number(cells[max(width, 2)]):
            raise InputError(
                f"{name}, line {line} has {len(cells)} cells where {width} are expected. If its "
                "numbers hold commas, divide the columns with semicolons instead."
            )


def time_and_value(
    name: str, columns: list[Column], keys: SeriesKeys, quantity: Quantity
) -> tuple[Column, Column]:
    columns = _with_dates_joined(columns)
    if len(columns) < 2:
        raise InputError(f"{name} has times but no column of {quantity.name}. Add one.")
    if keys.time_column:
        times = _named(name, columns, "time_column", keys.time_column)
    else:
        rest = [c for c in columns if not quantity.unit_in(c.heading)] or columns
        likely = (
            [c for c in columns if not is_number(c.first) and _is_datum(c.first)]
            or [c for c in rest if TIME.is_named_by(c.heading)]
            or [c for c in rest if TIME.unit_in(c.heading)]
            or [c for c in rest if len(columns) == 2 and not quantity.is_named_by(c.heading)]
            or (columns[:1] if len(columns) == 2 else [])
        )
        if not likely:
            cause = f"{name} does not say which column holds the time."
            raise Ambiguity(cause, "time_column", [c.label for c in columns])
        times = likely[0]
    others = [column for column in columns if column is not times]
    if keys.column:
        return times, _named(name, others, "column", keys.column)
    if len(others) > 1:
        others = (
            [c for c in others if quantity.unit_in(c.heading)]
            or [c for c in others if quantity.is_named_by(c.heading)]
            or others
        )
    if len(others) > 1:
        cause = f"{name} has {len(others)} columns that could hold the {quantity.name}."
        raise Ambiguity(cause, "column", [c.label for c in others])
    return times, others[0]


def _with_dates_joined(columns: list[Column]) -> list[Column]:
    """Loggers often put the date in one column and the time of day in the next."""
    for k, (days, clocks) in enumerate(pairwise(columns)):
        if is_date(days.first) and is_clock(clocks.first):
            cells: list[tuple[int, Cell]] = [
                (line, f"{str(day).removesuffix(' 00:00:00')} {clock}")
                for (line, day), (_, clock) in zip(days.cells, clocks.cells, strict=True)
            ]
            return [*columns[:k], Column(days.heading, days.label, cells), *columns[k + 2 :]]
    return columns


def _named(name: str, columns: list[Column], option: str, wanted: str) -> Column:
    for column in columns:
        if wanted.strip().casefold() == column.label.casefold():
            return column
    cause = f"{name} has no column of numbers {wanted!r}."
    raise Ambiguity(cause, option, [column.label for column in columns])
