"""Which blocks a step has to visit."""

from ofmp_core.flood.kernels.lanes import LANES
from ofmp_core.flood.kernels.layout import State
from ofmp_core.flood.kernels.rows import mark_block
from ofmp_core.jit import formula, routine


@formula
def mark_cell(state: State, row: int, column: int) -> None:
    """Note that a cell has been given water."""
    mark_block(state.wet[row], column // LANES, 1 << (column % LANES))
    clock = state.clock[0]
    clock.top, clock.bottom = min(clock.top, row), max(clock.bottom, row + 1)


@routine
def activate(state: State, everywhere: bool) -> None:
    """Choose this step's blocks, and widen the range of rows to hold them.

    Water moves at most one cell in a step, so all other blocks stay exactly as they are.
    """
    clock, wet = state.clock[0], state.wet
    rows, words = wet.shape
    blocks = state.cells.shape[2] // LANES
    clock.top = 1 if everywhere else max(clock.top - 1, 1)
    clock.bottom = rows - 1 if everywhere else min(clock.bottom + 1, rows - 1)
    for j in range(clock.top, clock.bottom):
        for word in range(words):
            if everywhere:
                left = blocks - 64 * word
                state.active[j, word] = -1 if left >= 64 else (1 << left) - 1
            else:
                state.active[j, word] = wet[j - 1, word] | wet[j, word] | wet[j + 1, word]
    for j in range(clock.top, clock.bottom):
        for word in range(words):
            wet[j, word] = 0


@routine
def narrow(state: State) -> None:
    """Shrink the range of rows to those that hold water. It is inside out if none does."""
    clock, wet = state.clock[0], state.wet
    top, bottom = len(wet), 0
    for j in range(clock.top, clock.bottom):
        for word in range(wet.shape[1]):
            if wet[j, word]:
                top, bottom = min(top, j), j + 1
    clock.top, clock.bottom = top, bottom
