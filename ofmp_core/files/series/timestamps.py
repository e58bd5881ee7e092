"""Dates and clock times, turned into seconds."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from ofmp_core.errors import InputError, excerpt
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.series.table import Cell

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_CLOCK = re.compile(r"(\d{1,5}):(\d\d)(?::(\d\d(?:[.,]\d{1,9})?))? ?([ap]m)?", re.I | re.A)
_PART = r"(\d{1,4}|[a-z]{3,9})"
_STAMP = re.compile(
    rf"{_PART}(?:[-/ ]|\. ?){_PART}(?:[-/ ]|[.,] ?)(\d{{1,4}})(?:(?:T|,? +)(\d.*?))?"
    r" ?(Z|UTC|GMT|(?<=:\d\d)[-+]\d\d:?\d\d|(?<= )[-+]\d\d:?\d\d|(?<=\d)\+\d\d(?::?\d\d)?)?",
    re.I | re.A,
)


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, time | timedelta) or bool(
        isinstance(cell, str) and _CLOCK.fullmatch(cell)
    )


def is_date(cell: Cell) -> bool:
    found = isinstance(cell, str) and _STAMP.fullmatch(cell)
    if not found:
        return isinstance(cell, date)
    words = [part[:3].lower() for part in found.groups()[:2] if part.isalpha()]
    return set(words) <= set(_MONTHS) and (
        bool(words) or " " not in found.string[: found.end(3)].replace(". ", "")
    )


def clock_seconds(cell: Cell) -> float | None:
    """Seconds in h:mm or h:mm:ss."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime) and cell.year <= 1900:  # how Excel stores 24:00 and beyond
        return (cell - datetime(1899, 12, 31)).total_seconds()
    found = _CLOCK.fullmatch(cell.isoformat() if isinstance(cell, time) else str(cell))
    if not found or int(found[2]) > 59:
        return None
    hours = int(found[1])
    if found[4]:
        hours = hours % 12 + 12 * (found[4].lower() == "pm")
    return 3600 * hours + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))


def moments(name: str, cells: Sequence[tuple[int, Cell]], order: str | None) -> list[datetime]:
    """The dates in a column. Day and month are told apart by the dates, or else by `order`."""
    readings, failures = [], []
    for candidate in [order] if order else ["day-first", "month-first"]:
        found = []
        for line, cell in cells:
            if (moment := _moment(cell, candidate == "day-first")) is None:
                failures.append((line, cell))
                break
            found.append(moment)
        else:
            readings.append(found)
            if not any(isinstance(c, str) and not c[:4].isdigit() for _, c in cells):
                break  # the year comes first, so there is one reading
    if not readings:
        line, cell = max(failures, key=lambda failure: failure[0])
        raise InputError(
            f"{name}, line {line}: {excerpt(cell)} is not a date and time like the others. "
            "Write it as 2024-01-31 09:30."
        )
    if len({moment.tzinfo is None for moment in readings[0]}) > 1:
        raise InputError(f"{name} gives a time zone for only some rows. Give it for all or none.")
    # Within one day both readings give the same intervals, which is all that a flood needs.
    if len({tuple(b - a for a, b in pairwise(found)) for found in readings}) > 1:
        line, cell = cells[0]
        raise Ambiguity(
            f"{name}, line {line}: {excerpt(cell)} could have the day or the month first.",
            "date_order",
            ["day-first", "month-first"],
        )
    return readings[0]


def _moment(cell: Cell, day_first: bool) -> datetime | None:
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    found = _STAMP.fullmatch(cell) if isinstance(cell, str) else None
    if not found:
        return None
    first, second, third, clock, zone = found.groups()
    dotted = found.string[found.end(1)] == "."
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif second.isalpha() or (first.isdigit() and (day_first or dotted)):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    seconds = clock_seconds(clock) if clock else 0
    if seconds is None or seconds > 86_400:
        return None
    try:
        number = _MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
        full_year = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
        offset = zone and datetime.fromisoformat(
            f"2000-01-01T00:00{'Z' if zone.isalpha() else zone}"
        )
        midnight = datetime(full_year, number, int(day), tzinfo=offset.tzinfo if offset else None)
        return midnight + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None
