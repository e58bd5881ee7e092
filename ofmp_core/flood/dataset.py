"""A flood as an xarray Dataset, by the CF conventions, which rioxarray and GDAL read too."""

from typing import Any

import numpy as np
import pyproj
import xarray

from ofmp_core.flood.results import MAP_UNITS, Flood
from ofmp_core.site.grid import Grid

GRID_MAPPING = "spatial_ref"
_UNITS = MAP_UNITS | {"ground": "m", "final_depth": "m", "final_u": "m/s", "final_v": "m/s"}
_FLOW_UNITS = {"depth": "m", "u": "m/s", "v": "m/s"}
_GAUGE_UNITS = {"level": "m", "discharge": "m3/s"}


def to_dataset(flood: Flood) -> xarray.Dataset:
    grid = flood.grid
    coordinates = _axes(grid, "")
    placed = {"grid_mapping": GRID_MAPPING} if grid.crs else {}
    variables: dict[str, Any] = {
        name: (("y", "x"), values, {"units": unit} | placed)
        for name, unit in _UNITS.items()
        if (values := getattr(flood, name)) is not None
    }
    if snapshots := flood.snapshots:
        prefix = "" if snapshots.grid.shape == grid.shape else "snapshot_"
        coordinates |= _axes(snapshots.grid, prefix)
        coordinates["time"] = "time", snapshots.times, {"units": "s"}
        for name, unit in _FLOW_UNITS.items():
            axes = "time", f"{prefix}y", f"{prefix}x"
            variables[name] = axes, getattr(snapshots, name), {"units": unit} | placed
    for quantity, unit in _GAUGE_UNITS.items():
        if own := {name: g for name, g in (flood.gauges or {}).items() if g.quantity == quantity}:
            which, when = f"{quantity}_gauge", "gauge_time"
            coordinates[which] = list(own)
            coordinates[when] = when, next(iter(own.values())).times, {"units": "s"}
            readings = np.array([gauge.values for gauge in own.values()])
            variables[quantity] = (which, when), readings, {"units": unit}
    attributes = {"title": flood.name, "objective": flood.objective}
    if grid.crs:
        coordinates[GRID_MAPPING] = (), 0, _grid_mapping(grid)
        attributes["crs"] = grid.crs
    return xarray.Dataset(variables, coordinates, attributes)


def _axes(grid: Grid, prefix: str) -> dict[str, Any]:
    """The cells' centres, from the west and from the north."""
    centres = {"x": grid.x(np.arange(grid.columns)), "y": grid.y(np.arange(grid.rows))}
    return {
        prefix + axis: (
            prefix + axis,
            values,
            {"units": "m", "standard_name": f"projection_{axis}_coordinate", "axis": axis.upper()},
        )
        for axis, values in centres.items()
    }


def _grid_mapping(grid: Grid) -> dict[str, Any]:
    described = pyproj.CRS(grid.crs).to_cf()
    transform = " ".join(map(repr, map(float, (grid.west, grid.dx, 0, grid.north, 0, -grid.dy))))
    return described | {"spatial_ref": described["crs_wkt"], "GeoTransform": transform}
