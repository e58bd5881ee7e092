"""Recording the flow through time, in bounded memory."""

import math
from dataclasses import replace

import numpy as np

from ofmp_core.flood.domain import Domain
from ofmp_core.flood.kernels import layout
from ofmp_core.flood.kernels.layout import MARGIN, State
from ofmp_core.flood.results import Snapshots

DEFAULT_FRAMES = 100
MOST_FRAMES = 200
MOST_BYTES = 96e6  # for all of a scenario's floods


class Recorder:
    """Takes a frame at the first step after each interval, and of every few cells if need be."""

    def __init__(self, domain: Domain, floods: int = 1) -> None:
        self._grid, self._duration = domain.grid, domain.model.duration
        wanted = domain.case.snapshot_interval or self._duration / DEFAULT_FRAMES
        self._interval = max(wanted, self._duration / MOST_FRAMES)
        frames = math.ceil(self._duration / self._interval) + 2
        self._stride = 1
        while 12 * frames * math.prod(self._shape()) > MOST_BYTES / floods:
            self._stride += 1
        rows, columns = self._shape()
        self._frames = np.empty((frames, 3, rows, columns), np.float32)
        self._times: list[float] = []
        self.due = 0.0

    def _shape(self) -> tuple[int, int]:
        return -(-self._grid.rows // self._stride), -(-self._grid.columns // self._stride)

    def record(self, state: State) -> None:
        # A sample from the middle of each block; past the last cell, padding is dry.
        stride, (rows, columns) = self._stride, self._shape()
        first = MARGIN + (stride - 1) // 2
        sample = state.cells[first::stride, layout.H : layout.V + 1, first::stride]
        sample = sample[:rows, :, :columns].swapaxes(0, 1)
        frame = self._frames[len(self._times)]
        if sample.shape != frame.shape:
            frame[:] = 0
        frame[:, : sample.shape[1], : sample.shape[2]] = sample
        time = float(state.clock[0]["time"])
        self._times.append(time)
        following = (math.floor(time / self._interval + 1e-9) + 1) * self._interval
        self.due = min(following, self._duration)

    def snapshots(self) -> Snapshots:
        grid, (rows, columns) = self._grid, self._shape()
        dx, dy = grid.dx * self._stride, grid.dy * self._stride
        flow = self._frames[: len(self._times)]
        flow[:, 2] *= -1  # the solver's rows count southwards
        return Snapshots(
            replace(grid, rows=rows, columns=columns, dx=dx, dy=dy, south=grid.north - rows * dy),
            np.array(self._times),
            flow,
        )
