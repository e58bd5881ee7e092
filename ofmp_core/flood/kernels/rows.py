"""The three passes over a row's active blocks that make up a step."""

from typing import Any, NamedTuple

from ofmp_core.flood.kernels.flux import central_upwind, hold_back, store_flux
from ofmp_core.flood.kernels.friction import slowing
from ofmp_core.flood.kernels.lanes import (
    LANES,
    Lanes,
    Pointer,
    bits,
    broadcast,
    larger,
    load,
    magnitude,
    root,
    shift_in,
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
    FRICTION,
    GRAVITY,
    MASS,
    MAX_DEPTH,
    OUTSIDE,
    RESIDUE,
    SOAK,
    H,
    U,
    V,
)
from ofmp_core.flood.kernels.reconstruction import (
    beside_crests,
    drag,
    edges,
    half_step,
    primitives,
    slopes,
)
from ofmp_core.jit import formula


class Step(NamedTuple):
    """What all rows share in one step."""

    width: int  # of a row of cells
    span: int  # of a row of faces
    rough: bool
    varied: bool  # whether the model has a surface
    dt: float
    kx: float  # dt / dx
    ky: float
    rain: float
    end: float  # the time after the step


class Row(NamedTuple):
    """One row's cells, the faces around them, and its list of active blocks."""

    cells: Pointer
    west: Pointer
    north: Pointer
    south: Pointer
    starts: Any


