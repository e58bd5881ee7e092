"""The keys that bring water: inflows, rain, edge levels and the initial depth."""

from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from ofmp_core.errors import InputError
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
    return site.placed(label, shape, keys.crs)
