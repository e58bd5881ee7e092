"""The passes over a row's blocks that change its cells."""

from typing import Any

from ofmp_core.flood.kernels.details import note_peaks
from ofmp_core.flood.kernels.friction import resistance, slowing
from ofmp_core.flood.kernels.lanes import (
    LANES,
    Lanes,
    Pointer,
    bits,
    broadcast,
    larger,
    load,
    magnitude,
    prefetch,
    raise_to,
    root,
    smaller,
    store,
    total,
    where,
)
from ofmp_core.flood.kernels.layout import (
    ACROSS,
    AFTER,
    ARRIVAL,
    ARRIVAL_DEPTH,
    BEFORE,
    CATCH,
    DRAG,
    DRY,
    DUE,
    FRICTION,
    GRAVITY,
    HAZARD,
    LEAST_U,
    LEAST_V,
    MASS,
    MAX_DEPTH,
    MOST_U,
    MOST_V,
    OUTSIDE,
    OWED_X,
    OWED_Y,
    PER_SECOND,
    RAIN,
    RESIDUE,
    SECONDS,
    SLOWEST,
    SOAK,
    SPEED,
    WAITING,
    H,
    U,
    V,
)
from ofmp_core.flood.kernels.rows import Row, Step, count, east_of, faces_around, listed, span_of
from ofmp_core.jit import formula

STILL = 1e-9  # m/s: a lower speed becomes zero, before it turns into a slow denormal number
KINEMATIC = 1.8  # a wave on a steep film runs at 5/3 of its speed, and needs a margin


@formula
def gains(step: Step, row: Row, block: int) -> tuple[Lanes, Lanes, Lanes]:
    """The depth and both discharges that a block has gained since its last step."""
    width, i, (west, north, south) = step.width, block * LANES, faces_around(row, block)
    depth = (load(west, MASS) - east_of(west, MASS)) + (load(north, MASS) - load(south, MASS))
    qx = (load(west, AFTER) - east_of(west, BEFORE)) + (load(north, ACROSS) - load(south, ACROSS))
    qy = (load(north, AFTER) - load(south, BEFORE)) + (load(west, ACROSS) - east_of(west, ACROSS))
    return (
        depth + load(row.cells, RESIDUE * width + i),
        qx + load(row.cells, OWED_X * width + i),
        qy + load(row.cells, OWED_Y * width + i),
    )


@formula
def keep_gains(step: Step, row: Row) -> None:
    """Put by what the waiting blocks have gained from their neighbours."""
    for k in range(count(row, WAITING)):
        block = listed(row, WAITING, k)
        i = block * LANES
        depth, qx, qy = gains(step, row, block)
        store(row.cells, RESIDUE * step.width + i, depth)
        store(row.cells, OWED_X * step.width + i, qx)
        store(row.cells, OWED_Y * step.width + i, qy)


@formula
def apply_gains(step: Step, row: Row, surface: Pointer, peaks: Pointer) -> float:
    """Apply the fluxes, rain and infiltration. Returns the sum of the depths that soaked away.

    This leaves the velocities before friction, and in DRAG their resistance.
    """
    width, cells, zero = step.width, row.cells, broadcast(0)
    # A film in a skipped block cannot soak away, so no film does, except while it rains.
    soaked, film = zero, 0 if step.raining else DRY
    for k in range(count(row, DUE)):
        block = listed(row, DUE, k)
        i, span = block * LANES, span_of(step, row.history[block])
        prefetch(cells, MAX_DEPTH * width + i)
        if step.detailed:
            prefetch(peaks, SPEED * width + i)
            prefetch(peaks, HAZARD * width + i)
        friction, before = load(cells, FRICTION * width + i), load(cells, H * width + i)
        inside = friction > OUTSIDE
        caught = load(surface, CATCH * width + i) if step.varied else where(inside, 1.0, 0)
        gain, qx, qy = gains(step, row, block)

        # A compensated sum: float32 alone would lose drizzle on a deep lake.
        gain = gain + caught * span[RAIN]
        held = h = larger(before + gain, 0)
        if step.varied:
            most = span[SECONDS] * load(surface, SOAK * width + i)
            lost = where(held > film, smaller(held, most), 0)
            soaked, gain = soaked + lost, gain - lost
            h = larger(before + gain, 0)
        store(cells, H * width + i, h)
        store(cells, RESIDUE * width + i, where(h > DRY, gain - (h - before), 0))
        store(cells, OWED_X * width + i, zero)
        store(cells, OWED_Y * width + i, zero)

        # What stays in a cell that nearly empties must not inherit the whole imbalance.
        # Water that soaks away takes its momentum along.
        depth = larger(held, DRY)
        per_depth = 1.0 / larger(depth, 0.25 * before)
        qx = before * load(cells, U * width + i) + qx
        qy = before * load(cells, V * width + i) + qy
        store(cells, U * width + i, qx * per_depth)
        store(cells, V * width + i, qy * per_depth)
        if step.rough:
            speed = root(qx * qx + qy * qy) * per_depth  # the root does not wait for the division
            store(cells, DRAG * width + i, resistance(depth, speed, span[SECONDS] * friction))
    return total(soaked) if step.varied else 0.0


@formula
def bounded(speed: Lanes, flowing: Any, least: float, most: float) -> Lanes:
    return where(flowing & (magnitude(speed) > STILL), smaller(larger(speed, least), most), 0)


@formula
def finish_cells(step: Step, row: Row, peaks: Pointer, marks: Pointer, fastest: Lanes) -> Lanes:
    """Apply friction, and note depths and paces. Returns the largest wave rates so far."""
    width, cells = step.width, row.cells
    per_dx, per_dy = broadcast(step.per_dx), broadcast(step.per_dy)
    for k in range(count(row, DUE)):
        block = listed(row, DUE, k)
        i, span = block * LANES, span_of(step, row.history[block])
        h, u, v = load(cells, H * width + i), load(cells, U * width + i), load(cells, V * width + i)
        flowing = h > DRY
        if step.rough:
            divisor = slowing(load(cells, DRAG * width + i))
            store(cells, DRAG * width + i, where(flowing, (divisor - 1.0) * span[PER_SECOND], 0))
            kept = 1.0 / divisor
            u, v = u * kept, v * kept
        u = bounded(u, flowing, span[LEAST_U], span[MOST_U])
        v = bounded(v, flowing, span[LEAST_V], span[MOST_V])
        store(cells, U * width + i, u)
        store(cells, V * width + i, v)

        carried = per_dx * magnitude(u) + per_dy * magnitude(v)
        rate = carried + (per_dx + per_dy) * root(GRAVITY * h)
        friction = load(cells, FRICTION * width + i)
        rate = where(friction > 0, larger(rate, KINEMATIC * carried), rate)
        rate = where(flowing & (friction > OUTSIDE), rate, 0)
        fastest = larger(fastest, rate)
        for pace in range(SLOWEST):
            marks[pace * step.padded + block] = bits(rate > step.rate / (2 << pace))
        marks[SLOWEST * step.padded + block] = bits(flowing)

        deepest = load(cells, MAX_DEPTH * width + i)
        raise_to(cells, MAX_DEPTH * width + i, h)
        arrives = (h > ARRIVAL_DEPTH) & (deepest <= ARRIVAL_DEPTH)
        if bits(arrives):
            arrival = where(arrives, step.end, load(cells, ARRIVAL * width + i))
            store(cells, ARRIVAL * width + i, arrival)
        if step.detailed:
            note_peaks(peaks, width, i, h, u, v)
    return fastest
