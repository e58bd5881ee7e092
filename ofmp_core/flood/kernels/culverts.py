"""Flow through culverts: the lesser of inlet and outlet control, after FHWA's HDS-5."""

import math
from typing import Any

import numpy as np

from ofmp_core.flood.kernels.lanes import address
from ofmp_core.flood.kernels.layout import (
    BED,
    DRY,
    GRAVITY,
    RATED_HEAD,
    RATINGS,
    RESIDUE,
    H,
    Model,
    State,
)
from ofmp_core.flood.kernels.weirs import INERTIA, relaxed
from ofmp_core.flood.kernels.wetness import hurry
from ofmp_core.jit import formula, routine

BARREL_MANNING = 0.012  # concrete
ENTRANCE_LOSS, EXIT_LOSS = 0.5, 1.0  # velocity heads, for a square edge in a headwall
SLOPE_CREDIT = 0.5  # heights of headwater that a unit of slope saves
BISECTIONS = 14
MOST_TAKEN = 0.5  # of the water at a mouth, in one step


@formula
def inlet_control(culvert: Any, head: float, slope: float) -> float:
    """m³/s that the entrance admits, with `head` above its invert."""
    ratio = head / culvert.height
    ratio += SLOPE_CREDIT * max(slope, 0.0) * min(ratio, 1.0)
    if ratio >= RATED_HEAD:
        orifice = (ratio - culvert.vena) / (RATED_HEAD - culvert.vena)
        return float(culvert.rating[RATINGS - 1] * math.sqrt(orifice))
    place = ratio * ((RATINGS - 1) / RATED_HEAD)
    k = min(int(place), RATINGS - 2)
    return float(culvert.rating[k] + (place - k) * (culvert.rating[k + 1] - culvert.rating[k]))


@formula
def section(culvert: Any, depth: float) -> tuple[float, float]:
    """The area and the wetted perimeter of a barrel that is filled to `depth`."""
    if culvert.round:
        angle = 2 * math.acos(1 - 2 * depth / culvert.height)
        return culvert.height**2 / 8 * (angle - math.sin(angle)), culvert.height * angle / 2
    roof = culvert.width if depth >= culvert.height else 0.0
    return culvert.width * depth, culvert.width + 2 * depth + roof


@formula
def critical_flow(culvert: Any, depth: float) -> float:
    """m³/s whose critical depth is `depth`. For a pipe, to a few percent."""
    if culvert.round:
        return math.sqrt(GRAVITY * culvert.height) * depth * depth
    return float(culvert.width * depth * math.sqrt(GRAVITY * depth))


@formula
def outlet_control(culvert: Any, upstream: float, downstream: float, outlet: int) -> float:
    """m³/s that the barrel carries between two levels, towards the end numbered `outlet`."""
    depth = min(upstream - max(culvert.inverts[0], culvert.inverts[1]), culvert.height)
    if depth <= DRY:
        return 0.0
    area, perimeter = section(culvert, depth)
    friction = 2 * GRAVITY * BARREL_MANNING**2 * culvert.length * (perimeter / area) ** (4 / 3)
    capacity = area * math.sqrt(2 * GRAVITY / (ENTRANCE_LOSS + EXIT_LOSS + friction))
    # Above a low tailwater, the flow leaves half-way between its critical depth and its depth.
    low, high, flow = 0.0, depth, 0.0
    for _ in range(BISECTIONS):
        critical = (low + high) / 2
        leaving = max(culvert.inverts[outlet] + (critical + depth) / 2, downstream)
        flow = capacity * math.sqrt(max(upstream - leaving, 0.0))
        if critical_flow(culvert, critical) < flow:
            low = critical
        else:
            high = critical
    return float(flow)


@formula
def pool(state: State, first: int, last: int) -> tuple[float, float]:
    """The level at a mouth, which is its lowest ground when dry, and the sum of its depths."""
    cells, width = address(state.cells, 0), state.cells.shape[2]
    lowest, depths, moment = math.inf, 0.0, 0.0
    for entry in range(first, last):
        cell = state.structures.mouths[entry]
        depth, bed = np.float64(cells[cell + H * width]), cells[cell + BED * width]
        lowest = min(lowest, bed)
        if depth > DRY:
            hurry(state, cell)  # a waiting cell may already have given its water away
            depths += depth
            moment += depth * (bed + depth)
    return (moment / depths if depths > 0 else lowest), depths


@formula
def carry(state: State, culvert: Any, inlet: int, share: float) -> float:
    """Move a share of the water at one mouth to the other, and return the depths taken.

    The water that stays keeps its velocity, so what leaves takes its momentum along.
    """
    cells, width, mouths = address(state.cells, 0), state.cells.shape[2], state.structures.mouths
    taken = 0.0
    for entry in range(culvert.first[inlet], culvert.first[inlet + 1]):
        depth = np.float64(cells[mouths[entry] + H * width])
        if depth > DRY:
            cells[mouths[entry] + H * width] = depth * (1 - share)
            taken += depth - cells[mouths[entry] + H * width]
    first, last = culvert.first[1 - inlet], culvert.first[2 - inlet]
    for entry in range(first, last):
        cells[mouths[entry] + RESIDUE * width] += taken / (last - first)
        hurry(state, mouths[entry])
    return taken


@routine
def run_culverts(model: Model, state: State) -> None:
    """Pass this step's water through each culvert."""
    dt, area, culverts = state.clock[0].dt, model.dx * model.dy, state.structures.culverts
    for k in range(len(culverts)):
        culvert = culverts[k]
        a, b, c = culvert.first[0], culvert.first[1], culvert.first[2]
        (start, at_start), (end, at_end) = pool(state, a, b), pool(state, b, c)
        inlet = 0 if start > end else 1
        upstream, downstream = max(start, end), min(start, end)
        head, steady = upstream - culvert.inverts[inlet], 0.0
        if head > 0 and (at_end if inlet else at_start) > 0:
            slope = (culvert.inverts[inlet] - culvert.inverts[1 - inlet]) / culvert.length
            steady = min(
                inlet_control(culvert, head, slope),
                outlet_control(culvert, upstream, downstream, 1 - inlet),
            )
        inertia = INERTIA * dt / (area * min(b - a, c - b))
        flow = relaxed(start - end, steady, culvert.flow, inertia)
        most = MOST_TAKEN * area / dt
        culvert.flow = min(max(flow, 0.0 if culvert.flap else -most * at_end), most * at_start)
        if culvert.flow > 0:
            culvert.passed += area * carry(state, culvert, 0, culvert.flow * dt / (area * at_start))
        elif culvert.flow < 0:
            culvert.passed -= area * carry(state, culvert, 1, -culvert.flow * dt / (area * at_end))
