"""The options that a scenario file can give a series."""

from typing import Literal

from ofmp_core.files.keys import Table

LABELS = {
    "sheet": "Sheet",
    "station": "Station",
    "time_column": "Column of times",
    "time_unit": "Unit of time",
    "date_order": "Order of dates",
    "zone": "Time zone",
    "column": "Column of values",
    "unit": "Unit",
    "depths": "Depths of rain",
    "stamped": "Time of an interval",
    "decimal": "Decimal mark",
    "encoding": "Code page",
    "gaps": "Gaps",
    "nodata": "Mark for a missing value",
    "negative": "Negative values",
    "offset": "Added to levels (m)",
}


class SeriesKeys(Table):
    file: str
    sheet: str | None = None
    station: str | int | None = None
    time_column: str | None = None
    time_unit: str | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    zone: str | None = None
    column: str | None = None
    unit: str | None = None
    depths: Literal["per-interval", "cumulative"] | None = None
    stamped: Literal["end", "start"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    gaps: Literal["refuse", "interpolate"] | None = None
    nodata: float | None = None
    negative: Literal["zero", "reverse"] | None = None
    offset: float | None = None
