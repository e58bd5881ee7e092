"""Solve a case with ANUGA's default scheme: anuga_driver.py CASE.npz RESULT.npz

It imports nothing of OFMP, which ANUGA's interpreter need not have.
"""

import sys
import time

import anuga
import numpy as np
from scipy.interpolate import griddata
from scipy.ndimage import map_coordinates

SIDES = {"bottom": "south", "right": "east", "top": "north", "left": "west"}


def mesh(case: np.lib.npyio.NpzFile) -> anuga.Domain:
    spacing, (rows, columns) = float(case["spacing"]), case["bed"].shape
    width, height = columns * spacing, rows * spacing
    if "wall" not in case:
        # Four triangles to each block of two by two cells.
        return anuga.rectangular_cross_domain(columns // 2, rows // 2, len1=width, len2=height)
    # A river wall must lie on the edges of triangles. Their mean area is two thirds of the most.
    return anuga.create_domain_from_regions(
        [[0, 0], [width, 0], [width, height], [0, height]],
        boundary_tags={tag: [k] for k, tag in enumerate(SIDES)},
        maximum_triangle_area=1.5 * spacing**2,
        breaklines=[case["wall"][:, :2].tolist()],
    )


def solve(case_file: str, result_file: str) -> None:
    case = np.load(case_file)
    spacing, (rows, columns) = float(case["spacing"]), case["bed"].shape
    domain = mesh(case)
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
    wall, closed = anuga.Reflective_boundary(domain), case["closed"].tolist()
    domain.set_boundary({tag: wall if side in closed else overfall for tag, side in SIDES.items()})
    if "wall" in case:
        domain.riverwallData.create_riverwalls({"levee": case["wall"].tolist()}, verbose=False)
        domain.set_evolve_max_timestep(1.0)  # on dry ground it would take the inflow in one step
        times, flows = case["hydrograph"]
        source = anuga.Region(domain, polygon=case["source"].tolist())
        anuga.Inlet_operator(domain, source, Q=lambda time: float(np.interp(time, times, flows)))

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
