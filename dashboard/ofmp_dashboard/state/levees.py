"""The levees that a visitor draws: their corners, and the rule that sets each one's crest."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core import Levee, Scenario, Storage

CHOSEN, LEVEL, HEIGHT, KEPT = "chosen", "level", "height", "kept"
STRAIGHT = 0.005  # m: a vertex this close to a straight line only carries a crest level
_CREST_TOLERANCE = 0.05  # m by which a crest of one height may smooth the ground's bumps

Points = Sequence[tuple[float, float]]


class Crest(NamedTuple):
    """`value` is the level or the height that was typed. A levee from elsewhere has its own."""

    rule: str = KEPT
    value: float = 0.0


def corners(levee: Levee) -> NDArray[np.float64]:
    flat = shapely.force_2d(levee.line)
    return shapely.get_coordinates(shapely.simplify(flat, STRAIGHT, preserve_topology=False))


def reshaped(levee: Levee, points: Points) -> Levee:
    """Along new corners, with each crest level and any outlet as far along it as before."""
    new = Levee([(x, y, 0) for x, y in points]).vertices
    old, shares = _shares(levee.vertices), _shares(new)
    between = old[np.abs(old[:, None] - _shares(corners(levee))).min(axis=1) > 1e-4]
    stations = np.union1d(shares, between)
    line = _along(new, shares, stations, np.interp(stations, old, levee.vertices[:, 2]))
    if not isinstance(levee, Storage):
        return replace(levee, line=line)
    share = levee.line.project(levee.outlet.line.centroid, normalized=True)
    before, after = (each.interpolate(share, normalized=True) for each in (levee.line, line))
    shift = after.x - before.x, after.y - before.y
    pipe = shapely.transform(levee.outlet.line, lambda ends: ends + shift)
    return replace(levee, line=line, outlet=replace(levee.outlet, line=pipe, inverts=None))


def crested(scenario: Scenario, levee: Levee, crest: Crest) -> Levee:
    """With the crest that was typed for it, if any."""
    if crest.rule not in (LEVEL, HEIGHT):
        return levee
    points = corners(levee)
    level = replace(levee, line=np.column_stack([points, np.full(len(points), crest.value)]))
    if crest.rule == LEVEL:
        return level
    distance, ground, _ = level.section(scenario)
    known = np.isfinite(ground)
    if known.sum() < 2:
        return levee
    profile = shapely.linestrings(distance[known], ground[known])
    bends = shapely.get_coordinates(shapely.simplify(profile, _CREST_TOLERANCE))
    shares = _shares(points)
    stations = np.union1d(shares.round(9), (bends[:, 0] / distance[-1]).round(9))
    levels = np.interp(stations * distance[-1], distance[known], ground[known]) + crest.value
    return replace(levee, line=_along(points, shares, stations, levels))


def _shares(points: NDArray[Any]) -> NDArray[np.float64]:
    """How far along the line each point is, from 0 to 1."""
    distance = np.append(0, np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T)))
    return np.asarray(distance / distance[-1])


def _along(
    points: NDArray[Any], shares: NDArray[Any], stations: NDArray[Any], levels: NDArray[Any]
) -> shapely.LineString:
    x, y = (np.interp(stations, shares, points[:, axis]) for axis in (0, 1))
    return shapely.LineString(np.column_stack([x, y, levels]))
