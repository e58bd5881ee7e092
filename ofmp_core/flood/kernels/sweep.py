"""One step of a band of rows, in place and in one pass from north to south.

The three passes follow each other a row apart, so fluxes never leave the cache.
"""

from typing import Any

from ofmp_core.flood.kernels.details import note_peaks, read_meters
from ofmp_core.flood.kernels.lanes import LANES, Pointer, address, broadcast, largest, lowest_bit
from ofmp_core.flood.kernels.layout import (
    FACE_FIELDS,
    FIELDS,
    HALO,
    NORTH,
    RING,
    WEST,
    Model,
    State,
    Workspace,
)
from ofmp_core.flood.kernels.rows import Row, Step, find_fluxes, limit_outflow, update_cells
from ofmp_core.flood.kernels.weirs import spill
from ofmp_core.jit import formula, routine


@formula
def list_blocks(active: Any, starts: Any) -> None:
    count = 0
    for word in range(len(active)):
        remaining = active[word]
        while remaining:
            count += 1
            starts[count] = (64 * word + lowest_bit(remaining)) * LANES
            remaining &= remaining - 1
    starts[0] = count


@formula
def cells_of(state: State, work: Workspace, band: tuple[int, int, bool], j: int) -> Pointer:
    """Row `j` as it was before the step. Other threads' rows are read from the halo."""
    top, bottom, shared = band
    size = FIELDS * state.cells.shape[2]
    if shared and j < top:
        return address(work.halo, (j - top + HALO) * size)
    if shared and j >= bottom:
        return address(work.halo, (j - bottom + HALO) * size)
    return address(state.cells, j * size)


@formula
def row_of(work: Workspace, cells: Pointer, j: int) -> Row:
    span = work.faces.shape[2]
    here, below = (j & (RING - 1)) * FACE_FIELDS, ((j + 1) & (RING - 1)) * FACE_FIELDS
    return Row(
        cells,
        address(work.faces, (here + WEST) * span),
        address(work.faces, (here + NORTH) * span),
        address(work.faces, (below + NORTH) * span),
        work.starts[j & (RING - 1)],
    )


@routine
def sweep(
    model: Model, state: State, work: Workspace, band: tuple[int, int, bool]
) -> tuple[float, int]:
    """Advance rows `band[0]` to `band[1] - 1`. Returns the wave rate and the blocks processed."""
    clock = state.clock[0]
    dt = clock.dt
    step = Step(
        state.cells.shape[2],
        work.faces.shape[2],
        state.rough,
        len(model.surface) > 0,
        dt,
        dt / model.dx,
        dt / model.dy,
        clock.rain,
        clock.time + dt,
    )
    top, bottom, _ = band
    structures, details = state.structures, state.details
    edge = address(work.edge, 0)
    fastest, blocks = broadcast(0), 0
    for j in range(top - 2, bottom + 2):
        row = row_of(work, cells_of(state, work, band, j), j)
        row.starts[0] = 0
        if clock.top <= j < clock.bottom:
            list_blocks(state.active[j], row.starts)
            above, below = cells_of(state, work, band, j - 1), cells_of(state, work, band, j + 1)
            find_fluxes(step, row, above, below, edge, structures.walled[j])
            first, last = structures.first[j], structures.first[j + 1]
            spill(structures.weirs, first, last, row.west, row.north, step.span)
        if j >= top:
            limit_outflow(step, row_of(work, cells_of(state, work, band, j - 1), j - 1))
        if j >= top + 2:
            row = row_of(work, cells_of(state, work, band, j - 2), j - 2)
            pair = 2 * step.width * (j - 2)
            surface = address(model.surface, pair)
            fastest, soaked = update_cells(step, row, surface, state.wet[j - 2], fastest)
            state.soaked[j - 2] += soaked
            if len(details.peaks):
                note_peaks(step, row, address(details.peaks, pair))
                first, last = details.first[j - 2], details.first[j - 1]
                read_meters(step, row, state.active[j - 2], details.meters, first, last)
            blocks += row.starts[0]
    return largest(fastest) / dt, blocks
