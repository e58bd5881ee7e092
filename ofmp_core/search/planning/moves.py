"""Small changes to one line, at random. Each gives the corners of the lines that replace it."""

import math
import random
from collections.abc import Callable

import numpy as np

from ofmp_core.search.planning.land import Values

STRIDES = (0.15, 6.0)  # cells: the least and the greatest move


class Moves:
    """Draws changes of any size between `STRIDES`, with `cell` metres to a cell."""

    def __init__(self, rng: random.Random, cell: float) -> None:
        self._rng, self._cell = rng, cell
        odds: dict[Callable[[Values], list[Values]], float] = {
            self._move_corner: 5,
            self._move_piece: 2,
            self._add_corner: 1.5,
            self._drop_corner: 1.5,
            self._merge_corners: 0.7,
            self._stretch_end: 3,
            self._add_wing: 0.7,
            self._open_gap: 0.7,
            self._close: 0.15,
        }
        self._moves, self._odds = list(odds), list(odds.values())

    def change(self, corners: Values) -> list[Values]:
        (move,) = self._rng.choices(self._moves, self._odds)
        if _closed(corners):  # start anywhere, so that the seam is like any other corner
            ring = np.roll(corners[:-1], self._rng.randrange(len(corners) - 1), axis=0)
            corners = np.vstack([ring, ring[:1]])
        elif self._rng.random() < 0.5:
            corners = corners[::-1]
        return [line for line in move(corners.copy()) if len(line) > 1 + 2 * _closed(line)]

    def stride(self) -> float:
        return self._cell * math.exp(self._rng.uniform(*map(math.log, STRIDES)))

    def _step(self) -> Values:
        angle, stride = self._rng.uniform(0, math.tau), self.stride()
        return np.array([stride * math.cos(angle), stride * math.sin(angle)])

    def _run(self, corners: Values, count: int) -> slice:
        """So many corners in a row, but never the seam of a ring."""
        seam = _closed(corners)
        first = self._rng.randint(seam, max(len(corners) - seam - count, seam))
        return slice(first, first + count)

    def _move_corner(self, corners: Values) -> list[Values]:
        corners[self._run(corners, 1)] += self._step()
        return [corners]

    def _move_piece(self, corners: Values) -> list[Values]:
        corners[self._run(corners, 2)] += self._step()
        return [corners]

    def _add_corner(self, corners: Values) -> list[Values]:
        k, share = self._rng.randrange(len(corners) - 1), self._rng.uniform(0.15, 0.85)
        new = corners[k] + share * (corners[k + 1] - corners[k]) + self._step()
        return [np.vstack([corners[: k + 1], new, corners[k + 1 :]])]

    def _drop_corner(self, corners: Values) -> list[Values]:
        run = self._run(corners, self._rng.choice((1, 1, 2)))
        return [np.vstack([corners[: run.start], corners[run.stop :]])]

    def _merge_corners(self, corners: Values) -> list[Values]:
        run = self._run(corners, 2)
        new = corners[run].mean(axis=0) + self._step() / 3
        return [np.vstack([corners[: run.start], new, corners[run.stop :]])]

    def _stretch_end(self, corners: Values) -> list[Values]:
        if _closed(corners):
            return self._move_corner(corners)
        if self._rng.random() < 0.55:
            return [between(corners, self.stride(), math.inf)]
        outward = corners[0] - corners[1]
        corners[0] += outward * self.stride() / max(math.hypot(*outward), 1e-9)
        return [corners]

    def _add_wing(self, corners: Values) -> list[Values]:
        if _closed(corners):
            return self._add_corner(corners)
        return [np.vstack([corners[0] + 2 * self._step(), corners])]

    def _open_gap(self, corners: Values) -> list[Values]:
        length = _along(corners)[-1]
        gap = length * self._rng.uniform(0.05, 0.5)
        if _closed(corners):
            return [between(corners, gap, length)]
        start = self._rng.uniform(-gap, length)
        return [between(corners, 0, start), between(corners, start + gap, length)]

    def _close(self, corners: Values) -> list[Values]:
        return [corners if _closed(corners) else np.vstack([corners, corners[:1]])]


def between(corners: Values, start: float, end: float) -> Values:
    """The part of a line between two distances along it; no corners if there is none."""
    along = _along(corners)
    start, end = max(start, 0), min(end, along[-1])
    if end <= start:
        return corners[:0]
    stations = np.r_[start, along[(along > start) & (along < end)], end]
    return np.column_stack([np.interp(stations, along, axis) for axis in corners.T])


def _along(corners: Values) -> Values:
    return np.append(0, np.cumsum(np.hypot(*(corners[1:] - corners[:-1]).T)))


def _closed(corners: Values) -> bool:
    return len(corners) > 0 and corners[0].tolist() == corners[-1].tolist()
