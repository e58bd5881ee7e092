"""Levees, culverts and soil on made-up sites, each beside a formula that is worked out here."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import brentq
from shapely import affinity

from ofmp_core import Culvert, Flood, Gauge, Inflow, Levee, Scenario, Series, simulate

G = 9.81
SIDE, RING_SIDE, CREST = 120.0, 60.0, 1.5  # m


def ring(angle: float, crest: float = CREST) -> Levee:
    """A square levee in the middle of the map, turned by `angle` degrees."""
    low, high = (SIDE - RING_SIDE) / 2, (SIDE + RING_SIDE) / 2
    outline = affinity.rotate(shapely.box(low, low, high, high), angle).exterior
    return Levee([(x, y, crest) for x, y in outline.coords])


def inside(levee: Levee, cell: float) -> np.ndarray:
    """Which cells have their centre in a ring. One that is on the line lies north-west of it."""
    rows, columns = np.indices((round(SIDE / cell),) * 2) + 0.5
    x, y = (columns - 1e-6) * cell, SIDE - (rows - 0.618e-6) * cell
    return shapely.contains_xy(shapely.Polygon(levee.line), x, y)


def still_water(angle: float, cell: float = 2.0, duration: float = 600) -> tuple[float, float]:
    """A full ring on rough ground with islands: the greatest speed, and the m³ that leak."""
    levee = ring(angle)
    within = inside(levee, cell)
    rng = np.random.default_rng(0)
    terrain = np.where(rng.random(within.shape) < 0.05, 2, 0.8 * rng.random(within.shape))
    depth = np.maximum(CREST - 0.05 - terrain, 0) * within
    site = Scenario(terrain, duration, cell_size=cell, initial_depth=depth, boundary="closed")
    flood = simulate(site, [levee], workers=1)
    return float(flood.max_speed.max()), float(flood.max_depth[~within].sum()) * cell**2


def overflow(angle: float, cell: float, tailwater: float = 0.0) -> float:
    """What a ring spills, as a share of what the weir formula gives at the same heads.

    `tailwater` is the level outside, above the crest. With none, the water outside drains away.
    """
    levee, discharge, duration = ring(angle), 60.0, 400
    within = inside(levee, cell)
    outside = CREST + tailwater if tailwater else 0.0
    site = Scenario(
        np.zeros(within.shape),
        duration,
        cell_size=cell,
        manning=0.02,
        initial_depth=np.where(within, CREST + tailwater, outside),
        inflows=[Inflow(shapely.Polygon(levee.line).buffer(-10), Series.constant(discharge, 1e4))],
        boundary=dict.fromkeys(("west", "east", "south", "north"), Series.constant(outside, 1))
        if tailwater
        else "critical",
    )
    depth = simulate(site, [levee], workers=1).final_depth
    head, tail = (max(float(np.median(depth[side])) - CREST, 0) for side in (within, ~within))
    drowning = (1 - (tail / head) ** 1.5) ** 0.385
    return discharge / (1.705 * 4 * RING_SIDE * head**1.5 * drowning)


class Crossing(NamedTuple):
    """A culvert through a bank. Levels are above the invert of its inlet."""

    title: str
    size: dict[str, float]
    length: float
    fall: float
    discharge: float
    tailwater: float | None = None


CROSSINGS = (
    Crossing("1 m pipe, inlet control, drowned", {"diameter": 1.0}, 20, 1.0, 2.5),
    Crossing("1 m pipe, inlet control, free", {"diameter": 1.0}, 20, 1.0, 0.8),
    Crossing("2 × 1 m box, inlet control", {"width": 2.0, "height": 1.0}, 20, 1.0, 6.5),
    Crossing("1 m pipe, outlet control, drowned outlet", {"diameter": 1.0}, 40, 0.0, 2.0, 1.5),
    Crossing("0.5 m pipe, outlet control, free outlet", {"diameter": 0.5}, 80, 0.0, 0.5),
    Crossing("2 × 1 m box, outlet control", {"width": 2.0, "height": 1.0}, 40, 0.0, 5.0, 1.5),
)


def hds5_headwater(crossing: Crossing) -> float:
    """The higher of the headwaters under inlet and outlet control, for concrete in a headwall."""
    flow, size, is_pipe = crossing.discharge, crossing.size, "diameter" in crossing.size
    rise = size.get("diameter") or size["height"]

    def water(depth: float) -> tuple[float, float]:
        """Its area and its width at the top."""
        if not is_pipe:
            return size["width"] * depth, size["width"]
        half = math.acos(1 - 2 * depth / rise)
        return rise**2 / 4 * (half - math.sin(half) * math.cos(half)), rise * math.sin(half)

    def excess(depth: float) -> float:
        return G * water(depth)[0] ** 3 - flow**2 * water(depth)[1]

    critical = rise if excess(rise) < 0 else brentq(excess, 1e-6, rise)
    area = water(rise)[0]
    k, m, c, y = (0.0098, 2, 0.0398, 0.67) if is_pipe else (0.061, 0.75, 0.04, 0.8)
    intensity = 1.811 * flow / (area * math.sqrt(rise))
    energy = critical + (flow / water(critical)[0]) ** 2 / (2 * G)
    ratio = c * intensity**2 + y if intensity >= 4 else energy / rise + k * intensity**m
    inlet = rise * (ratio - 0.5 * crossing.fall / crossing.length)

    radius = area / (math.pi * rise if is_pipe else 2 * (size["width"] + rise))
    losses = 1.5 + 19.63 * 0.012**2 * crossing.length / radius**1.33
    leaving = max((critical + rise) / 2 - crossing.fall, crossing.tailwater or -math.inf)
    return max(inlet, leaving + losses * (flow / area) ** 2 / (2 * G))


def headwater(crossing: Crossing, cell: float) -> float:
    """The steady depth of a pond that drains through the culvert."""
    pond, width, length = 20.0, 20.0, crossing.length
    x = (np.arange(round((2 * pond + length) / cell)) + 0.5) * cell
    # Without a tailwater the ground drops away, and the outlet is free.
    below = -crossing.fall - (0 if crossing.tailwater else 2)
    ground = np.select([x < pond, x < pond + length], [0, 10], below)
    level = np.where(x < pond, crossing.tailwater or 0, crossing.tailwater or below)
    rows, duration = round(width / cell), 4 * pond * width * 2 / crossing.discharge
    line = [(pond - 0.1, width / 2), (pond + length + 0.1, width / 2)]
    east = Series.constant(crossing.tailwater, 1) if crossing.tailwater else "critical"
    site = Scenario(
        np.tile(ground, (rows, 1)),
        duration,
        cell_size=cell,
        initial_depth=np.tile(np.maximum(level - ground, 0), (rows, 1)),
        inflows=[Inflow(shapely.box(0, 0, 10, width), Series.constant(crossing.discharge, 1e6))],
        culverts=[Culvert(line, inverts=(0, -crossing.fall), **crossing.size)],
        boundary={"west": "closed", "north": "closed", "south": "closed", "east": east},
    )
    return float(simulate(site, workers=1).final_depth[:, x < pond].mean())


SOILS = (50, 20), (100, 90), (10, 20)  # mm/h of rain and of infiltration


def runoff(rain: float, infiltration: float) -> tuple[float, float]:
    """The steady discharge from a sloping plane, modelled and exact, in m³/s. Rates are mm/h."""
    cell, (rows, columns) = 2.0, (6, 50)
    site = Scenario(
        np.tile(-0.02 * cell * np.arange(columns), (rows, 1)),
        3600,
        cell_size=cell,
        rain=rain,
        infiltration=infiltration,
        boundary={"west": "closed", "north": "closed", "south": "closed"},
        gauges=[Gauge("Foot", [(columns * cell, 0), (columns * cell, rows * cell)])],
    )
    exact = max(rain - infiltration, 0) / 3.6e6 * rows * columns * cell**2
    return float(simulate(site, workers=1).gauges["Foot"].values[-1]), exact


def river_levee(cell: float, duration: float = 1800) -> Scenario:
    """A river that rises over the slanting levee of a closed polder to its north."""
    y, x = (np.indices((round(200 / cell), round(400 / cell))) + 0.5) * cell
    y = 200 - y
    return Scenario(
        0.001 * (400 - x) + 1.0 * np.clip((y - 30) / 20, 0, 1),
        duration,
        cell_size=cell,
        manning=0.03,
        inflows=[Inflow(shapely.box(0, 0, 20, 30), Series([0, 600, 1200, 1800], [0, 250, 250, 0]))],
        boundary={"west": "closed", "north": "closed", "south": "closed"},
        defences=[shapely.LineString(POLDER)],
    )


POLDER = [
    (60, 200, 4.0),
    (60, 110, 4.0),
    (100, 100, 2.2),
    (300, 60, 2.0),
    (340, 70, 4.0),
    (340, 200, 4.0),
]


def polder_volume(flood: Flood, depth: np.ndarray) -> float:
    """The m³ behind the levee of `river_levee`, in a map of depths."""
    grid = flood.grid
    rows, columns = np.indices(grid.shape)
    behind = shapely.contains_xy(shapely.Polygon(POLDER), grid.x(columns), grid.y(rows))
    return float(depth[behind].sum()) * grid.cell_area
