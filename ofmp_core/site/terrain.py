"""Checks on the rasters of a scenario."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ofmp_core.errors import InputError
from ofmp_core.limits import MAX_CELLS

LOWEST_GROUND, HIGHEST_GROUND = -9_000.0, 9_000.0  # m; no-data markers lie beyond


def _floats(field: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        return np.ma.filled(np.ma.array(values, dtype=np.float64, copy=True, order="C"), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{field} must be numbers, not {type(values).__name__}.") from None


def checked_terrain(terrain: ArrayLike) -> NDArray[np.float64]:
    """A read-only copy of the ground levels, with NaN for solid ground."""
    if (cells := int(np.prod(getattr(terrain, "shape", 0)))) > MAX_CELLS:
        raise InputError(
            f"terrain has {cells:,} cells, and the limit is {MAX_CELLS:,}. Crop or coarsen it."
        )
    ground = _floats("terrain", terrain)
    if ground.ndim != 2 or ground.size == 0:
        raise InputError(f"terrain must be a 2-D array of levels, not of shape {ground.shape}.")
    if np.isnan(ground).all():
        raise InputError("terrain holds only no-data. Give ground levels in metres.")
    for level in (np.nanmin(ground), np.nanmax(ground)):
        if not LOWEST_GROUND < level < HIGHEST_GROUND:
            raise InputError(
                f"terrain holds {level:g}, which is no ground level in metres. "
                "If it marks missing data, declare it as no-data (NaN in an array)."
            )
    ground.flags.writeable = False
    return ground


def checked_layer(
    field: str, values: ArrayLike, terrain: NDArray[np.float64], highest: float
) -> NDArray[np.float64]:
    """A number or raster as a read-only array on the terrain's grid, from 0 to `highest`."""
    layer = _floats(field, values)
    if layer.ndim and layer.shape != terrain.shape:
        raise InputError(
            f"{field} has shape {layer.shape}, and terrain {terrain.shape}. "
            "Give one number, or an array of the terrain's shape."
        )
    if layer.ndim:
        layer[np.isnan(terrain)] = 0
    if (wrong := ~((layer >= 0) & (layer <= highest))).any():
        raise InputError(f"{field} holds {layer[wrong].flat[0]:g}. Keep it from 0 to {highest:g}.")
    return np.broadcast_to(layer, terrain.shape)
