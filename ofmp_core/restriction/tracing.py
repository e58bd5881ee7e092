"""Following water back in time: algorithm 3 of Tasseff et al. (2019)."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ofmp_core.flood.results import Snapshots
from ofmp_core.jit import kernel, routine

WET = 1e-3  # m: the paper's ε_h
TINY = 1e-6  # the paper's ε_m, for speeds and steps
X, Y, U, V, DEPTH = range(5)  # what is kept of each point


class _Field(NamedTuple):
    west: float
    north: float
    dx: float
    dy: float
    times: NDArray[np.float64]
    flow: NDArray[np.float32]  # time, (depth, u, v), row, column


@routine
def _flow_at(field: _Field, x: float, y: float, t: float) -> tuple[float, float, float, float]:
    """Depth and velocity in the snapshot nearest to `t`, and the time to go on from.

    The thin front of a flood outruns the water in it, so a particle traced back from the front
    finds itself on land that is still dry. It then waits for the water, where the paper stops.
    """
    times, flow = field.times, field.flow
    row, column = (field.north - y) / field.dy, (x - field.west) / field.dx
    if 0 <= row < flow.shape[2] and 0 <= column < flow.shape[3]:
        j, i = int(row), int(column)
        nearest, last = 0, len(times) - 1
        while nearest < last:
            middle = (nearest + last) >> 1
            if t > (times[middle] + times[middle + 1]) / 2:
                nearest = middle + 1
            else:
                last = middle
        for k in range(nearest, len(times)):
            if flow[k, 0, j, i] >= WET:
                resume = t if k == nearest else (times[k - 1] + times[k]) / 2
                return flow[k, 0, j, i], flow[k, 1, j, i], flow[k, 2, j, i], resume
    return 0.0, 0.0, 0.0, t


@routine
def _follow(field: _Field, x: float, y: float, t: float, points: NDArray[Any]) -> int:
    spacing = (field.dx + field.dy) / 2
    interval = field.times[-1] / max(len(field.times) - 1, 1)
    count, since = 0, spacing
    for _ in range(4 * len(points)):
        h, u, v, t = _flow_at(field, x, y, t)
        if since >= spacing:
            points[count, X], points[count, Y] = x, y
            points[count, U], points[count, V], points[count, DEPTH] = u, v, h
            count, since = count + 1, 0.0
        if count == len(points) or t <= 0 or math.hypot(u, v) <= TINY:
            break
        # In slack water a third of a cell takes ages: do not step past a change in the flow.
        dt = -min(1 / (3 * max(abs(u) / field.dx, abs(v) / field.dy)), t, interval)
        h_next, u_next, v_next, _ = _flow_at(field, x + u * dt, y + v * dt, t + dt)
        step_x, step_y = dt * (u + u_next) / 2, dt * (v + v_next) / 2
        if h_next == 0:
            # Water runs along a dry bank, not out of it: slide along x or along y.
            along_x = _flow_at(field, x + u * dt, y, t)[0] > 0
            along_y = _flow_at(field, x, y + v * dt, t)[0] > 0
            step_x = u * dt if along_x and (not along_y or abs(u) > abs(v)) else 0.0
            step_y = v * dt if along_y and step_x == 0 else 0.0
        step = math.hypot(step_x, step_y)
        if step <= TINY or step > 10 * spacing:
            break
        x, y, t, since = x + step_x, y + step_y, t + dt, since + step
    return count


@kernel
def _follow_all(
    field: _Field, seeds: NDArray[Any], longest: int, points: NDArray[Any], ends: NDArray[Any]
) -> None:
    end = 0
    for line in range(len(seeds)):
        x, y, t = seeds[line, 0], seeds[line, 1], seeds[line, 2]
        end += _follow(field, x, y, t, points[end : end + longest])
        ends[line] = end


def trace_back(
    snapshots: Snapshots, seeds: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Trace the water at each seed (x, y, time) to where it came from.

    Returns all points, about a cell apart, as rows of x, y, u, v and depth, and the index at
    which each seed's points end.
    """
    grid = snapshots.grid
    field = _Field(grid.west, grid.north, grid.dx, grid.dy, snapshots.times, snapshots.flow)
    longest = 2 * (grid.rows + grid.columns)
    points, ends = np.empty((len(seeds) * longest, 5)), np.zeros(len(seeds), np.int64)
    _follow_all(field, np.ascontiguousarray(seeds, np.float64), longest, points, ends)
    return points[: ends.max(initial=0)].copy(), ends
