"""What simulated lines saved beyond the guess: the shadow that they leave in fast or thin flow.

It is taken to last as far as new lines still run where those did.
"""

from collections.abc import Sequence

import numpy as np

from ofmp_core.search.planning.land import Land, Values
from ofmp_core.search.planning.lines import Line, shape_of

STATIONS = 62  # along all the lines: each has a bit in a word
REACH = 2  # cells from a station within which a line passes it
FADING = 2  # the power of the share of its stations passed, by which a line's shadow goes


class Shadows:
    """`unseen` is the harm by asset that `lines` saved unguessed, in water at `level`.

    With a `coarsening`, that was on cells so many times as large.
    """

    def __init__(
        self, land: Land, lines: Sequence[Line], level: Values, unseen: Values, coarsening: int = 1
    ) -> None:
        self.unseen = unseen
        self._shadows: list[tuple[int, Values]] = []
        lines = sorted(lines, key=lambda line: -line.length)[: STATIONS // 4]
        if not lines or not unseen.any():
            return
        grid, each, reach = land.grid, STATIONS // len(lines), REACH * coarsening
        nearest = land.nearest([shape_of(line.corners) for line in lines])
        near = np.zeros(grid.shape, np.int64)
        self._near = near.ravel()
        for k, line in enumerate(lines):
            sides = line.sides[np.argsort(line.spans[:, 1])]
            wet, bits = sides[np.isfinite(level[sides]).any(axis=1), 0], 0
            for station in range(each if len(wet) else 0):
                row, column = divmod(int(wet[station * len(wet) // each]), grid.columns)
                top, left = max(row - reach, 0), max(column - reach, 0)
                near[top : row + reach + 1, left : column + reach + 1] |= 1 << k * each + station
                bits |= 1 << k * each + station
            if bits and (saves := np.where(nearest == k, unseen, 0)).any():
                self._shadows.append((bits, saves))

    def cast(self, lines: Sequence[Line], harm: Values) -> Values:
        """The guessed `harm` behind other lines, less what is left of the shadows."""
        if not self._shadows:
            return harm
        passed = 0
        for line in lines:
            passed |= int(np.bitwise_or.reduce(self._near[line.sides], axis=None))
        for bits, saves in self._shadows:
            harm = harm - saves * ((bits & passed).bit_count() / bits.bit_count()) ** FADING
        return np.maximum(harm, 0)
