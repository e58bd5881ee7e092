"""The floods on which the solver is timed."""

import numpy as np

from ofmp_core.site.scenario import Scenario


def disc(side: int, x: float, y: float, radius: float) -> np.ndarray:
    """Which of `side` × `side` cells of 1 m have their centre in a disc."""
    rows, columns = np.indices((side, side)) + 0.5
    return np.hypot(columns - x, side - rows - y) <= radius


def small() -> Scenario:
    """A disc of water 1 m deep runs off flat ground without friction."""
    return Scenario(np.zeros((64, 64)), 100, manning=0, initial_depth=1.0 * disc(64, 20, 32, 10))


def wet(side: int = 512, duration: float = 20) -> Scenario:
    """A closed tank 1 m deep, with a disc 2 m deep in its middle."""
    depth = 1.0 + disc(side, side / 2, side / 2, side * 60 / 512)
    return Scenario(
        np.zeros((side, side)), duration, manning=0, initial_depth=depth, boundary="closed"
    )
