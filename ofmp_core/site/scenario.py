"""Everything that is given before a design is chosen."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.errors import InputError, number, unknown
from ofmp_core.limits import MAX_DURATION
from ofmp_core.site.assets import Asset, Exposure, checked_area
from ofmp_core.site.coverage import spread
from ofmp_core.site.forcing import Edge, Event, Inflow, Series, checked_boundary, checked_rate
from ofmp_core.site.grid import Grid
from ofmp_core.site.terrain import checked_crs, checked_layer, checked_terrain

if TYPE_CHECKING:
    from ofmp_core.measures import Measure

T = TypeVar("T")
COMBINATIONS = ("mean", "worst")
DEEPER = 0.1  # m: land counts as wetter when a design deepens it by more than this


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Scenario:
    """A site and its floods, in metres and seconds. Immutable: see `replace`.

    Rasters are north-up, so row 0 is the northern edge, and NaN in `terrain` is solid ground.
    `origin` is the south-west corner. `rain` is in mm/h. `sizes` holds the fixed dimensions of
    each kind of measure, as in `{"wall": {"length": 8}}`. docs/python.md describes each field.
    """

    terrain: NDArray[np.float64]
    duration: float
    cell_size: tuple[float, float]
    origin: tuple[float, float]
    crs: str | None
    manning: NDArray[np.float64]
    initial_depth: NDArray[np.float64]
    inflows: tuple[Inflow, ...]
    rain: Series | None
    boundary: Mapping[str, Edge]
    floods: tuple[Event, ...]
    combine: str
    assets: tuple[Asset, ...]
    sizes: Mapping[str, Mapping[str, float]]
    no_build: tuple[BaseGeometry, ...]
    existing: tuple["Measure", ...]
    overtopping_penalty: float
    deepening_penalty: float
    snapshot_interval: float | None
    name: str
    description: str
    notes: tuple[str, ...]

    def __init__(
        self,
        terrain: ArrayLike,
        duration: float,
        *,
        cell_size: float | tuple[float, float] = 1.0,
        origin: tuple[float, float] = (0.0, 0.0),
        crs: str | None = None,
        manning: ArrayLike = 0.035,
        initial_depth: ArrayLike = 0.0,
        inflows: Sequence[Inflow] = (),
        rain: Series | float | None = None,
        boundary: str | Mapping[str, Edge] = "critical",
        floods: Sequence[Event] = (),
        combine: str = "mean",
        assets: Sequence[Asset] = (),
        sizes: Mapping[str, Mapping[str, float]] | None = None,
        no_build: Sequence[BaseGeometry] = (),
        existing: Iterable["Measure"] = (),
        overtopping_penalty: float = 0.0,
        deepening_penalty: float = 0.0,
        snapshot_interval: float | None = None,
        name: str = "Scenario",
        description: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        ground = checked_terrain(terrain)
        duration = number("duration", duration, above=0)
        if duration > MAX_DURATION:
            raise InputError(f"duration is {duration:g} s, over a year. Give it in seconds.")
        if rain is not None and not isinstance(rain, Series):
            rain = Series.constant(number("rain", rain, at_least=0), MAX_DURATION)
        if combine not in COMBINATIONS:
            raise unknown("combine", combine, COMBINATIONS)
        if snapshot_interval is not None:
            snapshot_interval = number("snapshot_interval", snapshot_interval, above=0)
        sides = cell_size if isinstance(cell_size, tuple | list) else (cell_size, cell_size)
        self.__dict__.update(
            terrain=ground,
            duration=duration,
            cell_size=_pair("cell_size", sides, above=0),
            origin=_pair("origin", origin),
            crs=None if crs is None else checked_crs(str(crs)),
            manning=checked_layer("manning", manning, ground, highest=10),
            initial_depth=checked_layer("initial_depth", initial_depth, ground, highest=11_000),
            inflows=_all_of("inflows", inflows, Inflow),
            rain=None if rain is None else checked_rate("rain", rain),
            boundary=checked_boundary(boundary),
            floods=_all_of("floods", floods, Event),
            combine=combine,
            assets=_all_of("assets", assets, Asset),
            sizes=_tables(sizes or {}),
            no_build=tuple(
                checked_area("A no-build zone", zone) for zone in _listed("no_build", no_build)
            ),
            existing=_listed("existing", existing),
            overtopping_penalty=number("overtopping_penalty", overtopping_penalty, at_least=0),
            deepening_penalty=number("deepening_penalty", deepening_penalty, at_least=0),
            snapshot_interval=snapshot_interval,
            name=str(name),
            description=str(description),
            notes=_all_of("notes", notes, str),
        )
        if not all(hasattr(measure, "cells") for measure in self.existing):
            raise InputError("existing must be a list of measures, such as [Wall(...)].")
        self._check_places()

    def _check_places(self) -> None:
        for what, named in (("assets", self.assets), ("floods", self.floods)):
            for name, count in Counter(item.name for item in named).items():
                if count > 1:
                    raise InputError(f"{count} {what} are named {name!r}. Give each its own name.")
        shapes = [asset.geometry for asset in self.assets]
        on_map = shapely.intersects(shapely.box(*self.grid.bounds), shapes)
        if not on_map.all():
            raise InputError(
                f"Asset {self.assets[int(np.argmin(on_map))].name!r} lies off the terrain "
                f"({self.grid.describe_extent()}). Check its coordinates and their CRS."
            )
        for case in self.cases.values():
            case.inflow_cells  # noqa: B018 (raises where an inflow cannot enter)

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some fields changed."""
        current = {field.name: getattr(self, field.name) for field in fields(self)}
        for name in changes.keys() - current.keys():
            raise unknown("scenario field", name, current)
        return Scenario(**(current | changes))

    @cached_property
    def grid(self) -> Grid:
        rows, columns = self.terrain.shape
        return Grid(rows, columns, *self.cell_size, *self.origin, self.crs)

    @cached_property
    def exposure(self) -> Exposure:
        return Exposure(self.grid, self.assets)

    @property
    def cases(self) -> Mapping[str, "Scenario"]:
        """Each flood by name, as a scenario with that flood alone."""
        return self._listed_cases if self.floods else {self.name: self}

    @cached_property
    def _listed_cases(self) -> dict[str, "Scenario"]:
        cases = {}
        for event in self.floods:
            try:
                alone = self.unscaled(event)
            except InputError as error:
                raise InputError(f"Flood {event.name!r}: {error}") from None
            cases[event.name] = alone if event.scale == 1 else alone.scaled(event.scale)
        return cases

    def unscaled(self, event: Event) -> "Scenario":
        """The scenario with one of its floods alone, before that flood's `scale` is applied."""
        return self.replace(floods=(), name=event.name, **event.overrides())

    @property
    def flood_weights(self) -> tuple[float, ...]:
        """The share of each of `cases` in the weighted mean."""
        weights = [event.weight for event in self.floods] or [1.0]
        return tuple(weight / sum(weights) for weight in weights)

    def scaled(self, factor: float) -> "Scenario":
        """The same site with every flood `factor` times as large."""
        if self.floods:
            larger = [replace(event, scale=event.scale * factor) for event in self.floods]
            return self.replace(floods=larger)
        boundary = dict(self.boundary)
        for side, edge in boundary.items():
            if isinstance(edge, Series):
                start = np.interp(0, edge.times, edge.values)
                boundary[side] = Series(edge.times, start + (edge.values - start) * factor)
        # Water that stands against an edge level is the sea at rest, not part of the flood.
        has_sea = any(isinstance(edge, Series) for edge in boundary.values())
        unchanged = has_sea or not self.initial_depth.any()
        return self.replace(
            inflows=[Inflow(i.where, i.hydrograph.scaled(factor)) for i in self.inflows],
            rain=self.rain and self.rain.scaled(factor),
            initial_depth=self.initial_depth if unchanged else self.initial_depth * factor,
            boundary=boundary,
        )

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

    def __repr__(self) -> str:
        grid = self.grid
        return (
            f"<Scenario {self.name!r}: {grid.columns} × {grid.rows} cells of {grid.spacing:g} m, "
            f"{self.duration:g} s, {len(self.assets)} assets>"
        )

    def _repr_html_(self) -> str:
        from ofmp_core.views.notebook import scenario_html

        return scenario_html(self)


def _pair(field: str, values: object, above: float | None = None) -> tuple[float, float]:
    if not isinstance(values, tuple | list) or len(values) != 2:
        raise InputError(f"{field} must be a pair of numbers (x, y), not {values!r}.")
    return number(field, values[0], above=above), number(field, values[1], above=above)


def _listed(field: str, items: Iterable[T]) -> tuple[T, ...]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{field} must be a list, not one {type(items).__name__}. Put it in [ ].")
    return tuple(items)


def _all_of(field: str, items: Iterable[T], kind: type[T]) -> tuple[T, ...]:
    found = _listed(field, items)
    if not all(isinstance(item, kind) for item in found):
        raise InputError(f"{field} must be a list of {kind.__name__}(...).")
    return found


def _tables(sizes: object) -> dict[str, dict[str, float]]:
    if not isinstance(sizes, Mapping) or not all(isinstance(v, Mapping) for v in sizes.values()):
        raise InputError('sizes must hold a dict for each kind, as in {"wall": {"length": 8}}.')
    return {kind: dict(size) for kind, size in sizes.items()}
