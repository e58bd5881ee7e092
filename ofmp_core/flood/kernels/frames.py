"""Taking snapshots without leaving the time loop."""

import math

from ofmp_core.flood.kernels.layout import MARGIN, H, State
from ofmp_core.jit import routine


@routine
def take_frame(state: State, duration: float) -> None:
    """Record depth and velocity, if there is film and a frame is due."""
    clock, film, cells = state.clock[0], state.film, state.cells
    if clock.frames >= len(film.times) or clock.time < clock.frame_due:
        return
    frame, stride = film.frames[clock.frames], film.stride
    # A sample from the middle of each block; past the last cell, padding is dry.
    first = MARGIN + (stride - 1) // 2
    for field in range(3):
        sign = -1 if field == 2 else 1  # the solver's rows count southwards
        for j in range(frame.shape[1]):
            source = cells[min(first + j * stride, len(cells) - 1), H + field]
            target = frame[field, j]
            for i in range(len(target)):
                target[i] = sign * source[min(first + i * stride, len(source) - 1)]
    film.times[clock.frames] = clock.time
    clock.frames += 1
    following = (math.floor(clock.time / film.interval + 1e-9) + 1) * film.interval
    clock.frame_due = min(following, duration)
