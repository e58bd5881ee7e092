"""Local time steps: where waves are slow, a block takes one long step for several short ones.

Steps come in cycles of `CYCLE`. A block of pace p is due in every 2^p-th step, and all are due in
the last, which leaves the whole flood at one time. A face is due when either of its blocks is.
What it passes to a block that is waiting is kept for that block's next step, as by Osher and
Sanders (1983), so no water is lost and a steady flow stays steady.

`State.history` has a bit for each step of the cycle in which a block was due. The two blocks' bits
together are their face's, and both are rows of `State.spans`.
"""

from ofmp_core.flood.kernels.lanes import lowest_bit
from ofmp_core.flood.kernels.layout import (
    DUE_X,
    DUE_Y,
    HALF,
    HALF_X,
    HALF_Y,
    LEAST_U,
    LEAST_V,
    MOST_U,
    MOST_V,
    PER_SECOND,
    RAIN,
    SECONDS,
    SLOWEST,
    Model,
    State,
)
from ofmp_core.jit import routine


@routine
def set_pace(model: Model, state: State, closing: bool) -> None:
    """Choose the slowest pace that is due, and work out the span of each history."""
    clock, since, spans = state.clock[0], state.since, state.spans
    phase = clock.phase
    clock.pace = SLOWEST if closing else lowest_bit(phase + 1)
    since[phase, SECONDS] = since[phase, RAIN] = 0
    for start in range(phase + 1):
        since[start, SECONDS] += clock.dt
        since[start, RAIN] += clock.rain
    start = 0
    for history in range(1 << phase):
        start += history >> start  # the step after the last in which it was due
        seconds = since[start, SECONDS]
        for due in range(2):
            span = spans[history + (due << phase)]
            span[SECONDS], span[RAIN] = seconds, since[start, RAIN]
            span[HALF] = half = seconds / 2
            span[HALF_X], span[HALF_Y] = half / model.dx, half / model.dy
            span[PER_SECOND] = 1 / seconds
            # A film that starts down a cliff during a long step is held to two cells a step.
            span[MOST_U], span[MOST_V] = 2 * model.dx / seconds, 2 * model.dy / seconds
            span[LEAST_U], span[LEAST_V] = -span[MOST_U], -span[MOST_V]
            counted = seconds if due or clock.pace == SLOWEST else 0.0
            span[DUE_X], span[DUE_Y] = counted / model.dx, counted / model.dy


@routine
def close_step(state: State, rate: float) -> None:
    """Take in the fastest wave rate of the blocks that were due, and move the cycle on."""
    clock, history = state.clock[0], state.history
    if clock.pace < SLOWEST:
        clock.phase, clock.rate = clock.phase + 1, max(rate, clock.rate)
        return
    # The paces just noted hold only for steps that suit the rate they were measured against.
    clock.phase, clock.rate, clock.paced_rate = 0, max(rate, clock.paced_rate), rate
    for j in range(clock.top, clock.bottom):
        row = history[j]
        for block in range(len(row)):
            row[block] = 0
