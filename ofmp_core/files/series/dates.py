"""A column of dates as seconds on the file's own clock."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from ofmp_core.errors import excerpt
from ofmp_core.files.series.account import Account
from ofmp_core.files.series.columns import Column
from ofmp_core.files.series.stamps import DAY, Stamp, calendar_day, stamp

Seconds = NDArray[np.float64]
EPOCH = datetime(1970, 1, 1)
_NEAR = 13 * DAY  # under half of the least that exchanging day and month can move a date


def seconds_of(day: date) -> float:
    return (day.toordinal() - EPOCH.toordinal()) * float(DAY)


def moment_of(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=round(seconds, 3))


def read_dates(
    column: Column, lines: Sequence[int], time_of_day: Seconds, account: Account
) -> tuple[Seconds, list[str]]:
    """The seconds since 1970 that each row shows, and the zone written in it."""
    stamps: list[Stamp] = []
    for line, cell in zip(lines, column.cells, strict=True):
        if (found := stamp(cell)) is None:
            raise _no_date(line, cell, account)
        stamps.append(found)
    days = list(dict.fromkeys(found.day for found in stamps))
    within_day = np.array([found.seconds for found in stamps]) + time_of_day
    orders, readings, failures = _orders(days, account), dict[str, Seconds](), []
    for order in orders:
        calendar = {day: calendar_day(day, order) for day in days}
        starts = {day: seconds_of(found) for day, found in calendar.items() if found}
        if len(starts) < len(days):
            failures.append(next(k for k, found in enumerate(stamps) if found.day not in starts))
            continue
        seconds = np.array([starts[found.day] for found in stamps]) + within_day
        if not any(np.array_equal(seconds, other) for other in readings.values()):
            readings[order] = seconds
    if not readings:
        raise _no_date(lines[max(failures)], column.cells[max(failures)], account)
    order, assumed = _chosen(readings, column, lines[0], account)
    if len(readings) > 1 or account.keys.date_order:
        account.settle("date_order", order, ["day-first", "month-first", *readings], assumed)
    return readings[order], [found.zone for found in stamps]


def _no_date(line: int, cell: object, account: Account) -> Exception:
    order = (
        f" with the {account.keys.date_order.replace('-', ' ')}" if account.keys.date_order else ""
    )
    return account.fault(
        line,
        f"{excerpt(cell)} is not a date and time like the others{order}. Write it as "
        "2024-01-31 09:30.",
    )


def _orders(days: list[str | date], account: Account) -> list[str]:
    if account.keys.date_order:
        return [account.keys.date_order]
    texts = [day for day in days if isinstance(day, str)]
    orders = ["day-first"]
    if not all("." in text for text in texts):  # nobody writes the month first with dots
        orders.append("month-first")
    if texts and all(re.fullmatch(r"\d\d[-/]\d\d[-/]\d\d", text) for text in texts):
        orders.append("year-first")
    return orders


def _chosen(
    readings: dict[str, Seconds], column: Column, line: int, account: Account
) -> tuple[str, bool]:
    """The order that the heading, the rows or the flood's start shows, and if it is a guess."""
    form = re.search(r"\b(dd|mm|yy)\W(?:dd|mm)\W(?:dd|yy)", column.heading.lower())
    stated = form and {"dd": "day-first", "mm": "month-first", "yy": "year-first"}[form[1]]
    if len(readings) == 1 or stated in readings:
        return stated if stated in readings else next(iter(readings)), False
    steps = {order: np.diff(np.unique(seconds)) for order, seconds in readings.items()}
    orders = [o for o in readings if steps[o].max(initial=0) < 360 * DAY] or list(readings)
    orders = [o for o in orders if _runs_one_way(readings[o])] or orders
    even = [o for o in orders if len(steps[o]) > 2 and np.ptp(steps[o]) < 1 and steps[o][0] < DAY]
    orders = even or orders
    if account.start is not None and len(orders) > 1:
        start = (account.start.replace(tzinfo=None) - EPOCH).total_seconds()
        near = [o for o in orders if np.abs(readings[o] - start).min() < _NEAR]
        near = [o for o in near if abs(readings[o].min() - start) < _NEAR] or near
        orders = near if len(near) == 1 else orders
    if len(orders) == 1:
        account.note(
            f"The dates in {account.name} were read with the {orders[0].replace('-', ' ')}, from "
            f"{moment_of(readings[orders[0]].min()):%d %B %Y}."
        )
        return orders[0], False
    # Within one day all readings give the same intervals, which is all that a lone series needs.
    if account.start is None and all(np.array_equal(steps[o], steps[orders[0]]) for o in orders):
        return orders[0], True
    cause = f"{excerpt(column.cells[0])} could have the day or the month first."
    raise account.question(line, cause, "date_order", orders)


def _runs_one_way(seconds: Seconds) -> bool:
    """But for the hour that a change of the clocks repeats."""
    steps = np.diff(seconds)
    return bool((steps >= -3600).all() or (steps <= 3600).all())
