"""What was understood of a scenario, and what looks wrong with it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ofmp_core.measures import KINDS, template
from ofmp_core.site.doubts import doubts
from ofmp_core.site.forcing import Series
from ofmp_core.site.scenario import Scenario
from ofmp_core.site.terrain import crs_title


@dataclass(frozen=True)
class Check:
    """`facts` pairs a label with its text. All of it is plain text, and may hold users' names."""

    facts: list[tuple[str, str]]
    warnings: list[str]


def check_scenario(scenario: Scenario) -> Check:
    """Describes a scenario without simulating it. What was converted counts as a warning."""
    facts = [*_ground(scenario), *_water(scenario), *_assets(scenario), *_measures(scenario)]
    return Check(facts, [*scenario.notes, *doubts(scenario)])


def amount(value: float) -> str:
    """Such as 1,080,000 or 0.035."""
    return f"{value + 0:,.0f}" if abs(value) >= 1000 else f"{value + 0:.4g}"


def _span(values: np.ndarray) -> str:
    low, high = amount(values.min()), amount(values.max())
    return low if low == high else f"{low} to {high}"


def _ground(scenario: Scenario) -> Iterator[tuple[str, str]]:
    grid, ground = scenario.grid, ~np.isnan(scenario.terrain)
    cell = f"{grid.dx:g}" if grid.dx == grid.dy else f"{grid.dx:g} × {grid.dy:g}"
    yield "Name", scenario.name
    yield "Grid", f"{grid.columns} × {grid.rows} cells of {cell} m ({grid.size:,} in all)"
    yield "Extent", grid.describe_extent()
    yield "CRS", crs_title(grid.crs) if grid.crs else "none (local coordinates)"
    yield "Units", "metres and seconds"
    solid = "" if ground.all() else f"; {(~ground).sum():,} cells are no-data, and so solid"
    yield "Ground", f"{_span(scenario.terrain[ground])} m{solid}"
    yield "Manning's n", _span(scenario.manning[ground])


def _water(scenario: Scenario) -> Iterator[tuple[str, str]]:
    cases = zip(scenario.cases.items(), scenario.flood_weights, strict=True)
    for (name, case), weight in cases:
        if scenario.floods:
            yield f"Flood {name}", f"weight {weight:.0%}"
        yield from _flood(case)
    if scenario.floods:
        worst = scenario.combine == "worst"
        yield "Objective", "the worst flood" if worst else "the weighted mean of the floods"


def _flood(case: Scenario) -> Iterator[tuple[str, str]]:
    duration, grid = case.duration, case.grid
    yield "Duration", f"{amount(duration)} s" + f" ({duration / 3600:.3g} h)" * (duration >= 3600)
    volumes = [inflow.hydrograph.total(duration) for inflow in case.inflows]
    for position, (inflow, volume) in enumerate(zip(case.inflows, volumes, strict=True), 1):
        where, flow = inflow.where, inflow.hydrograph
        x, y = where.centroid.coords[0]
        form = (
            "over an area around" if where.area else "along a line around" if where.length else "at"
        )
        peak = f"{amount(flow.values.max())} m³/s at {amount(flow.times[flow.values.argmax()])} s"
        yield (
            f"Inflow {position}",
            f"{amount(volume)} m³, peak {peak}, {form} x = {x:.9g}, y = {y:.9g}",
        )
    yield "Total inflow", f"{amount(sum(volumes))} m³"
    if case.rain:
        fallen = case.rain.total(duration) / 3600
        volume = fallen / 1000 * np.count_nonzero(~np.isnan(case.terrain)) * grid.cell_area
        peak = amount(case.rain.values.max())
        yield "Rain", f"{amount(fallen)} mm ({amount(volume)} m³), peak {peak} mm/h"
    if (deepest := case.initial_depth.max()) > 0:
        stored = case.initial_depth[~np.isnan(case.terrain)].sum() * grid.cell_area
        yield "Initial water", f"{amount(stored)} m³, up to {amount(deepest)} m deep"
    edges = {
        side: f"level {_span(edge.values)} m" if isinstance(edge, Series) else edge
        for side, edge in case.boundary.items()
    }
    by_side = ", ".join(f"{side} {edge}" for side, edge in edges.items())
    yield "Edges", f"all {edges['west']}" if len(set(edges.values())) == 1 else by_side


def _assets(scenario: Scenario) -> Iterator[tuple[str, str]]:
    assets = scenario.assets
    total = shapely.area([asset.geometry for asset in assets]).sum()
    yield "Assets", f"{len(assets):,}, with {amount(total)} m² in all" if assets else "none"
    for asset in assets:
        weight = f", weight {asset.weight:g}" * (asset.weight != 1)
        harmless = f", harmless to {asset.harmless_depth:g} m" * (asset.harmless_depth > 0)
        label = asset.name if asset.name.startswith("Asset ") else f"Asset {asset.name}"
        yield label, f"{amount(asset.geometry.area)} m²{weight}{harmless}"


def _measures(scenario: Scenario) -> Iterator[tuple[str, str]]:
    for kind, measure in KINDS.items():
        sizes = template(scenario, kind).properties()
        listed = [
            f"{name.replace('_', ' ')} {sizes[name]:g}"
            for name in measure.default_size(scenario.grid)
        ]
        default = "" if scenario.sizes.get(kind) else " (chosen to suit the grid)"
        yield f"Size of {kind}", ", ".join(listed) + default
    if zones := scenario.no_build:
        yield "No-build zones", f"{len(zones):,}, with {amount(shapely.area(zones).sum())} m²"
    if scenario.existing:
        yield "Existing measures", f"{len(scenario.existing)}"
    if scenario.overtopping_penalty or scenario.deepening_penalty:
        overtopping, deepening = scenario.overtopping_penalty, scenario.deepening_penalty
        yield "Penalties", f"overtopping {overtopping:g}, deepening {deepening:g}"
