"""Signs that a scenario, although it can be run, is not what its author meant."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ofmp_core.errors import excerpt
from ofmp_core.site.forcing import Series

if TYPE_CHECKING:
    from ofmp_core.site.scenario import Scenario

_EDGES: dict[str, Any] = {
    "west": np.s_[:, 0],
    "east": np.s_[:, -1],
    "south": np.s_[-1, :],
    "north": np.s_[0, :],
}
_LOWEST_LAND = -450.0  # m: below the shore of the Dead Sea
NEAR_CELLS, NEAR_SHARE = 3, 0.1
_LARGE_GRID = 1_000_000  # cells


def doubts(scenario: Scenario) -> Iterator[str]:
    yield from _ground(scenario)
    for name, case in scenario.cases.items():
        yield from (f"Flood {name}: {text}" if scenario.floods else text for text in _water(case))
    yield from _assets(scenario)


def _ground(scenario: Scenario) -> Iterator[str]:
    terrain, grid = scenario.terrain, scenario.grid
    ground = ~np.isnan(terrain)
    if grid.size > _LARGE_GRID:
        yield f"With {grid.size:,} cells a search will be slow. Set crop, or a larger cell_size."
    steps = [
        np.abs(np.diff(terrain, axis=axis)) / size for axis, size in enumerate((grid.dy, grid.dx))
    ]
    if sum((step > 2).sum() for step in steps) > ground.sum() / 4:
        yield (
            "Much of the ground is steeper than 2 in 1. Check that heights and cell sizes are "
            "both in metres."
        )
    zero = terrain == 0
    lowest = np.min(terrain, where=ground & ~zero, initial=np.inf)
    if zero.any() and 10 + grid.spacing / 2 < lowest < np.inf:
        yield (
            f"{zero.sum():,} cells lie at exactly 0 m, far below the rest. If they are missing "
            "data, add nodata = 0 to the terrain's entry."
        )
    if (deepest := np.nanmin(terrain)) < _LOWEST_LAND:
        yield f"The ground falls to {deepest:g} m. Unless that is a sea bed, it marks missing data."
    rough = scenario.manning[ground]
    if rough.max() > 0.5 or 0 < rough.max() < 0.008:
        yield f"Manning's n is up to {rough.max():g}. Real ground lies between 0.01 and 0.2."


def _water(case: Scenario) -> Iterator[str]:
    duration = case.duration
    rates = {f"Inflow {k}": inflow.hydrograph for k, inflow in enumerate(case.inflows, 1)}
    rates |= {"The rain": case.rain} if case.rain else {}
    levels = {side: edge for side, edge in case.boundary.items() if isinstance(edge, Series)}
    if not (rates or levels or case.initial_depth.any()):
        yield "No water enters. Add an inflow, rain, an edge level or an initial depth."
    for label, series in rates.items():
        yield from _timing(label, series, duration)
    if case.rain and case.rain.values.max() > 500:
        yield f"The rain reaches {case.rain.values.max():g} mm/h. Check its unit."
    terrain = shapely.box(*case.grid.bounds)
    for position, inflow in enumerate(case.inflows, 1):
        if not terrain.buffer(case.grid.spacing / 2).covers(inflow.where):
            yield f"Part of inflow {position} is off the terrain. All its water enters by the rest."

    for side, edge in case.boundary.items():
        bed = case.terrain[_EDGES[side]]
        if edge != "closed" and np.isnan(bed).mean() > 0.5:
            yield (
                f"Most of the {side} edge is no-data, which is solid, so water cannot cross it "
                "there. Crop the terrain to its data if it should."
            )
        elif isinstance(edge, Series) and edge.values.max() <= np.nanmin(bed):
            yield (
                f"The level on the {side} edge never reaches the ground there "
                f"({np.nanmin(bed):g} m). Check that both have the same datum."
            )


def inflows_beside_open_edges(case: Scenario) -> list[tuple[int, str]]:
    """Each inflow, counted from 1, with a side by which its water could leave as it enters."""
    grid, found = case.grid, []
    near = max(NEAR_CELLS * grid.spacing, NEAR_SHARE * math.sqrt(grid.size * grid.cell_area))
    for position, (cells, _) in enumerate(case.inflow_cells, 1):
        rows, columns = np.divmod(cells, grid.columns)
        for side, edge in case.boundary.items():
            if not isinstance(edge, Series) and edge != "closed":
                j, i = (
                    np.broadcast_to(k, grid.shape)[_EDGES[side]]
                    for k in np.ogrid[: grid.rows, : grid.columns]
                )
                gaps = np.hypot(
                    (j - rows[:, None].mean()) * grid.dy, (i - columns.mean()) * grid.dx
                )
                if (gaps[~case.solid[j, i]] <= near).any():
                    found.append((position, side))
    return found


def _timing(label: str, series: Series, duration: float) -> Iterator[str]:
    used, whole = series.total(duration), series.total(max(series.times[-1], duration))
    if used == 0:
        yield f"{label} brings no water within the duration of {duration:g} s."
    elif series.times[-1] < duration / 50:
        yield f"{label} ends at {series.times[-1]:g} s of {duration:g} s. Check its unit of time."
    elif used < 0.9 * whole and np.ptp(series.values) > 0:
        yield f"{label} is cut off by the duration, with {1 - used / whole:.0%} of it to come."
    if used and series.times[-1] < duration and series.values[-1] > 0.05 * series.values.max():
        yield f"{label} drops to zero after its last row, at {series.times[-1]:g} s."


def _assets(scenario: Scenario) -> Iterator[str]:
    if not scenario.assets:
        yield "There are no assets, so the flood can be simulated but not optimised."
        return
    covered, names = scenario.footprints.covered, [asset.name for asset in scenario.assets]
    shapes = np.array([asset.geometry for asset in scenario.assets])
    areas = shapely.area(shapes)

    def share(counted: np.ndarray) -> np.ndarray:
        return np.bincount(covered.owner, covered.area * counted, len(names)) / areas

    solid = np.isnan(scenario.terrain).ravel()[covered.cell]
    wet = np.any([c.initial_depth.flat[covered.cell] > 0 for c in scenario.cases.values()], axis=0)
    entries = [cells for case in scenario.cases.values() for cells, _ in case.inflow_cells]
    fed = np.isin(covered.cell, np.concatenate([*entries, []]))
    for flagged, text in (
        (share(np.ones(len(solid))) < 0.99, "Partly off the terrain, where no water is counted"),
        (share(solid) > 0.1, "On no-data, where no water is counted"),
        (share(wet) > 0.1, "Under water from the start, which no measure can prevent"),
        (share(fed) > 0, "Right under an inflow, which no measure can prevent"),
        (_overlapping(shapes), "Overlapping, so that the water on the shared part counts for each"),
    ):
        if flagged.any():
            yield f"{text}: {_some([names[k] for k in np.flatnonzero(flagged)])}."


def _overlapping(shapes: np.ndarray) -> np.ndarray:
    """A shared wall is not an overlap. A bound on the pairs keeps a heap of copies quick."""
    flagged, tree = np.zeros(len(shapes), bool), shapely.STRtree(shapes)
    for start in range(0, len(shapes), 100):
        first, second = tree.query(shapes[start : start + 100])
        pairs = np.column_stack([first + start, second])[first + start < second][:2000]
        a, b = shapes[pairs.T]
        shared = shapely.area(shapely.intersection(a, b))
        flagged[pairs[shared > 0.01 * np.minimum(shapely.area(a), shapely.area(b))]] = True
    return flagged


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ("assets " if len(names) > 1 else "asset ") + ", ".join(map(excerpt, names[:3])) + more
