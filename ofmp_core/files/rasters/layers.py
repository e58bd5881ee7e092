"""Roughness and initial depth, resampled onto the terrain's grid."""

from dataclasses import replace

import numpy as np

from ofmp_core.errors import InputError
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.crs import is_placed, same_crs
from ofmp_core.files.rasters.raster import Cells, Raster
from ofmp_core.files.rasters.regrid import regridded
from ofmp_core.files.rasters.terrain import Terrain, in_metres, metres_per_unit


def read_layer(
    raster: Raster, terrain: Terrain, fill: float | None, is_depth: bool, notes: list[str]
) -> Cells:
    """A raster with no CRS of its own is taken to share the terrain file's."""
    grid, ground = terrain.grid, ~np.isnan(terrain.levels)
    if not is_placed(raster.crs):
        raster = replace(raster, crs=terrain.file_crs)
    unit = metres_per_unit(raster, notes) if is_depth else 1.0
    if terrain.was_in_feet and same_crs(raster.crs, terrain.file_crs):
        raster = in_metres(raster)
    if fill is not None:
        strips = raster.strips
        raster = replace(
            raster,
            strips=lambda *window: (np.nan_to_num(s, nan=fill / unit) for s in strips(*window)),
        )
    values, _ = regridded(raster, grid, smooth=False)
    values *= unit
    missing = np.isnan(values) & ground
    if missing.sum() == ground.sum():
        raise InputError(
            f"{raster.name} has no data on the terrain ({terrain.file_extent}). Check its "
            "position and its CRS."
        )
    if missing.any() and fill is None:
        row, column = np.argwhere(missing)[0]
        raise Ambiguity(
            f"{raster.name} has no value for {missing.sum():,} cells of the terrain, the first at "
            f"x = {grid.x(column):.9g}, y = {grid.y(row):.9g}.",
            "fill",
            [0 if is_depth else float(f"{np.nanmedian(values[ground]):.3g}")],
        )
    values[missing] = fill
    highest = 11_000 if is_depth else 10
    if (wrong := ground & ((values < 0) | (values > highest))).any():
        expected = (
            "depths of water, not levels" if is_depth else "Manning's n, not land-cover codes"
        )
        raise InputError(f"{raster.name} holds {values[wrong][0]:g}. It must hold {expected}.")
    if (raster.rows, raster.columns) != grid.shape or not np.allclose(
        raster.bounds, grid.bounds, rtol=0, atol=grid.spacing / 100
    ):
        notes.append(f"{raster.name} was resampled onto the terrain's grid.")
    return values
