"""The part of a scenario that says what water comes, and for how long."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.errors import InputError
from ofmp_core.limits import MAX_DURATION
from ofmp_core.site.coverage import spread
from ofmp_core.site.fields import (
    checked,
    layer,
    list_of,
    named_list_of,
    not_negative,
    one_of,
    optional,
    positive,
)
from ofmp_core.site.forcing import Edge, Event, Inflow, Series, checked_boundary, checked_rate
from ofmp_core.site.town import Town

COMBINATIONS = ("mean", "worst")


def _duration(name: str, seconds: object) -> float:
    if (duration := positive(name, seconds)) > MAX_DURATION:
        raise InputError(f"duration is {duration:g} s, over a year. Give it in seconds.")
    return duration


def _rain(name: str, rain: object) -> Series:
    if not isinstance(rain, Series):
        rain = Series.constant(not_negative(name, rain), MAX_DURATION)
    return checked_rate(name, rain)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Water(Town):
    duration: float = checked(_duration)
    initial_depth: NDArray[np.float64] = layer(0.0, highest=11_000)
    inflows: tuple[Inflow, ...] = checked(list_of(Inflow), ())
    rain: Series | None = checked(optional(_rain), None)
    boundary: Mapping[str, Edge] = checked(lambda _, edges: checked_boundary(edges), "critical")
    floods: tuple[Event, ...] = checked(named_list_of(Event), ())
    combine: str = checked(one_of(COMBINATIONS), "mean")
    snapshot_interval: float | None = checked(optional(positive), None)

    @property
    def flood_weights(self) -> tuple[float, ...]:
        """The share of each of `cases` in the weighted mean."""
        weights = [event.weight for event in self.floods] or [1.0]
        return tuple(weight / sum(weights) for weight in weights)

    @cached_property
    def inflow_cells(self) -> tuple[tuple[NDArray[np.intp], NDArray[np.float64]], ...]:
        """For each inflow, the flat cells that it enters and the share that each takes."""
        return tuple(self._entry(k + 1, inflow.where) for k, inflow in enumerate(self.inflows))

    def _entry(
        self, position: int, where: BaseGeometry
    ) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        cells, shares = spread(self.grid, where)
        x, y = where.centroid.coords[0]
        label = f"Inflow {position} at x = {x:.10g}, y = {y:.10g}"
        if not len(cells):
            swapped = self.grid.contains(y, x)
            fix = "x and y look swapped: exchange them." if swapped else "Move it onto the terrain."
            raise InputError(f"{label} is off the grid ({self.grid.describe_extent()}). {fix}")
        on_ground = ~np.isnan(self.terrain.ravel()[cells])
        if not on_ground.any():
            raise InputError(
                f"{label} is on no-data, which is solid ground. Move it to a cell with a level."
            )
        return cells[on_ground], shares[on_ground] / shares[on_ground].sum()
