"""The terrain, buildings and old bank of the made-up built-in river-town."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter
from shapely.affinity import rotate

from ofmp_core.site.grid import Grid

Field = NDArray[np.float64]
GRID = Grid(rows=80, columns=128, dx=12, dy=12, west=0, south=0)
FALL = 0.0025  # of the valley, towards the east


def curve(*points: tuple[float, float]) -> shapely.LineString:
    """A smooth line through some points."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    return shapely.LineString(CubicSpline(along, points)(np.linspace(0, along[-1], 200)))


RIVER = curve(
    *[(-60, 395), (50, 398), (150, 425), (235, 405), (290, 330), (370, 285), (470, 305)],
    *[(570, 370), (675, 415), (785, 390), (880, 305), (985, 262), (1085, 290), (1165, 365)],
    *[(1270, 392), (1380, 358), (1480, 340), (1620, 345)],
)
BROOK = curve(
    *[(300, 1010), (365, 925), (450, 875), (540, 820), (595, 740), (610, 650), (650, 560)],
    *[(690, 480), (715, 415)],
)
RAILWAY = curve((1130, 1060), (1215, 720), (1250, 400), (1235, -40))
OLD_BANK = [(495, 135), (505, 250), (595, 322), (680, 362), (760, 345), (850, 255), (868, 140)]

# Each street: its line, the use of its buildings, and their frontage and depth in metres.
HOUSE, SHOP, SHED = ("residential", 14, 10), ("commercial", 17, 14), ("industrial", 38, 24)
STREETS = {
    "High Street": (curve((740, 530), (850, 490), (960, 455), (1090, 470)), *SHOP),
    "Market Street": (curve((985, 320), (980, 450), (990, 560), (1010, 640)), *HOUSE),
    "Quay Road": (curve((845, 425), (920, 388), (1000, 375), (1110, 405)), *HOUSE),
    "Church Street": (curve((730, 590), (860, 548), (980, 518), (1160, 535)), *HOUSE),
    "Hill Road": (curve((790, 640), (900, 600), (1010, 580), (1150, 595)), *HOUSE),
    "Brookside": (curve((648, 680), (672, 615), (712, 550)), *HOUSE),
    "Tanners Lane": (curve((568, 650), (585, 585), (610, 525), (605, 470)), *HOUSE),
    "Meadow Way": (curve((545, 228), (625, 280), (710, 303), (810, 235)), *HOUSE),
    "Orchard Close": (curve((560, 165), (640, 212), (715, 232), (820, 172)), *HOUSE),
    "Mill Lane": (curve((320, 420), (400, 385), (490, 400)), *HOUSE),
    "Station Yard": (curve((1310, 505), (1390, 475), (1480, 470)), *SHED),
}


def plain(x: ArrayLike) -> Field:
    """The level of the river's banks."""
    return 24 - FALL * np.asarray(x)


