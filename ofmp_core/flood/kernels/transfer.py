"""Filling the state before a run, and reading it afterwards.

Each is one kernel because a small flood takes milliseconds. As many NumPy calls they would
pass the GIL back and forth between a search's threads, and leave cores idle.
"""

import math
from typing import Any

from numpy.typing import NDArray

from ofmp_core.flood.kernels.frames import take_frame
from ofmp_core.flood.kernels.layout import (
    ARRIVAL,
    ARRIVAL_DEPTH,
    BED,
    DRAG,
    FRICTION,
    GRAVITY,
    MARGIN,
    MAX_DEPTH,
    RESIDUE,
    SOLID,
    Earthworks,
    H,
    State,
    U,
    V,
)
from ofmp_core.jit import kernel, routine

GIVEN = (H, BED, FRICTION)  # the other fields of a first state follow from these
CHANGING = (H, U, V, DRAG, RESIDUE, MAX_DEPTH, ARRIVAL)
MAPS = (BED, MAX_DEPTH, ARRIVAL, H, U, V)


@routine
def copy_fields(source: NDArray[Any], target: NDArray[Any], fields: Any) -> None:
    for k in range(len(fields)):
        old, new = source[k], target[fields[k]]
        for i in range(len(old)):
            new[i] = old[i]


@routine
def build(cells: NDArray[Any], given: NDArray[Any], works: Earthworks) -> None:
    """Heights add up where measures overlap; roughness takes the maximum (equations 4, 5)."""
    for k in range(len(works.rise)):
        for entry in range(works.first[k], works.first[k + 1]):
            j = works.cells[entry] // works.columns + MARGIN
            i = works.cells[entry] % works.columns + MARGIN
            bare = given[j, 2, i]  # its friction
            if bare < 0:  # solid
                continue
            cells[j, BED, i] += works.rise[k]
            if works.roughness[k] > 0:
                manning = math.sqrt(bare / GRAVITY) + works.roughness[k]
                cells[j, FRICTION, i] = max(cells[j, FRICTION, i], GRAVITY * manning**2)


@kernel
def lay_out(
    state: State, given: NDArray[Any], works: Earthworks, top: int, rows: NDArray[Any]
) -> None:
    """Fill the cells from the `GIVEN` fields, the measures, and a checkpoint's `rows`, if any."""
    cells = state.cells
    for j in range(len(cells)):
        row, depth = cells[j], given[j, 0]
        copy_fields(given[j], row, GIVEN)
        for field in (U, V, DRAG, RESIDUE):
            for i in range(len(depth)):
                row[field, i] = 0
        for i in range(len(depth)):
            row[MAX_DEPTH, i] = depth[i]
            row[ARRIVAL, i] = 0 if depth[i] > ARRIVAL_DEPTH else math.nan
    build(cells, given, works)
    for j in range(len(rows)):
        copy_fields(rows[j], cells[top + j], CHANGING)
    take_frame(state, math.inf)


@kernel
def read_out(cells: NDArray[Any], datum: float, maps: NDArray[Any]) -> float:
    """Fill `maps` with the `MAPS` on the terrain's grid. Returns the sum of the depths."""
    total = 0.0
    for j in range(maps.shape[1]):
        row = cells[j + MARGIN]
        for k in range(len(MAPS)):
            source, target = row[MAPS[k]], maps[k, j]
            for i in range(len(target)):
                target[i] = source[i + MARGIN]
        ground, depth, north = maps[0, j], maps[3, j], maps[5, j]
        for i in range(len(ground)):
            ground[i] = math.nan if ground[i] > SOLID / 2 else ground[i] + datum
            north[i] = 0 - north[i]  # the solver's rows count southwards
            total += depth[i]
    return total
