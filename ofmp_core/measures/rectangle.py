"""Which cells a turned rectangle meets. A search asks this of every wall that it thinks of.

Both tests look for a separating axis. A rectangle is the unit vector along it, its length and its
width.
"""

import math
from typing import Any

from ofmp_core.jit import brief_kernel, formula

HAIR = 1e-7  # cells: well above rounding

Rectangle = tuple[float, float, float, float]


@brief_kernel
def mark_covered(shape: Rectangle, dx: float, dy: float, east: Any, north: Any, cells: Any) -> None:
    """Mark those with their centre in the rectangle, and those that its centre line crosses.

    `east` and `north` lead from its centre to those of the columns and of the rows.
    """
    ex, ey, length, width = shape
    hair = HAIR * ((dx + dy) / 2)
    # A line that only touches a cell does not cross it, unless it runs along the cell's side:
    # then it takes the cells on both sides.
    span_x, span_y = abs(ex) * length / 2, abs(ey) * length / 2
    slack_x = hair if span_x < hair else -hair
    slack_y = hair if span_y < hair else -hair
    beside = (abs(ey) * dx + abs(ex) * dy) / 2 + max(slack_x, slack_y)
    for j, y in enumerate(north):
        for i, x in enumerate(east):
            along, across = abs(x * ex + y * ey), abs(y * ex - x * ey)
            inside = along <= length / 2 + hair and across <= width / 2 + hair
            near = abs(x) < span_x + dx / 2 + slack_x and abs(y) < span_y + dy / 2 + slack_y
            cells[j, i] = inside or (near and across < beside)


@formula
def _within(distance: float, middle: float, count: int) -> range:
    """The numbers below `count` that are this near to `middle`."""
    first, last = max(middle - distance, 0.0), min(middle + distance, count - 1.0)
    return range(math.ceil(min(first, count)), math.floor(max(last, -1.0)) + 1)


@brief_kernel
def touches_any(shape: Rectangle, dx: float, dy: float, x: float, y: float, cells: Any) -> bool:
    """Whether it touches a marked cell. `x` and `y` lead from its centre to the first one's."""
    ex, ey, length, width = shape
    hair = HAIR * (dx + dy)
    most_along = (length + abs(ex) * dx + abs(ey) * dy) / 2 + hair
    most_across = (width + abs(ey) * dx + abs(ex) * dy) / 2 + hair
    most_east = (dx + abs(ex) * length + abs(ey) * width) / 2 + hair
    most_north = (dy + abs(ey) * length + abs(ex) * width) / 2 + hair
    for j in _within(most_north / dy, y / dy, cells.shape[0]):
        for i in _within(most_east / dx, -x / dx, cells.shape[1]):
            if cells[j, i]:
                east, north = x + i * dx, y - j * dy
                along, across = east * ex + north * ey, north * ex - east * ey
                if abs(along) <= most_along and abs(across) <= most_across:
                    return True
    return False
