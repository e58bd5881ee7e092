"""One step of a band of rows, in place and in one pass from north to south.

The passes follow each other a row apart, so fluxes never leave the cache.
"""

from ofmp_core.flood.kernels.details import read_meters
from ofmp_core.flood.kernels.lanes import (
    LANES,
    Pointer,
    address,
    ahead,
    broadcast,
    largest,
    lowest_bit,
)
from ofmp_core.flood.kernels.layout import (
    DUE,
    FIELDS,
    HALO,
    PACES,
    RAIN,
    RING,
    VISITED,
    WAITING,
    Model,
    State,
    Workspace,
)
from ofmp_core.flood.kernels.rows import Row, Step, count, find_fluxes, limit_outflow, reconstruct
from ofmp_core.flood.kernels.update import apply_gains, finish_cells, keep_gains
from ofmp_core.flood.kernels.weirs import spill
from ofmp_core.flood.kernels.wetness import mark_row
from ofmp_core.jit import formula, routine


@formula
def list_blocks(due_bits: Pointer, visited_bits: Pointer, words: int, lists: Pointer) -> None:
    visited = due = 0
    for word in range(words):
        remaining, chosen = visited_bits[word], due_bits[word]
        while remaining:
            bit = lowest_bit(remaining)
            # Each list takes the block, and only the right one counts it: there is no branch.
            for kind, entries in ((VISITED, visited), (DUE, due), (WAITING, visited - due)):
                lists[3 * (entries + 1) + kind] = 64 * word + bit
            visited, due = visited + 1, due + (chosen >> bit & 1)
            remaining &= remaining - 1
    lists[VISITED], lists[DUE], lists[WAITING] = visited, due, visited - due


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
def row_of(state: State, work: Workspace, band: tuple[int, int, bool], j: int) -> Row:
    here, below, tiles = j & (RING - 1), (j + 1) & (RING - 1), work.faces.shape[1]
    return Row(
        cells_of(state, work, band, j),
        address(work.faces, here * tiles),
        address(work.faces, below * tiles),
        address(state.history, j * state.history.shape[1]),
        address(work.lists, here * work.lists.shape[1]),
    )


@routine
def sweep(
    model: Model, state: State, work: Workspace, band: tuple[int, int, bool]
) -> tuple[float, int]:
    """Advance rows `band[0]` to `band[1] - 1`. Returns the wave rate and the blocks processed."""
    clock, structures, details = state.clock[0], state.structures, state.details
    step = Step(
        state.cells.shape[2],
        work.marks.shape[1],
        address(state.spans, 0),
        state.rough,
        len(model.surface) > 0,
        len(details.peaks) > 0,
        state.since[0, RAIN] > 0,
        1 / model.dx,
        1 / model.dy,
        clock.paced_rate,
        clock.time + clock.dt,
    )
    top, bottom, _ = band
    edge, sides, marks = address(work.edge, 0), address(work.sides, 0), address(work.marks, 0)
    first_row, last_row = clock.top, clock.bottom
    words, across = step.padded // 64, step.width // LANES
    fastest, blocks = broadcast(0), 0
    for j in range(top - 2, bottom + 2):
        row = row_of(state, work, band, j)
        row.lists[VISITED] = 0
        if first_row <= j < last_row:
            active = address(state.active, 2 * words * j)
            list_blocks(active, ahead(active, words), words, row.lists)
        if count(row, VISITED):
            above, below = cells_of(state, work, band, j - 1), cells_of(state, work, band, j + 1)
            # Without weirs all rows are alike, and the first stays in the cache.
            walled = address(structures.walled, j * across if len(structures.weirs) else 0)
            reconstruct(step, row, above, below, edge, sides, walled)
            find_fluxes(step, row, sides, ahead(row.history, -across))
            if len(structures.weirs):
                spill(structures.weirs, structures.first[j], structures.first[j + 1], row.faces)
        if j >= top:
            surface = address(model.surface, 2 * step.width * (j - 1))
            limit_outflow(step, row_of(state, work, band, j - 1), surface)
        row = row_of(state, work, band, j - 2)
        if j >= top + 2 and count(row, VISITED):
            pair, active = 2 * step.width * (j - 2), address(state.active, 2 * words * (j - 2))
            peaks = address(details.peaks, pair)
            soaked = apply_gains(step, row, address(model.surface, pair), peaks)
            if step.varied:
                state.soaked[j - 2] += soaked
            keep_gains(step, row)
            fastest = finish_cells(step, row, peaks, marks, fastest)
            mark_row(address(state.wet, PACES * words * (j - 2)), active, words, marks)
            if len(details.meters):
                first, last = details.first[j - 2], details.first[j - 1]
                read_meters(step, row, ahead(active, words), details.meters, first, last)
            blocks += count(row, VISITED)
    return largest(fastest), blocks
