"""The alpha shape of a set of points: algorithm 4 of Tasseff et al. (2019)."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry


def alpha_shape(points: NDArray[np.float64], alpha: float) -> BaseGeometry:
    """The union of the Delaunay triangles with a circumradius below `alpha`. It may be empty."""
    from scipy.spatial import Delaunay, QhullError

    if len(points) < 3:
        return shapely.Polygon()
    try:
        # Centred, because national grid coordinates use up the digits that Qhull needs.
        mesh = Delaunay(points - points.mean(axis=0))
    except QhullError:  # all on one line
        return shapely.Polygon()
    corners = mesh.points[mesh.simplices]
    sides = corners - np.roll(corners, 1, axis=1)
    twice_area = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    lengths = np.hypot(sides[..., 0], sides[..., 1])
    kept = lengths.prod(axis=1) < 2 * twice_area * alpha
    # Only sides with no kept triangle beyond them bound the shape. Side k faces corner k.
    triangle, k = np.nonzero(kept[:, None] & ~np.append(kept, False)[mesh.neighbors])
    if not len(triangle):
        return shapely.Polygon()
    ends = mesh.simplices[triangle[:, None], (k[:, None] + [1, 2]) % 3]
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(points[ends])))
    # The sides also enclose the holes. A face is no hole if a kept triangle lies in it.
    centres = shapely.points(points[mesh.simplices[triangle]].mean(axis=1))
    filled = np.unique(shapely.STRtree(centres).query(faces, "contains")[0])
    return shapely.make_valid(
        shapely.multipolygons(faces[filled]), method="structure", keep_collapsed=False
    )
