"""Recording the flow through time, in bounded memory."""

import math
from dataclasses import replace

import numpy as np

from ofmp_core.flood.domain import Domain
from ofmp_core.flood.kernels.layout import Film
from ofmp_core.flood.results import Snapshots
from ofmp_core.site.grid import Grid

DEFAULT_FRAMES = 100
MOST_FRAMES = 200
MOST_BYTES = 96e6  # for all of a scenario's floods


def blank_film(domain: Domain, floods: int = 1) -> Film:
    """Room for one of `floods` floods, at every few cells if need be."""
    grid, duration = domain.grid, domain.model.duration
    wanted = domain.case.snapshot_interval or duration / DEFAULT_FRAMES
    interval = max(wanted, duration / MOST_FRAMES)
    count, stride = math.ceil(duration / interval) + 2, 1
    while 12 * count * _sampled(grid, stride).size > MOST_BYTES / floods:
        stride += 1
    frames = np.empty((count, 3, *_sampled(grid, stride).shape), np.float32)
    return Film(frames, np.empty(count), stride, float(interval))


def developed(film: Film, taken: int, grid: Grid) -> Snapshots:
    return Snapshots(_sampled(grid, film.stride), film.times[:taken], film.frames[:taken])


def _sampled(grid: Grid, stride: int) -> Grid:
    rows, columns = -(-grid.rows // stride), -(-grid.columns // stride)
    dx, dy = grid.dx * stride, grid.dy * stride
    return replace(grid, rows=rows, columns=columns, dx=dx, dy=dy, south=grid.north - rows * dy)
