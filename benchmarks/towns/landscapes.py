"""Terrain and a flood for each kind of town. Lengths are in metres, and rows run southwards."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from ofmp_core import Inflow, Scenario, Series

ROWS, COLUMNS = 60, 90


def river(rng: np.random.Generator) -> Scenario:
    """A meandering channel that overflows onto a hummocky plain between two valley sides."""
    cell, x, y = _plane(15)
    course = y.mean() + rng.uniform(40, 110) * np.sin(x / rng.uniform(130, 260) + rng.uniform(0, 6))
    channel = 2.2 * np.exp(-(((y - course) / 24) ** 2))
    sides = 5 * (np.abs(y - y.mean()) / y.mean()) ** rng.uniform(4, 7)
    terrain = (
        sides + _bumps(rng, 7) * rng.uniform(0.15, 0.3) - channel - x * rng.uniform(1, 2) / 1e3
    )
    peak, mouth = rng.uniform(220, 330), course[0, 1]
    gate = shapely.LineString([(1.5 * cell, mouth - 45), (1.5 * cell, mouth + 45)])
    return Scenario(
        terrain,
        3600,
        cell_size=cell,
        manning=np.where(channel > 0.8, 0.03, 0.05),
        inflows=[Inflow(gate, Series([0, 700, 1700, 3000], [20, peak, peak, 20]))],
        boundary={"west": "closed", "east": "open"},
    )


def coast(rng: np.random.Generator) -> Scenario:
    """A surge from the south, over a broken line of dunes and onto the low land behind."""
    cell, x, y = _plane(15)
    inland = y - 110 - 45 * np.sin(x / rng.uniform(120, 260) + rng.uniform(0, 6))
    dunes = np.exp(-(((inland - 40) / 28) ** 2)) * np.maximum(0.9 + 0.8 * _bumps(rng, 6), 0)
    land = np.minimum(inland / 40, 0.7 + 4 * (np.maximum(inland, 0) / 780) ** 2).clip(-1.5)
    headlands = 3 * (np.abs(x - x.mean()) / x.mean()) ** 8
    terrain = land + dunes + (headlands + 0.25 * _bumps(rng, 6)) * (inland > 0)
    surge = rng.uniform(1.7, 2.2)
    return Scenario(
        terrain,
        3000,
        cell_size=cell,
        manning=0.04,
        initial_depth=np.where(inland < 0, np.maximum(-terrain, 0), 0),
        boundary={
            "south": Series([0, 900, 1600, 2600], [0, surge, surge, 0]),
            **dict.fromkeys(("west", "east", "north"), "closed"),
        },
    )


def dam_break(rng: np.random.Generator) -> Scenario:
    """A reservoir that empties down a gorge, and fans out over a plain."""
    cell, x, y = _plane(15)
    course = y.mean() + rng.uniform(20, 70) * np.sin(x / rng.uniform(120, 220) + rng.uniform(0, 6))
    gorge = 14 * np.exp(-((x / 430) ** 2)) * (1 - np.exp(-(((y - course) / 110) ** 2)))
    stream = 0.8 * np.exp(-(((y - course) / 30) ** 2))
    sides = 3 * ((y - y.mean()) / y.mean()) ** 2
    terrain = gorge + sides - stream + 0.25 * _bumps(rng, 5) - x * rng.uniform(4, 7) / 1e3
    lake = np.where(x < 230, np.maximum(rng.uniform(4, 5.5) - terrain, 0), 0)
    return Scenario(
        terrain, 1500, cell_size=cell, manning=0.04, initial_depth=lake, boundary={"west": "closed"}
    )


def rain(rng: np.random.Generator) -> Scenario:
    """A cloudburst on hills that drain through a shallow valley."""
    cell, x, y = _plane(12)
    course = y.mean() + rng.uniform(30, 80) * np.sin(x / rng.uniform(100, 200) + rng.uniform(0, 6))
    valley = rng.uniform(5, 9) * (np.hypot(y - course, 60) / y.mean()) ** 2
    terrain = valley + 0.15 * _bumps(rng, 5) - x * rng.uniform(5, 9) / 1e3
    peak = rng.uniform(180, 260)
    storm = Series([0, 300, 1200, 1500], [0, peak, peak, 0])
    return Scenario(terrain, 2400, cell_size=cell, manning=0.05, rain=storm)


def hillside(rng: np.random.Generator) -> Scenario:
    """A blocked stream that runs down a hollow, where `street_blocks` puts a suburb."""
    cell, x, y = _plane(4)
    course = y.mean() + rng.uniform(8, 25) * np.sin(x / rng.uniform(50, 90) + rng.uniform(0, 6))
    hollow = rng.uniform(2.5, 4) * ((y - course) / y.mean()) ** 2
    terrain = hollow + 0.06 * _bumps(rng, 4) - x * rng.uniform(10, 20) / 1e3
    peak, source = rng.uniform(14, 24), shapely.Point(4 * cell, course[0, 4]).buffer(2.5 * cell)
    return Scenario(
        terrain,
        900,
        cell_size=cell,
        manning=0.04,
        inflows=[Inflow(source, Series([0, 200, 450, 750], [0, peak, peak, 0]))],
        boundary={"west": "closed", "east": "open"},
    )


def _plane(cell: float) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
    """The size of a cell, and each centre's easting and northing."""
    rows, columns = np.mgrid[:ROWS, :COLUMNS]
    return cell, (columns + 0.5) * cell, (ROWS - rows - 0.5) * cell


def _bumps(rng: np.random.Generator, cells: float) -> NDArray[np.float64]:
    """Smooth noise with a standard deviation of one."""
    noise = gaussian_filter(rng.normal(size=(ROWS, COLUMNS)), cells)
    return (noise - noise.mean()) / noise.std()
