"""Solve a case with ANUGA's default scheme: anuga_driver.py CASE.npz RESULT.npz

It imports nothing of OFMP, which ANUGA's interpreter need not have.
"""

import sys
import time

import anuga
import numpy as np
from scipy.interpolate import griddata
from scipy.ndimage import map_coordinates


def solve(case_file: str, result_file: str) -> None:
    case = np.load(case_file)
    spacing, (rows, columns) = float(case["spacing"]), case["bed"].shape
    # Four triangles to each block of two by two cells.
    domain = anuga.rectangular_cross_domain(
        columns // 2, rows // 2, len1=columns * spacing, len2=rows * spacing
    )
    domain.set_store(False)
    x, y = domain.centroid_coordinates.T
    row, column = rows - y / spacing - 0.5, x / spacing - 0.5
    bed, surface = (
        map_coordinates(case[name], [row, column], order=1, mode="nearest")
        for name in ("bed", "surface")
    )
    domain.set_quantity("elevation", bed, location="centroids")
    domain.set_quantity("stage", np.maximum(surface, bed), location="centroids")
    domain.set_quantity("friction", float(case["manning"]))
    # No water outside an edge makes it a free overfall.
    overfall = anuga.Dirichlet_boundary([bed.min() - 1, 0, 0])
    edge = anuga.Reflective_boundary(domain) if case["closed"] else overfall
    domain.set_boundary(dict.fromkeys(("left", "right", "top", "bottom"), edge))

    duration = float(case["duration"])
    # It yields once when it is set up, and again at the end.
    clock = [time.perf_counter() for _ in domain.evolve(yieldstep=duration, finaltime=duration)]

    depth = domain.quantities["stage"].centroid_values - bed
    cells = tuple(np.indices((rows, columns)))
    linear = griddata((row, column), depth, cells)
    nearest = griddata((row, column), depth, cells, method="nearest")
    on_cells = np.where(np.isnan(linear), nearest, linear)
    np.savez(result_file, seconds=clock[-1] - clock[0], depth=on_cells)


if __name__ == "__main__":
    solve(*sys.argv[1:])
