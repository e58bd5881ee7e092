"""What a modeller reads and a search does not: peak speeds, and the flow past gauges."""

from typing import Any

from ofmp_core.flood.kernels.lanes import LANES, Pointer, larger, load, store, where
from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH, HAZARD, MASS, SPEED, H, U, V
from ofmp_core.flood.kernels.rows import Row, Step
from ofmp_core.jit import formula


@formula
def note_peaks(step: Step, row: Row, peaks: Pointer) -> None:
    """Keep the greatest squares of speed and of depth times speed. Films do not count."""
    width = step.width
    for k in range(1, row.starts[0] + 1):
        i = row.starts[k]
        h = load(row.cells, H * width + i)
        u, v = load(row.cells, U * width + i), load(row.cells, V * width + i)
        square = where(h > ARRIVAL_DEPTH, u * u + v * v, 0)
        store(peaks, SPEED * width + i, larger(load(peaks, SPEED * width + i), square))
        store(peaks, HAZARD * width + i, larger(load(peaks, HAZARD * width + i), square * (h * h)))


@formula
def read_meters(step: Step, row: Row, active: Any, meters: Any, first: int, last: int) -> None:
    """Add this step's flow to each of a row's metered faces."""
    for k in range(first, last):
        meter = meters[k]
        block = meter.column // LANES
        if active[block >> 6] >> (block & 63) & 1:
            faces = row.north if meter.north else row.west
            meter.passed += step.dt * faces[MASS * step.span + meter.column]
