"""One time axis for all the series of a flood."""

from datetime import datetime

import numpy as np

from ofmp_core.errors import InputError
from ofmp_core.files.scenario import schema
from ofmp_core.files.scenario.site_reader import SiteReader
from ofmp_core.files.series.units import LEVEL, Quantity
from ofmp_core.limits import MAX_DURATION
from ofmp_core.site.forcing import Edge, Series


class Clock:
    """Puts the series of one flood on one time axis."""

    def __init__(self, site: SiteReader, start: datetime | None) -> None:
        self.site, self.start = site, start
        self.first: tuple[str, datetime] | None = None

    def edge(self, side: str | schema.LevelKeys) -> Edge:
        return side if isinstance(side, str) else self.series("level", side.level, LEVEL)

    def series(
        self, key: str, source: schema.SeriesKeys | list[list[float]] | float, quantity: Quantity
    ) -> Series:
        if not isinstance(source, schema.SeriesKeys):
            try:
                if isinstance(source, list):
                    return Series(*np.transpose(source))
                return Series.constant(source, MAX_DURATION)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
        recording = self.site.series(key, source, quantity)
        series, began = recording.series, recording.began
        if began is None:
            return series
        if self.start is not None:
            return Series(series.times + _seconds_between(self.start, began), series.values)
        self.first = self.first or (source.file, began)
        if _seconds_between(self.first[1], began):
            raise InputError(
                f"{self.first[0]} begins at {self.first[1]}, and {source.file} at {began}. Say "
                f"when the flood starts, as in start = {self.first[1].isoformat()}."
            )
        self.site.notes.append(f"Time zero is {began}, the first row of {source.file}.")
        return series


def _seconds_between(earlier: datetime, later: datetime) -> float:
    """A time without a zone is taken to be in the other's."""
    if earlier.tzinfo is None or later.tzinfo is None:
        earlier, later = earlier.replace(tzinfo=None), later.replace(tzinfo=None)
    return (later - earlier).total_seconds()
