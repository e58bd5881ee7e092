"""What a modeller reads and a search does not: peak speeds, and the flow past gauges."""

from typing import Any

from ofmp_core.flood.kernels.lanes import LANES, Lanes, Pointer, raise_to, where
from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH, HAZARD, MASS, SPEED
from ofmp_core.flood.kernels.rows import Row, Step
from ofmp_core.jit import formula


@formula
def note_peaks(peaks: Pointer, width: int, i: int, h: Lanes, u: Lanes, v: Lanes) -> None:
    """Keep the greatest squares of speed and of depth times speed. Films do not count."""
    square = where(h > ARRIVAL_DEPTH, u * u + v * v, 0)
    raise_to(peaks, SPEED * width + i, square)
    raise_to(peaks, HAZARD * width + i, square * (h * h))


@formula
def read_meters(step: Step, row: Row, visited: Pointer, meters: Any, first: int, last: int) -> None:
    """Add this step's flow to each of a row's metered faces."""
    for k in range(first, last):
        meter = meters[k]
        block = meter.column // LANES
        if visited[block >> 6] >> (block & 63) & 1:
            per_metre = step.per_dy if meter.north else step.per_dx
            meter.passed += row.faces[meter.face + MASS] / per_metre
