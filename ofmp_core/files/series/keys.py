"""The options that a scenario file can give a series."""

from typing import Literal

from ofmp_core.files.keys import Table


class SeriesKeys(Table):
    file: str
    sheet: str | None = None
    column: str | None = None
    time_column: str | None = None
    unit: str | None = None
    time_unit: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    gaps: Literal["refuse", "interpolate"] = "refuse"
