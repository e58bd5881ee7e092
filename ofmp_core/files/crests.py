"""The crest of a line in a file: its Z, or a property."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core.errors import InputError
from ofmp_core.files.vectors.lines import Line
from ofmp_core.site.grid import Grid
from ofmp_core.site.structures import checked_line

MOST_POINTS = 100_000  # along one line
_SAME = 0.05  # m


def crested(line: Line, grid: Grid, terrain: NDArray[np.float64] | None) -> shapely.LineString:
    """The line with its crest level as Z. A `height` follows the terrain, cell by cell."""
    label, shape = line.label, line.shape
    if shape.has_z:
        return checked_line(label, shape, with_crest=True)
    if (crest := line.metres("crest")) is not None:
        return checked_line(label, shapely.force_3d(shape, crest), with_crest=True)
    if (height := line.metres("height")) is None or terrain is None:
        raise InputError(
            f"{label} has no crest. Give its points a Z, or give it a property: crest for a "
            "level, or height for metres above the ground."
        )
    if height <= 0:
        raise InputError(f"{label}: height must be greater than 0, not {height:g}.")
    step = max(min(grid.dx, grid.dy) / 2, shape.length / MOST_POINTS)
    points = shapely.get_coordinates(shapely.segmentize(shape, step))
    ground = grid.interpolate(terrain, *points.T)
    if not (known := np.flatnonzero(~np.isnan(ground))).size:
        raise InputError(f"{label} lies on no-data, so a height says nothing. Give it a crest.")
    levels = np.interp(np.arange(len(points)), known, ground[known]) + height
    return checked_line(label, np.column_stack([points, levels]), with_crest=True)


def is_overruled(line: Line) -> bool:
    """Whether the line has a `crest` that its Z, which counts, belies."""
    if not line.shape.has_z:
        return False
    levels = shapely.get_coordinates(line.shape, include_z=True)[:, 2]
    try:
        crest = line.metres("crest")
    except InputError:  # words, in a property that is not needed
        return False
    return crest is not None and not levels.min() - _SAME <= crest <= levels.max() + _SAME