@formula
def find_fluxes(
    step: Step, row: Row, above: Pointer, below: Pointer, edge: Pointer, walled: Any
) -> None:
    """The fluxes through each cell's western and northern face."""
    width, span, cells = step.width, step.span, row.cells
    dt, kx, ky, zero = broadcast(step.dt), broadcast(step.kx), broadcast(step.ky), broadcast(0)
    # Where blocks were skipped, the cells on both sides of the gap are dry and nothing flows.
    last = zero, zero, zero, zero
    for k in range(1, row.starts[0] + 1):
        i = row.starts[k]
        cell, west = primitives(cells, width, i), primitives(cells, width, i - 1)
        north = primitives(above, width, i)
        along = slopes(west, cell, primitives(cells, width, i + 1))
        down = slopes(north, cell, primitives(below, width, i))
        sx, sy = beside_crests(along, down, walled[i // LANES])
        h, u, v = half_step(cell, sx, sy, kx, ky)
        if step.rough:
            kept = drag(cells, width, i, dt)
            u, v = u * kept, v * kept
        weight = -GRAVITY * larger(h, 0)

        near, far = edges(cell[0], (h, u, v), sx)
        left = (
            shift_in(last[0], far[0]),
            shift_in(last[1], far[1]),
            shift_in(last[2], far[2]),
            shift_in(last[3], far[3]),
        )
        last = far
        store_flux(row.west, span, i, central_upwind(left, near, cell[1] - west[1]), weight * sx[1])

        near, far = edges(cell[0], (h, v, u), (sy[0], sy[1], sy[3], sy[2]))
        left = (
            where(north[0] > DRY, load(edge, i), 0),
            load(edge, span + i),
            load(edge, 2 * span + i),
            load(edge, 3 * span + i),
        )
        flux = central_upwind(left, near, cell[1] - north[1])
        store_flux(row.north, span, i, flux, weight * sy[1])
        store(edge, i, far[0])
        store(edge, span + i, far[1])
        store(edge, 2 * span + i, far[2])
        store(edge, 3 * span + i, far[3])

        # The blocks to the east and south overwrite these, unless they are skipped.
        for field in (MASS, BEFORE, ACROSS):
            row.west[field * span + i + LANES] = 0
            store(row.south, field * span + i, zero)


@formula
def limit_outflow(step: Step, row: Row) -> None:
    """Let no cell give more than it holds, which keeps depths positive and loses no water."""
    width, span = step.width, step.span
    kx, ky = broadcast(step.kx), broadcast(step.ky)
    for k in range(1, row.starts[0] + 1):
        i = row.starts[k]
        along_x = larger(load(row.west, i + 1), 0) - smaller(load(row.west, i), 0)
        along_y = larger(load(row.south, i), 0) - smaller(load(row.north, i), 0)
        leaving, h = kx * along_x + ky * along_y, load(row.cells, H * width + i)
        if bits(leaving > h):
            share = where(leaving > h, 1 - h / leaving, 0)
            u, v = load(row.cells, U * width + i), load(row.cells, V * width + i)
            hold_back(row.west, span, i, -1.0, share, u)
            hold_back(row.west, span, i + 1, 1.0, share, u)
            hold_back(row.north, span, i, -1.0, share, v)
            hold_back(row.south, span, i, 1.0, share, v)


@formula
def update_cells(
    step: Step, row: Row, surface: Pointer, wet: Any, fastest: Lanes
) -> tuple[Lanes, float]:
    """Apply the fluxes, rain, infiltration and friction.

    Returns the largest Courant numbers so far, and the sum of the depths that soaked away.
    """
    width, span, cells = step.width, step.span, row.cells
    dt, kx, ky = broadcast(step.dt), broadcast(step.kx), broadcast(step.ky)
    per_second, most_u, most_v = 1 / dt, 2 / kx, 2 / ky
    # A film in a skipped block cannot soak away, so no film does, except while it rains.
    soaked, film = broadcast(0), 0 if step.rain > 0 else DRY
    for k in range(1, row.starts[0] + 1):
        i = row.starts[k]
        friction = load(cells, FRICTION * width + i)
        inside = friction > OUTSIDE
        before = load(cells, H * width + i)

        caught = load(surface, CATCH * width + i) if step.varied else where(inside, 1, 0)

        # A compensated sum: float32 alone would lose drizzle on a deep lake.
        gain = (
            kx * (load(row.west, i) - load(row.west, i + 1))
            + ky * (load(row.north, i) - load(row.south, i))
        ) + (load(cells, RESIDUE * width + i) + caught * step.rain)
        held = h = larger(before + gain, 0)
        if step.varied:
            lost = where(held > film, smaller(held, dt * load(surface, SOAK * width + i)), 0)
            soaked, gain = soaked + lost, gain - lost
            h = larger(before + gain, 0)
        flowing = h > DRY
        store(cells, H * width + i, h)
        store(cells, RESIDUE * width + i, where(flowing, gain - (h - before), 0))

        qx = before * load(cells, U * width + i) + (
            kx * (load(row.west, AFTER * span + i) - load(row.west, BEFORE * span + i + 1))
            + ky * (load(row.north, ACROSS * span + i) - load(row.south, ACROSS * span + i))
        )
        qy = before * load(cells, V * width + i) + (
            ky * (load(row.north, AFTER * span + i) - load(row.south, BEFORE * span + i))
            + kx * (load(row.west, ACROSS * span + i) - load(row.west, ACROSS * span + i + 1))
        )
        # What stays in a cell that nearly empties must not inherit the whole imbalance.
        # Water that soaks away takes its momentum along.
        depth = larger(held, DRY)
        per_depth = 1 / larger(depth, 0.25 * before)
        u, v = qx * per_depth, qy * per_depth
        if step.rough:
            divisor = slowing(depth, u, v, dt * friction)
            store(cells, DRAG * width + i, where(flowing, (divisor - 1) * per_second, 0))
            kept = 1 / divisor
            u, v = u * kept, v * kept
        # A film that starts down a cliff during a long step is held to two cells a step.
        # Vanishing speeds become zero before they turn into slow denormal numbers.
        u = where(flowing & (magnitude(u) > 1e-9), smaller(larger(u, 0 - most_u), most_u), 0)
        v = where(flowing & (magnitude(v) > 1e-9), smaller(larger(v, 0 - most_v), most_v), 0)
        store(cells, U * width + i, u)
        store(cells, V * width + i, v)

        courant = kx * magnitude(u) + ky * magnitude(v) + (kx + ky) * root(GRAVITY * h)
        fastest = larger(fastest, where(inside & flowing, courant, 0))
        deepest = load(cells, MAX_DEPTH * width + i)
        store(cells, MAX_DEPTH * width + i, larger(deepest, h))
        arrives = (h > ARRIVAL_DEPTH) & (deepest <= ARRIVAL_DEPTH)
        if bits(arrives):
            arrival = where(arrives, step.end, load(cells, ARRIVAL * width + i))
            store(cells, ARRIVAL * width + i, arrival)
        mark_block(wet, i // LANES, bits(flowing))
    return fastest, total(soaked) if step.varied else 0.0


@formula
def mark_block(wet: Any, block: int, lanes: int) -> None:
    """Note in a row's bits which blocks the water in these lanes can reach in one step."""
    wet[block >> 6] |= min(lanes, 1) << (block & 63)
    # The outermost lanes of a row are padding, so a wet one always has a neighbour.
    west, east = block - (lanes & 1), block + (lanes >> (LANES - 1))
    wet[west >> 6] |= (lanes & 1) << (west & 63)
    wet[east >> 6] |= (lanes >> (LANES - 1)) << (east & 63)