def rasters() -> dict[str, Field]:
    x, y = np.meshgrid(GRID.x(np.arange(GRID.columns)), GRID.y(np.arange(GRID.rows)))
    points, generator = shapely.points(x, y), np.random.default_rng(5)

    def noise(cells: float) -> Field:
        smooth = gaussian_filter(generator.normal(size=GRID.shape), cells, mode="reflect")
        return smooth / smooth.std()

    def bump(distance: Field, width: float) -> Field:
        return np.exp(-((distance / width) ** 2))

    def ramp(beyond: Field, ease: float) -> Field:
        """Zero, then rising one for one, with a rounded corner between."""
        return ease * np.logaddexp(0, beyond / ease)

    to_river, to_brook, to_railway = (shapely.distance(s, points) for s in (RIVER, BROOK, RAILWAY))
    north_foot = np.interp(x, [0, 300, 520, 760, 1200, 1560], [470, 500, 520, 620, 600, 540])
    south_foot = np.interp(
        x, [0, 300, 480, 700, 900, 1200, 1560], [320, 220, 190, 130, 190, 220, 260]
    )
    beyond = np.maximum(y - north_foot, south_foot - y) + 20 * noise(4)
    ridges = 1 + 0.2 * noise(9) - 0.14 * np.abs(noise(4))
    hills = 34 * np.tanh(ramp(gaussian_filter(beyond, 2), 12) / 380) * ridges
    terrain = plain(x) + 0.0015 * np.minimum(to_river, 260) + 0.07 * noise(4) + hills
    terrain -= 0.55 * bump(np.hypot((x - 960) / 2, y - 500), 110)  # the town lies in an old marsh

    # The brook's valley opens into a basin, and narrows to a neck above the town.
    upstream = BROOK.length - shapely.line_locate_point(BROOK, points)
    floor = plain(715) + gaussian_filter(
        np.interp(upstream, [0, 360, 640, 800], [0, 2.2, 3.4, 7]), 1
    )
    half_width = np.interp(upstream, [230, 350, 400, 500, 600, 760], [75, 12, 20, 105, 80, 5])
    sides = floor + 0.004 * to_brook + 0.14 * ramp(to_brook - gaussian_filter(half_width, 1.5), 8)
    terrain = np.where(y > 430, np.minimum(terrain, np.maximum(sides, plain(x))), terrain)
    terrain = gaussian_filter(terrain, 0.8, mode="nearest")
    terrain -= 0.7 * bump(to_brook, 13) * np.clip(to_river / 30, 0, 1)

    # The railway leaves a gap for its bridge, and a ditch drains the town through its culvert.
    terrain -= 0.45 * bump(
        shapely.distance(curve((1120, 470), (1245, 478), (1320, 420)), points), 14
    )
    rails = plain(1250) + 5 + 0.02 * ramp(np.abs(y - 400) - 200, 30)
    sides = 0.25 * ramp(to_railway - 8, 1)
    bridge = 0.6 * ramp(54 - to_river, 2)
    terrain = np.clip(terrain, rails - sides - bridge, rails + sides)  # an embankment, and cuttings
    channel = np.exp(-((to_river / 21) ** 4))
    terrain -= 1.5 * channel

    built = shapely.distance(shapely.union_all([s[0] for s in STREETS.values()]), points) < 30
    manning = np.select([channel > 0.3, built], [0.03, 0.07], 0.045)
    low_water = np.where(to_river < 25, np.maximum(plain(x) - 0.9 - terrain, 0), 0)
    return {"terrain": terrain, "manning": manning, "initial_depth": low_water}


def buildings() -> list[tuple[shapely.Polygon, dict[str, Any]]]:
    """Along both sides of each street, wherever there is room."""
    generator, found = np.random.default_rng(2), []
    taken = shapely.union_all(
        [
            RIVER.buffer(48),
            BROOK.buffer(20),
            RAILWAY.buffer(45),
            *(line.buffer(5) for line, *_ in STREETS.values()),
            shapely.LineString(OLD_BANK).buffer(20),
        ]
    )
    for street, (line, use, frontage, depth) in STREETS.items():
        stops = np.arange(frontage / 2, line.length, frontage * 1.4)
        for number, (along, side) in enumerate(((a, s) for a in stops for s in (1, -1)), 1):
            here, ahead = (np.array(line.interpolate(along + d).coords[0]) for d in (-1, 1))
            east, north = (ahead - here) / np.hypot(*(ahead - here))
            half = np.array([frontage, depth]) * generator.uniform(0.85, 1.12, 2) / 2
            centre = here + side * (7 + half[1] + generator.uniform(0, 2)) * np.array(
                [-north, east]
            )
            outline = shapely.box(*(centre - half), *(centre + half))
            outline = rotate(outline, np.arctan2(north, east), use_radians=True)
            if generator.random() > 0.05 and not outline.intersects(taken):
                taken = taken.union(outline.buffer(2))
                outline = shapely.transform(outline, lambda points: points.round(1))
                found.append((outline, {"name": f"{number} {street}", "use": use}))
    return found


def old_bank() -> shapely.LineString:
    return shapely.LineString([(x, y, round(float(plain(x)) + 0.85, 2)) for x, y in OLD_BANK])
