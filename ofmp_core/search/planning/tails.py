"""Lines are simulated a little longer than drawn, in case the water rises round a tied end.

A tail that stays dry changes nothing, and is cut off again, as is any other needless end.
"""

import math

import numpy as np
import shapely

from ofmp_core.search.planning.guesses import OVERLAP
from ofmp_core.search.planning.land import Mask, Values
from ofmp_core.search.planning.lines import Corners, Line, Tracer, corners_of, shape_of
from ofmp_core.search.planning.moves import between

STUMPS = 12  # places at which a dry end is tried without the rest, at most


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
    tracer: Tracer, line: shapely.LineString, level: Values, touched: Mask, least: float = 0
) -> shapely.LineString:
    """A simulated line without the dry ends that it does not need, if `least` cells or longer.

    It keeps every face beside a cell that even a film `touched`, so that the flood is the same.
    """
    corners, cell, cut_short = corners_of(line), tracer.land.grid.spacing, False
    for way in () if line.is_closed else (1, -1):
        whole = tracer.line(corners[::way])
        wet = whole.spans[touched[whole.sides].any(axis=1), 1]
        dry = wet.min() - OVERLAP * cell if len(wet) else 0
        for cut in np.arange(dry, least * cell, -max(cell / 2, dry / STUMPS)):
            shorter = tracer.line(between(whole.corners, float(cut), math.inf))
            if shorter.faults <= whole.faults and 1 not in shorter.outflanked(level):
                corners, cut_short = shorter.corners[::way], True
                break
    return shape_of(corners) if cut_short else line
