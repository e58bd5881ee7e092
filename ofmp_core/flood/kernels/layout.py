"""How the solver lays a simulation out in memory.

`State.cells` is indexed by (row, field, column), so that all that a row needs lies together.
The terrain sits inside a ring of ghost cells, which carry the edge conditions, and a ring of
solid padding. Rows count southwards, and so does the velocity `V`. A row is processed in
blocks of `LANES` cells, and each row has one bit for each of its blocks.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

GRAVITY = 9.81
DRY = 1e-5  # m: a thinner film stays where it is
ARRIVAL_DEPTH = 0.01  # m
SOLID = 1e6  # m: the bed of no-data and of closed edges
MARGIN = 2  # cells of ghost and padding on each side
HALO = 3  # rows on either side that one step of a row depends on

# Fields of a cell. RESIDUE is depth still to be added: inflow, and what rounding dropped.
# DRAG is the rate, 1/s, at which friction slowed the cell in the last step. FRICTION is g n².
H, U, V, BED, DRAG, RESIDUE, FRICTION, MAX_DEPTH, ARRIVAL = range(9)
FIELDS = 9
OUTSIDE = -1e-15  # FRICTION of ghost and solid cells: a marker too small to have an effect

# Fields of a row of faces. The normal momentum flux is kept twice, as felt by the cells before
# and after the face, because a step in the bed pushes on only one of them.
MASS, BEFORE, AFTER, ACROSS = range(4)
WEST, NORTH = 0, 4  # where the fields of each cell's western and northern face begin
FACE_FIELDS = 8
RING = 4  # rows of faces in use at once

# What a ghost cell does.
OVERFALL, OUTLET, OPEN_WATER, LEVEL = range(4)

CLOCK = np.dtype(
    [
        ("time", "f8"),
        ("dt", "f8"),
        ("rain", "f8"),  # m added in this step
        ("rate", "f8"),  # 1/s: the fastest that a wave crosses cells
        ("inflow", "f8"),
        ("outflow", "f8"),
        ("peak_outflow", "f8"),  # m³/s
        ("objective", "f8"),  # as of the last look
        ("steps", "i8"),
        ("blocks", "i8"),  # processed so far
        ("top", "i8"),  # rows top to bottom - 1 hold all the water
        ("bottom", "i8"),
        ("frames", "i8"),  # taken so far
        ("frame_due", "f8"),
    ]
)
RUNNING, BEATEN, UNSTABLE = range(3)


class Curves(NamedTuple):
    """Series end to end: number `k` has the entries `first[k]` to `first[k + 1] - 1`."""

    first: NDArray[np.int64]
    times: NDArray[np.float64]
    values: NDArray[np.float64]
    cumulative: NDArray[np.float64]


class Model(NamedTuple):
    """What stays the same while a flood is simulated. Cells are flat indices into the state."""

    dx: float
    dy: float
    duration: float
    skip_dry: bool
    land_area: float
    # The curves are the inflows, then the rain, then the levels.
    curves: Curves
    inflow_first: NDArray[np.int64]
    inflow_cell: NDArray[np.int64]
    inflow_depth: NDArray[np.float64]  # m for each m³
    inflow_peak: NDArray[np.float64]  # the largest of these, for each inflow
    # Ghosts come in groups: one for each row of the state, then one for each level.
    ghost_first: NDArray[np.int64]
    ghosts: NDArray[Any]
    lowest_edge: NDArray[np.float64]  # for each level
    asset_cell: NDArray[np.int64]
    asset_weight: NDArray[np.float64]
    asset_harmless: NDArray[np.float64]
    look_every: int  # steps between looks at the objective


GHOST = np.dtype(
    [
        ("cell", "i8"),
        ("inner", "i8"),
        ("row", "i4"),
        ("column", "i4"),
        ("kind", "i4"),
        ("normal", "i4"),  # the field U or V
        ("outward", "f8"),  # the sign of a normal velocity that leaves
        ("depth", "f8"),  # of open water
    ]
)


class Earthworks(NamedTuple):
    """Measure `k` changes `cells[first[k]]` to `cells[first[k + 1] - 1]`, of the terrain's grid."""

    columns: int
    first: NDArray[np.int64]
    cells: NDArray[np.intp]
    rise: NDArray[np.float64]
    stacks: NDArray[np.bool_]  # those that do come first
    roughness: NDArray[np.float64]


class Film(NamedTuple):
    """Room for snapshots of every `stride`-th cell, at the first step after each `interval`."""

    frames: NDArray[np.float32]  # time, (depth, u, v), row, column
    times: NDArray[np.float64]
    stride: int
    interval: float


NO_FILM = Film(np.empty((0, 3, 0, 0), np.float32), np.empty(0), 1, 1.0)


class Checkpoint(NamedTuple):
    top: int
    rows: NDArray[np.float32]  # the changing fields of every row that water has touched
    wet: NDArray[np.int64]
    clock: NDArray[Any]
    ghost_outflow: NDArray[np.float64]


class State(NamedTuple):
    """All that changes while a flood is simulated."""

    cells: NDArray[np.float32]
    wet: NDArray[np.int64]  # bits of the blocks that hold water or lie beside it in their row
    active: NDArray[np.int64]  # bits of the blocks that this step may change
    ghost_depth: NDArray[np.float32]  # as set before the step
    ghost_outflow: NDArray[np.float64]  # m³ that each ghost has taken off the map
    clock: NDArray[Any]
    rough: bool  # whether any ground has friction
    film: Film


class Workspace(NamedTuple):
    """One thread's buffers. They hold a few rows, so they stay in cache."""

    faces: NDArray[np.float32]  # (RING, FACE_FIELDS, columns + LANES)
    edge: NDArray[np.float32]  # the southern edge values of the row above
    starts: NDArray[np.int32]  # (RING, blocks + 1): a count, then each active block's column
    halo: NDArray[np.float32]  # copies of the rows that neighbouring threads change
