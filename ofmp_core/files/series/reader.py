"""From a table to a series in seconds and our own units."""

import re
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ofmp_core.errors import InputError, excerpt
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.series.columns import Column, split_columns, time_and_value
from ofmp_core.files.series.keys import SeriesKeys
from ofmp_core.files.series.numbers import as_number, decimal_mark
from ofmp_core.files.series.table import read_table
from ofmp_core.files.series.timestamps import clock_seconds, is_clock, is_date, moments
from ofmp_core.files.series.units import DISCHARGE, LEVEL, RAIN, TIME, Quantity, bracketed, plain
from ofmp_core.site.forcing import Series

_MISSING = re.compile(r"|-+|—|nan|#?n/?a|null|none|missing|\?|-9{3,}([.,][09]*)?", re.IGNORECASE)
_LOOKS_LIKE_A_UNIT = re.compile(r"/|\bper\b|\b(mm|cm|ft|in|inches|m3|gpm|mgd|ms|weeks?|years?)$")


class Recording(NamedTuple):
    """`began` is the date of time zero, if the file has dates."""

    series: Series
    began: datetime | None


def read_series(path: Path, keys: SeriesKeys, quantity: Quantity, notes: list[str]) -> Recording:
    name, table = path.name, read_table(path, keys.sheet)
    times, values = time_and_value(name, split_columns(name, table, notes), keys, quantity)
    decimal = keys.decimal or decimal_mark(name, times.cells + values.cells, table.delimiter)
    seconds, began = _seconds(name, times, keys, decimal, notes)
    for k in np.flatnonzero(np.diff(seconds) < 0):
        (_, before), (line, after) = times.cells[k : k + 2]
        fix = (
            "Add the dates if it passes midnight." if is_clock(after) else "Put the rows in order."
        )
        raise InputError(
            f"{name}, line {line}: time runs backwards, from {before} to {after}. {fix}"
        )

    known = np.array([not _MISSING.fullmatch(str(cell)) for _, cell in values.cells])
    if not known.all():
        line = values.cells[int(np.argmin(known))][0]
        if keys.gaps == "refuse":
            raise Ambiguity(
                f"{name}, line {line}: the {quantity.name} is missing. Fill it in, or ask for a "
                "straight line across the gap.",
                "gaps",
                ["interpolate"],
            )
        notes.append(f"{(~known).sum():,} rows of {name} have no value, and were passed over.")
        values = Column(
            values.heading, values.label, [values.cells[k] for k in np.flatnonzero(known)]
        )
    amounts = _numbers(name, values, decimal)
    if len(amounts) < 2:
        raise InputError(f"{name} needs at least two rows with a time and a value.")
    for k in np.flatnonzero(amounts < 0) if quantity is not LEVEL else ():
        line, cell = values.cells[k]
        raise InputError(
            f"{name}, line {line}: the {quantity.name} is {cell}. It cannot be negative."
        )
    amounts *= _unit_size(name, values, quantity, keys.unit, "unit", notes)
    try:
        return Recording(Series(seconds[known], amounts), began)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _seconds(
    name: str, column: Column, keys: SeriesKeys, decimal: str, notes: list[str]
) -> tuple[NDArray[np.float64], datetime | None]:
    if is_date(column.first):
        dates = moments(name, column.cells, keys.date_order)
        return np.array([(moment - dates[0]).total_seconds() for moment in dates]), dates[0]
    if not is_clock(column.first):
        numbers = _numbers(name, column, decimal)
        if not keys.time_unit and (dated := _counted_dates(name, column, numbers, notes)):
            return dated
        return numbers * _unit_size(name, column, TIME, keys.time_unit, "time_unit", notes), None
    clocks = [clock_seconds(cell) for _, cell in column.cells]
    if None in clocks:
        line, cell = column.cells[clocks.index(None)]
        raise InputError(f"{name}, line {line}: {excerpt(cell)} is not a time such as 09:30.")
    seconds = np.array(clocks, dtype=float)
    if str(column.first).count(":") == 1:
        in_minutes = TIME.unit_in(keys.time_unit or "") == "min" or (
            not keys.time_unit and re.search(r"(?<!:)\bmm?:ss?\b", column.heading.lower())
        )
        seconds /= 60 if in_minutes else 1
        form = "minutes:seconds" if in_minutes else "hours:minutes"
        notes.append(f"The times in {name} were read as {form}.")
    if seconds[0]:
        notes.append(f"Time zero is {column.first}, the first row of {name}.")
    return seconds - seconds[0], None


def _counted_dates(
    name: str, column: Column, numbers: NDArray[np.float64], notes: list[str]
) -> tuple[NDArray[np.float64], datetime] | None:
    """Dates that are written as a count from an epoch, which no flood's own clock would reach."""
    first, span = float(numbers[0]), np.ptp(numbers)
    if 3e8 < first < 5e9 or 3e11 < first < 5e12:
        form, epoch, size = "Unix time", datetime(1970, 1, 1), 1 if first < 5e9 else 0.001
    elif 15_000 < first < 70_000 and span < 400 and TIME.unit_in(column.heading) in (None, "d"):
        form, epoch, size = "Excel dates", datetime(1899, 12, 30), 86_400
    else:
        return None
    notes.append(f"The times in {name} were read as {form}.")
    return np.round((numbers - first) * size, 3), epoch + timedelta(seconds=round(first * size))


def _numbers(name: str, column: Column, decimal: str) -> NDArray[np.float64]:
    numbers = [as_number(cell, decimal) for _, cell in column.cells]
    for (line, cell), value in zip(column.cells, numbers, strict=True):
        if value is None or not abs(value) < 1e20:
            found = "nothing" if cell == "" else excerpt(cell)
            raise InputError(
                f"{name}, line {line}: {column.label} holds {found} where a number such as "
                f"12{decimal}5 belongs. Correct or delete that row."
            )
    return np.array(numbers, dtype=float)


def _unit_size(
    name: str, column: Column, quantity: Quantity, stated: str | None, option: str, notes: list[str]
) -> float:
    """What turns the column into our unit. A heading that names none is taken to be in ours."""
    ours, text = next(iter(quantity.units)), stated or column.heading
    unit = quantity.unit_in(text)
    if unit is None:
        foreign = bracketed(text) or _LOOKS_LIKE_A_UNIT.search(plain(text))
        mistaken = quantity is DISCHARGE and (LEVEL.is_named_by(text) or RAIN.is_named_by(text))
        if stated or foreign or mistaken:
            cause = f"{name}: {excerpt(text)} names no unit of {quantity.name} that OFMP knows."
            raise Ambiguity(cause, option, list(quantity.units))
        notes.append(
            f"{name} gives no unit for the {quantity.name}, so it was read as {ours}. If that is "
            f"wrong, put the unit in the heading, or set {option}."
        )
        return 1.0
    if unit != ours:
        notes.append(f"The {quantity.name} in {name} was converted from {unit} to {ours}.")
    return quantity.units[unit][1]
