"""The keys that bring water: inflows, rain, edge levels and the initial depth."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ofmp_core.errors import InputError
from ofmp_core.files.crs import checked_crs, is_placed, reprojected
from ofmp_core.files.scenario import schema
from ofmp_core.files.scenario.clock import Clock
from ofmp_core.files.scenario.site_reader import SiteReader
from ofmp_core.files.series.units import DISCHARGE, RAIN
from ofmp_core.site.forcing import SIDES, Inflow


def read_water(
    site: SiteReader, keys: schema.WaterKeys, scenario: schema.ScenarioKeys
) -> dict[str, Any]:
    """The fields of a `Scenario` or an `Event` that `keys` sets."""
    clock = Clock(site, keys.start or scenario.start)
    fields: dict[str, Any] = {}
    if keys.duration is not None:
        fields["duration"] = keys.duration
    if keys.initial_depth is not None:
        fields["initial_depth"] = site.layer("initial_depth", keys.initial_depth)
    if keys.inflow is not None:
        fields["inflows"] = [
            Inflow(
                _place(site, f"Inflow {position}", inflow),
                clock.series("hydrograph", inflow.hydrograph, DISCHARGE),
            )
            for position, inflow in enumerate(keys.inflow, 1)
        ]
    if keys.rain is not None:
        fields["rain"] = clock.series("rain", keys.rain, RAIN)
    if isinstance(keys.boundary, schema.SideKeys):
        fields["boundary"] = {side: clock.edge(getattr(keys.boundary, side)) for side in SIDES}
    elif keys.boundary is not None:
        fields["boundary"] = keys.boundary
    return fields


def _place(site: SiteReader, label: str, keys: schema.InflowKeys) -> BaseGeometry:
    """Where an inflow enters, moved from the terrain file's coordinates to the grid's."""
    if keys.wkt is not None:
        shape = shapely.from_wkt(keys.wkt, on_invalid="ignore") if len(keys.wkt) else None
    elif keys.line is not None:
        shape = shapely.LineString(keys.line)
    else:
        shape = shapely.Polygon(keys.area) if keys.area else shapely.Point(keys.x, keys.y)
    if shape is None or shape.is_empty or not shape.is_valid:
        raise InputError(f"{label} has no length or area, or its outline crosses itself.")
    grid, crs = site.grid, site.terrain.file_crs
    if keys.crs is not None:
        crs = checked_crs(keys.crs, label)
        if is_placed(crs) and grid.crs is None:
            raise InputError(f"{label} has a crs, but the terrain has none. Give the scenario's.")

    def on_map(candidate: BaseGeometry, source: str | None) -> BaseGeometry | None:
        moved = reprojected(candidate, source, grid.crs)
        return moved if moved is not None and moved.intersects(shapely.box(*grid.bounds)) else None

    if (placed := on_map(shape, crs)) is not None:
        return placed
    if on_map(shapely.transform(shape, np.fliplr), crs) is not None:
        fix = "x and y look swapped: exchange them."
    elif grid.crs and on_map(shape, "EPSG:4326") is not None:
        fix = 'It looks like longitude and latitude: add crs = "EPSG:4326" to the inflow.'
    else:
        fix = "Move it onto the terrain" + (", or widen crop." if site.cropped else ".")
    x, y = shape.centroid.coords[0]
    raise InputError(
        f"{label} at x = {x:.10g}, y = {y:.10g} is off the grid ({site.terrain.file_extent}). {fix}"
    )
