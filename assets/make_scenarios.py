"""Write the rasters and asset outlines of the built-in scenarios: python assets/make_scenarios.py

The scenario.toml files and the hydrographs beside them are edited directly.
"""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
from rasterio.transform import from_origin
from shapely.affinity import rotate

from ofmp_core.site.grid import Grid

FOLDER = Path(__file__).parent / "scenarios"
Field = NDArray[np.float64]


def centres(grid: Grid) -> tuple[Field, Field]:
    x, y = np.meshgrid(grid.x(np.arange(grid.columns)), grid.y(np.arange(grid.rows)))
    return x, y


def plot(x: float, y: float, width: float, height: float, turn: float = 0) -> shapely.Polygon:
    """A rectangle about (x, y), turned anticlockwise by `turn` degrees."""
    return rotate(shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2), turn)


def write(name: str, grid: Grid, assets: Mapping[str, shapely.Polygon], **rasters: Field) -> None:
    folder = FOLDER / name
    folder.mkdir(exist_ok=True)
    for stem, values in rasters.items():
        with rasterio.open(
            folder / f"{stem}.tif",
            "w",
            driver="GTiff",
            width=grid.columns,
            height=grid.rows,
            count=1,
            dtype="float32",
            crs=grid.crs,
            transform=from_origin(grid.west, grid.north, grid.dx, grid.dy),
            compress="deflate",
        ) as raster:
            raster.write(values.round(3).astype(np.float32), 1)
    features = [
        {
            "type": "Feature",
            "properties": {"name": label},
            "geometry": shapely.transform(outline, lambda xy: xy.round(6)).__geo_interface__,
        }
        for label, outline in assets.items()
    ]
    rows = ",\n".join(json.dumps(feature) for feature in features)
    text = f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'
    (folder / "assets.geojson").write_text(text, encoding="utf-8")


# The six small scenarios share the grid of section 4.3 of Tasseff et al. (2019).
SMALL = Grid(rows=64, columns=64, dx=1, dy=1, west=0, south=0)
X, Y = centres(SMALL)


def pond(x: float, y: float, radius: float, depth: float = 1.0) -> Field:
    return depth * (np.hypot(X - x, Y - y) <= radius)


def banks(*lines: list[tuple[float, float]], height: float = 1.5) -> Field:
    """Flat ground with banks along these lines: a crest 2 m wide, and steep sides."""
    distance = shapely.distance(shapely.MultiLineString(lines), shapely.points(X, Y))
    return height * np.clip(2 - distance, 0, 1)


def one_house() -> None:
    across = Y - 32 - 3 * np.sin((X - 14) / 11)
    terrain = 0.01 * (64 - X) + 1.6 * (1 - np.exp(-((np.abs(across) / 23) ** 3)))
    write(
        "one-house",
        SMALL,
        {"House": plot(46, 33, 8, 8)},
        terrain=terrain,
        initial_depth=pond(13, 32, 9),
    )


def two_houses() -> None:
    assets = {"Near house": plot(37, 46, 6, 6), "Far house": plot(50, 20, 8, 8)}
    write("two-houses", SMALL, assets, terrain=np.zeros_like(X), initial_depth=pond(18, 30, 10))


def three_houses() -> None:
    assets = {
        "North house": plot(33, 55, 8, 6),
        "East house": plot(53, 22, 6, 8),
        "West house": plot(11, 16, 7, 7),
    }
    write("three-houses", SMALL, assets, terrain=np.zeros_like(X), initial_depth=pond(31, 32, 9))


def gaps() -> None:
    terrain = banks(
        [(33, -2), (33, 5)],
        [(33, 14), (33, 24)],
        [(33, 40), (33, 46)],
        [(33, 55), (33, 58)],
    )
    assets = {"Farm": plot(51, 47, 8, 8), "Barn": plot(49, 17, 7, 9)}
    write("gaps", SMALL, assets, terrain=terrain, initial_depth=pond(16, 32, 10))


def corridor() -> None:
    terrain = banks(
        [(30, 44), (4, 44), (4, 20), (24, 20)],
        [(33, 20), (44, 20)],
        [(39, 44), (48, 44)],
    )
    assets = {
        "Mill": plot(56, 32, 6, 10),
        "Cottage": plot(36, 55, 8, 6),
        "Workshop": plot(28, 9, 9, 6),
    }
    write("corridor", SMALL, assets, terrain=terrain, initial_depth=pond(16, 32, 9))


def village() -> None:
    terrain = banks([(27, 44), (31, 37)], [(29, 22), (25, 15)], [(45, 37), (52, 37)])
    assets = {
        "School": plot(42, 28, 8, 6),
        "Church": plot(56, 45, 5, 9),
        "Inn": plot(37, 49, 6, 6, 25),
        "Shop": plot(52, 15, 6, 5),
        "Cottages": plot(20, 56, 10, 4),
        "Smithy": plot(13, 9, 6, 5, -20),
    }
    water = pond(13, 33, 10) + pond(37, 9, 5)
    write("village", SMALL, assets, terrain=terrain, initial_depth=water)


if __name__ == "__main__":
    for make in (one_house, two_houses, three_houses, gaps, corridor, village):
        make()
