"""Which blocks a step has to visit."""

from typing import Any

from ofmp_core.flood.kernels.lanes import LANES, Pointer, address, ahead, having, lowest_bit
from ofmp_core.flood.kernels.layout import DUE, FIELDS, PACES, SLOWEST, VISITED, State
from ofmp_core.jit import formula, routine

BUT_TOP = 2**63 - 1  # clears the sign that a shift to the right brings in


@formula
def mark_row(wet: Pointer, due: Pointer, words: int, marks: Pointer) -> None:
    """Note for each pace which blocks the marked lanes of the due ones can reach in one step."""
    for word in range(words):
        if not due[word]:
            continue
        for pace in range(PACES):
            at = pace * words + word
            lanes = ahead(marks, 64 * at)
            west, east = having(lanes, 1) & due[word], having(lanes, 1 << (LANES - 1)) & due[word]
            wet[at] |= having(lanes, -1) & due[word] | west >> 1 & BUT_TOP | east << 1
            # The outermost lanes of a row are padding, so a wet one always has a neighbour.
            if west & 1:
                wet[at - 1] |= ~BUT_TOP
            if east < 0:
                wet[at + 1] |= 1


@formula
def mark_cell(state: State, row: int, column: int, pace: int) -> None:
    """Note that a cell has water, and must keep up with a pace."""
    words = state.wet.shape[2]
    for slower in range(pace, PACES):
        wet = address(state.wet, (row * PACES + slower) * words)
        for block in ((column - 1) // LANES, (column + 1) // LANES):
            wet[block >> 6] |= 1 << (block & 63)
    clock = state.clock[0]
    clock.top, clock.bottom = min(clock.top, row), max(clock.bottom, row + 1)


@formula
def hurry(state: State, cell: int) -> None:
    """Make a flat cell of the state take this step, because more than its faces feed it."""
    width = state.cells.shape[2]
    mark_cell(state, cell // (FIELDS * width), cell % width, 0)


@formula
def within_reach(wet: Any, j: int, pace: int, word: int) -> int:
    return int(wet[j - 1, pace, word] | wet[j, pace, word] | wet[j + 1, pace, word])


@routine
def activate(state: State, everywhere: bool) -> None:
    """Choose this step's blocks, and widen the range of rows to hold them.

    Water moves at most one cell in a step, so all other blocks stay exactly as they are.
    """
    clock, wet, active = state.clock[0], state.wet, state.active
    rows, _, words = wet.shape
    blocks, pace = state.cells.shape[2] // LANES, clock.pace
    everywhere &= pace == SLOWEST
    clock.top = 1 if everywhere else max(clock.top - 1, 1)
    clock.bottom = rows - 1 if everywhere else min(clock.bottom + 1, rows - 1)
    for word in range(words):
        left = blocks - 64 * word
        always = (-1 if left >= 64 else (1 << left) - 1) if everywhere else 0
        for j in range(clock.top, clock.bottom):
            due = always | within_reach(wet, j, pace, word)
            active[j, DUE, word] = active[j, VISITED, word] = due
    if pace < SLOWEST:
        enlist_neighbours(state)
    for word in range(words):
        for j in range(clock.top, clock.bottom):
            for faster in range(pace + 1):
                wet[j, faster, word] = 0


@formula
def enlist_neighbours(state: State) -> None:
    """Visit the waiting blocks that share a face with a due one, and note the due ones' turn."""
    clock, active = state.clock[0], state.active
    words = active.shape[2]
    for word in range(words):
        for j in range(clock.top, clock.bottom):
            due = active[j, DUE, word]
            near = due << 1 | due >> 1 & BUT_TOP
            near |= active[j - 1, DUE, word] if j > clock.top else 0
            near |= active[j + 1, DUE, word] if j + 1 < clock.bottom else 0
            near |= active[j, DUE, word - 1] >> 63 & 1 if word > 0 else 0
            near |= active[j, DUE, word + 1] << 63 if word + 1 < words else 0
            active[j, VISITED, word] |= near & within_reach(state.wet, j, SLOWEST, word)
            while due:
                state.history[j, 64 * word + lowest_bit(due)] |= 1 << clock.phase
                due &= due - 1


@routine
def narrow(state: State) -> None:
    """Shrink the range of rows to those that hold water. It is inside out if none does."""
    clock, wet = state.clock[0], state.wet
    top, bottom = len(wet), 0
    for j in range(clock.top, clock.bottom):
        for word in range(wet.shape[2]):
            if wet[j, SLOWEST, word]:
                top, bottom = min(top, j), j + 1
    clock.top, clock.bottom = top, bottom
