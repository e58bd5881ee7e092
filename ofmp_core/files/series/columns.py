"""Finding the headings of a table, its column of times and its column of values."""

import re
from dataclasses import dataclass

from ofmp_core.errors import InputError
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.schema import SeriesKeys
from ofmp_core.files.series.numbers import is_number
from ofmp_core.files.series.table import Cell, Row, Table
from ofmp_core.files.series.timestamps import is_clock, is_date
from ofmp_core.files.series.units import DISCHARGE, LEVEL, RAIN, TIME, Quantity, plain
from ofmp_core.files.text import excerpt

_SUMMARY = re.compile(r"#|(total|sum|max|min|mean|average|peak|notes?|source|end)\b", re.I)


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


def _is_data(cells: list[Cell]) -> bool:
    return sum(map(_is_datum, cells)) >= 2 and not str(cells[0]).startswith("#")


def split_columns(name: str, table: Table, notes: list[str]) -> list[Column]:
    """The columns of the data, without the title above them and the remarks below."""
    rows = table.rows
    first = next((k for k, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise InputError(
            f"{name} has no rows with a time and a value. Give two columns, such as time_s and "
            "discharge_m3s, divided by commas, semicolons or tabs."
        )
    lead = next(k for k, cell in enumerate(rows[first][1]) if _is_datum(cell))

    def has_time(row: Row) -> bool:
        return len(row[1]) > lead and _is_datum(row[1][lead])

    # A first row whose value is missing is data all the same, not a heading.
    while first and has_time(rows[first - 1]) and (first > 1 or len(rows[0][1]) > lead + 1):
        if first > 1 and len(rows[first - 2][1]) < lead + 2 and not has_time(rows[first - 2]):
            break
        first -= 1
    above = [cells for _, cells in rows[:first]]
    body = [
        row for row in rows[first:] if not str(row[1][0]).startswith("#") and row[1] not in above
    ]
    while not has_time(body[-1]) and _is_remark(body[-1][1]):
        line, cells = body.pop()
        notes.append(f"{name}, line {line} ({excerpt(cells[0])}) is not data, and was passed over.")

    width = max(len(cells) for _, cells in body)
    headings = _headings(above, width, table.delimiter)
    if table.delimiter == ",":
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
    for k, (days, clocks) in enumerate(zip(columns, columns[1:], strict=False)):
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
