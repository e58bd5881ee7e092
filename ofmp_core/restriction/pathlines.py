"""The paths by which water first reaches each asset: equations 17 and 18."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core.errors import InputError
from ofmp_core.flood.results import Flood, Snapshots
from ofmp_core.restriction.tracing import WET, trace_back
from ofmp_core.site.scenario import Scenario

MOST_SEEDS = 1500


@dataclass(frozen=True, eq=False)
class Pathlines:
    """Lines as (n, 2) arrays of x and y that run from an asset back upstream.

    `assets[k]` is the position, among the scenario's assets, of the one that `lines[k]` reaches.
    """

    lines: tuple[NDArray[np.float64], ...]
    assets: tuple[int, ...]
    notes: tuple[str, ...] = ()


def trace_pathlines(scenario: Scenario, floods: Iterable[Flood]) -> Pathlines:
    """Pathlines from the assets' outlines, in floods simulated with `snapshots=True`."""
    lines: list[NDArray[np.float64]] = []
    owners: list[int] = []
    reached, started_wet = np.zeros((2, len(scenario.assets)), bool)
    points, owner = outline_points(scenario)
    for flood in floods:
        if flood.snapshots is None:
            raise InputError("Pathlines need the flow through time: simulate with snapshots=True.")
        rains = scenario.cases.get(flood.name, scenario).rain is not None
        times, wet_at_start = _wetting_times(flood.snapshots, points, rains)
        seeds = np.flatnonzero(~np.isnan(times))
        reached[owner[seeds]] = started_wet[owner[wet_at_start]] = True
        reached |= np.array(list(flood.asset_objectives.values())) > 0
        seeds = seeds[:: 1 + len(seeds) // MOST_SEEDS]
        traced, ends = trace_back(flood.snapshots, np.column_stack([points, times])[seeds])
        lines += np.split(traced[:, :2], ends)[:-1]
        owners += owner[seeds].tolist()

    notes = []
    if (dry := np.flatnonzero(~reached & ~started_wet)).size:
        notes.append(f"No water reaches {name_assets(scenario, dry)}, so no pathline leads there.")
    if (wet := np.flatnonzero(started_wet)).size:
        notes.append(
            f"Water stands on {name_assets(scenario, wet)} from the start. No measure removes "
            "that; pathlines follow the water that deepens it."
        )
    return Pathlines(tuple(lines), tuple(owners), tuple(notes))


def outline_points(scenario: Scenario) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Points on the map about a cell apart along the assets' outlines, and whose each is."""
    grid = scenario.grid
    shapes = np.array([asset.geometry for asset in scenario.assets], dtype=object)
    on_map = shapely.clip_by_rect(shapes, *grid.bounds)
    outlines = shapely.segmentize(shapely.simplify(on_map, grid.spacing / 4), grid.spacing)
    points, owner = shapely.get_coordinates(outlines, return_index=True)
    hair = 1e-6 * grid.spacing
    points = points.clip(
        (grid.west + hair, grid.south + hair), (grid.east - hair, grid.north - hair)
    )
    rows, columns = grid.locate(*points.T)
    keep = np.unique(owner * grid.size + rows * grid.columns + columns, return_index=True)[1]
    return points[keep], owner[keep]


def _wetting_times(
    snapshots: Snapshots, points: NDArray[np.float64], rains: bool
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """When to trace back from each point (NaN for never), and whether it starts wet.

    Under rain or standing water the first millimetre says nothing about where a flood comes
    from, so those points wait for most of their rise.
    """
    rows, columns = snapshots.grid.locate(*points.T)
    depth = snapshots.depth[:, rows, columns]
    wet_at_start = depth[0] >= WET
    rise = depth - depth[0]
    needed = np.where(wet_at_start | rains, np.maximum(0.8 * rise.max(axis=0), WET), WET)
    risen = rise >= needed
    return np.where(risen.any(axis=0), snapshots.times[risen.argmax(axis=0)], np.nan), wet_at_start


def name_assets(scenario: Scenario, positions: Sequence[int] | NDArray[np.intp]) -> str:
    names = ", ".join(repr(scenario.assets[k].name) for k in positions[:3])
    return names if len(positions) <= 3 else f"{names} and {len(positions) - 3:,} more"
