"""Small changes to a design."""

import cmath
import math

import numpy as np

from ofmp_core.measures import Measure

Slots = tuple[Measure | None, ...]
"""A design in the making: None is a measure that is still to be placed."""
Change = dict[int, Measure]

TIP = 0.95  # in reaches from the centre: just inside a wall's end, so that joined walls overlap
LINKED = 0.6  # in reaches: walls whose tips are this near move as one chain
SHORTEST_STEP, LONGEST_STEP = 0.5, 1.3  # in cells; in reaches
SPREAD = 0.8  # of a shift or a pivot, in steps
PIVOT, SLIDE, SHIFT = 0.3, 0.45, 0.65  # running shares of a wall's moves; the rest shift and turn
SNAP = 0.3  # the share of moves that close the gap to another wall
TOGETHER = 0.12  # the share that take the joined walls along


def centre(measure: Measure) -> complex:
    return complex(measure.x, measure.y)


def angle(measure: Measure) -> float:
    return getattr(measure, "angle", 0.0)


def tips(measure: Measure) -> tuple[complex, complex]:
    half = cmath.rect(TIP * measure.reach, -math.radians(angle(measure)))
    return centre(measure) - half, centre(measure) + half


def moved(
    measure: Measure, shift: complex, turn: float = 0, pivot: complex | None = None
) -> Measure:
    """Turned anticlockwise by `turn` radians about `pivot` or its centre, and then shifted."""
    place = centre(measure)
    if pivot is not None:
        place = pivot + (place - pivot) * cmath.rect(1, turn)
    place += shift
    return measure.placed(place.real, place.imag, angle(measure) - math.degrees(turn))


def repeated(before: Measure, after: Measure) -> Measure:
    """The step from `before` to `after`, taken once more."""
    return moved(after, centre(after) - centre(before), math.radians(angle(before) - angle(after)))


def nudge(slots: Slots, k: int, spacing: float, rng: np.random.Generator) -> Change:
    """Measure `k` shifted, slid, pivoted or turned, by anything from half a cell to its reach."""
    measure = slots[k]
    assert measure is not None
    size, kind, together, snap = rng.random(4).tolist()
    east, north, spin = rng.normal(size=3).tolist()
    least = SHORTEST_STEP * spacing
    step = least * max(LONGEST_STEP * measure.reach / least, 1) ** size
    shift, turn = SPREAD * step * complex(east, north), spin * step / measure.reach
    if not measure.turns:
        return {k: moved(measure, shift)}

    walls = {j: other for j, other in enumerate(slots) if other is not None and other.turns}
    if together < TOGETHER and len(chain := _chain(walls, k)) > 1:
        chain = chain[:2] if kind < 0.5 else chain
        pivot = sum(centre(walls[j]) for j in chain) / len(chain)
        return {j: moved(walls[j], shift, turn * (snap < 0.5) / len(chain), pivot) for j in chain}

    first, last = tips(measure)
    if kind < PIVOT:
        return {k: moved(measure, 0, SPREAD * turn, first if east < 0 else last)}
    if kind < SLIDE:
        new = moved(measure, (last - first) / abs(last - first) * shift.real)
    else:
        new = moved(measure, shift, 0 if kind < SHIFT else turn)
    if snap < SNAP:
        gaps = [b - a for j in walls if j != k for a in tips(new) for b in tips(walls[j])]
        if gaps and abs(gap := min(gaps, key=abs)) < measure.reach:
            new = moved(new, gap)
    return {k: new}


def _chain(walls: Change, k: int) -> list[int]:
    """Wall `k`, and then those joined to it tip to tip, nearest first."""
    chain, near = [k], LINKED * walls[k].reach
    for link in chain:
        chain += [
            j
            for j in walls
            if j not in chain
            and any(abs(a - b) < near for a in tips(walls[j]) for b in tips(walls[link]))
        ]
    return chain
