"""Lines are simulated a little longer than drawn, in case the water rises round a tied end.

A tail that stays dry changes nothing, and is cut off again.
"""

import math

import numpy as np

from ofmp_core.search.planning.land import Mask, Values
from ofmp_core.search.planning.lines import Corners, Line, Tracer, length_of
from ofmp_core.search.planning.moves import between

STUMPS = 5  # lengths of a tail that are tried, from none of it to all


def tailed(tracer: Tracer, line: Line, others: list[Line], level: Values, length: float) -> Corners:
    """The line, run straight on at each end that stands on dry ground and has the room."""
    corners = line.corners
    for way in sorted({end.way for end in line.ends} - line.outflanked(level).keys()):
        tip, *rest = corners[::way]
        tip += length * (tip - rest[0]) / abs(tip - rest[0])
        longer = tracer.line([tip, *rest][::way])
        on_the_map = tracer.land.grid.contains(tip.real, tip.imag)
        if on_the_map and longer.faults <= line.faults and not any(map(longer.crosses, others)):
            corners = longer.corners
    return corners


def docked(
    tracer: Tracer, drawn: Corners, simulated: Corners, level: Values, touched: Mask
) -> Corners:
    """The line as `simulated`, with as little of each tail as the water at `level` needed.

    It keeps every face beside a cell that even a film `touched`, so that the flood is the same.
    """
    corners = simulated
    for way in (1, -1):
        corners, tail = corners[::way], abs(drawn[::way][0] - simulated[::way][0])
        whole = tracer.line(corners)
        wet = whole.spans[touched[whole.sides].any(axis=1), 1].min(initial=math.inf)
        for cut in np.linspace(tail, 0, STUMPS)[:-1] if 0 < tail < length_of(corners) else ():
            shorter = between(corners, float(cut), math.inf)
            if cut < wet and 1 not in tracer.line(shorter).outflanked(level):
                corners = shorter
                break
        corners = corners[::way]
    return corners
