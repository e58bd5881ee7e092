"""Filling the state before a run, and reading it afterwards.

A small flood takes milliseconds, so these kernels keep the GIL: a worker that let go of it here
would wait for it again, on an idle core. They take a few rows a call, to hold nobody up for long.
"""

import math
from collections.abc import Iterator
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
    OWED_X,
    OWED_Y,
    RESIDUE,
    SOLID,
    Earthworks,
    H,
    State,
    U,
    V,
)
from ofmp_core.jit import brief_kernel, routine

GIVEN = (H, BED, FRICTION)  # the other fields of a first state follow from these
CHANGING = (H, U, V, DRAG, RESIDUE, MAX_DEPTH, ARRIVAL)
MAPS = (BED, MAX_DEPTH, ARRIVAL, H, U, V)
CELLS_AT_A_TIME = 100_000


def portions(rows: int, columns: int) -> Iterator[tuple[int, int]]:
    step = max(CELLS_AT_A_TIME // columns, 1)
    return ((first, min(first + step, rows)) for first in range(0, rows, step))


@routine
def copy_fields(source: NDArray[Any], target: NDArray[Any], fields: Any) -> None:
    for k in range(len(fields)):
        old, new = source[k], target[fields[k]]
        for i in range(len(old)):
            new[i] = old[i]


@routine
def build(cells: NDArray[Any], given: NDArray[Any], works: Earthworks) -> None:
    """Where measures overlap, heights that stack add up; all else takes the maximum.

    With stacking these are equations 4 and 5.
    """
    for k in range(len(works.rise)):
        for entry in range(works.first[k], works.first[k + 1]):
            j = works.cells[entry] // works.columns + MARGIN
            i = works.cells[entry] % works.columns + MARGIN
            bare = given[j, 2, i]  # its friction
            if bare < 0:  # solid
                continue
            base = cells[j, BED, i] if works.stacks[k] else given[j, 1, i]
            cells[j, BED, i] = max(cells[j, BED, i], base + works.rise[k])
            if works.roughness[k] > 0:
                manning = math.sqrt(bare / GRAVITY) + works.roughness[k]
                cells[j, FRICTION, i] = max(cells[j, FRICTION, i], GRAVITY * manning**2)


@brief_kernel
def lay_out(
    cells: NDArray[Any],
    given: NDArray[Any],
    works: Earthworks,
    top: int,
    saved: NDArray[Any],
    portion: tuple[int, int],
) -> None:
    """Fill rows from the `GIVEN` fields and from a checkpoint's, which begin at row `top`.

    After the last portion, build the measures.
    """
    for j in range(portion[0], portion[1]):
        row, depth = cells[j], given[j, 0]
        copy_fields(given[j], row, GIVEN)
        for field in (U, V, DRAG, RESIDUE, OWED_X, OWED_Y):
            for i in range(len(depth)):
                row[field, i] = 0
        for i in range(len(depth)):
            row[MAX_DEPTH, i] = depth[i]
            row[ARRIVAL, i] = 0 if depth[i] > ARRIVAL_DEPTH else math.nan
        if 0 <= j - top < len(saved):
            copy_fields(saved[j - top], row, CHANGING)
    if portion[1] == len(cells):
        build(cells, given, works)


@brief_kernel
def first_frame(state: State) -> None:
    take_frame(state, math.inf)


@brief_kernel
def read_out(
    cells: NDArray[Any], datum: float, maps: NDArray[Any], portion: tuple[int, int], total: float
) -> float:
    """Fill rows of `maps` with the `MAPS` on the user's grid, and add their depths to `total`."""
    for j in range(portion[0], portion[1]):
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
