"""Write the rasters and shapes of the built-in scenarios: python -m assets.make_scenarios

The scenario.toml files and the hydrographs beside them are edited directly.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
import shapely
from matplotlib.cbook import get_sample_data
from numpy.typing import NDArray
from pyproj import Transformer
from rasterio.transform import Affine
from scipy.ndimage import gaussian_filter, map_coordinates
from shapely.affinity import rotate

from assets import river_town as town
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
            transform=Affine(grid.dx, 0, grid.west, 0, -grid.dy, grid.north),
            compress="deflate",
        ) as raster:
            raster.write(values.round(3).astype(np.float32), 1)
    write_shapes(folder / "assets.geojson", [(s, {"name": label}) for label, s in assets.items()])


def write_shapes(path: Path, shapes: Sequence[tuple[shapely.Geometry, Mapping[str, str]]]) -> None:
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": shapely.transform(
                shape, lambda points: points.round(6), include_z=shape.has_z
            ).__geo_interface__,
        }
        for shape, properties in shapes
    ]
    rows = ",\n".join(json.dumps(feature) for feature in features)
    path.write_text(
        f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n', encoding="utf-8"
    )


# The six small scenarios share the grid of section 4.3 of Tasseff et al. (2019).
SMALL = Grid(rows=64, columns=64, dx=1, dy=1, west=0, south=0)
X, Y = centres(SMALL)


def pond(x: float, y: float, radius: float, depth: float = 1.0) -> Field:
    return np.where(np.hypot(X - x, Y - y) <= radius, depth, 0.0)


def banks(*lines: list[tuple[float, float]], height: float = 1.5) -> Field:
    """Flat ground with banks along these lines: a crest 2 m wide, and steep sides."""
    distance = shapely.distance(shapely.MultiLineString(lines), shapely.points(X, Y))
    return height * np.clip(2 - distance, 0, 1)


def one_house() -> None:
    across = Y - 32 - 2.5 * np.sin((X - 16) / 12)
    terrain = 0.01 * (64 - X) + 1.6 * (1 - np.exp(-((np.abs(across) / 26) ** 4)))
    assets = {"House": plot(47, 33, 11, 17)}
    write("one-house", SMALL, assets, terrain=terrain, initial_depth=pond(14, 32, 11))


def two_houses() -> None:
    assets = {"Near house": plot(39, 50, 12, 12), "Far house": plot(51, 20, 13, 17)}
    write("two-houses", SMALL, assets, terrain=0 * X, initial_depth=pond(19, 30, 13))


def three_houses() -> None:
    assets = {
        "North house": plot(33, 54, 16, 8),
        "East house": plot(52, 22, 9, 15),
        "West house": plot(13, 15, 12, 11),
    }
    write("three-houses", SMALL, assets, terrain=0 * X, initial_depth=pond(31, 32, 12))


def gaps() -> None:
    terrain = banks(
        [(33, -2), (33, 2)],
        [(33, 17), (33, 21)],
        [(33, 41), (33, 44)],
        [(33, 59), (33, 66)],
    )
    assets = {
        "Farm": plot(47, 53, 12, 14),
        "House": plot(54, 31, 9, 16),
        "Barn": plot(46, 9, 12, 14),
    }
    write("gaps", SMALL, assets, terrain=terrain, initial_depth=pond(16, 32, 14))


def corridor() -> None:
    terrain = banks(
        [(26, 49), (3, 49), (3, 15), (18, 15)],
        [(31, 15), (46, 15)],
        [(39, 49), (50, 49)],
    )
    assets = {
        "Mill": plot(56, 23, 8, 11),
        "Store": plot(56, 41, 8, 9),
        "Cottage": plot(36, 57, 13, 7),
        "Workshop": plot(27, 7, 13, 7),
    }
    write("corridor", SMALL, assets, terrain=terrain, initial_depth=pond(18, 32, 13))


def village() -> None:
    terrain = banks([(29, 43), (31, 39)], [(27, 21), (25, 17)])
    assets = {
        "School": plot(41, 31, 9, 7),
        "Church": plot(54, 43, 7, 12),
        "Inn": plot(38, 53, 8, 8, 25),
        "Shop": plot(55, 19, 8, 7),
        "Cottages": plot(17, 57, 14, 5),
        "Smithy": plot(13, 10, 8, 7, -20),
    }
    water = pond(14, 35, 12) + pond(39, 11, 7)
    write("village", SMALL, assets, terrain=terrain, initial_depth=water)


def two_floods() -> None:
    assets = {"Chapel": plot(28, 26, 7, 9), "Farm": plot(36, 37, 9, 8)}
    write(
        "two-floods",
        SMALL,
        assets,
        terrain=0 * X,
        west_pond=pond(11, 49, 10),
        east_pond=pond(53, 14, 10),
    )


def valley_dam() -> None:
    """A gorge that opens onto a plain, with hills and a winding river."""
    grid = Grid(rows=112, columns=184, dx=90, dy=90, west=0, south=0)
    x, y = (metres / 1000 for metres in centres(grid))
    generator = np.random.default_rng(3)

    def noise(cells: float) -> Field:
        smooth = gaussian_filter(generator.normal(size=grid.shape), cells, mode="wrap")
        return smooth / smooth.std()

    def hill(east: float, north: float, length: float, width: float) -> Field:
        return np.exp(-(((x - east) / length) ** 2) - ((y - north) / width) ** 2)

    # Folding noise about its middle turns round humps into ridges and gullies.
    ridges = sum(cells / 12 * (1.6 - np.abs(noise(cells))) for cells in (12, 6, 3, 1.5))
    river = 5.2 + 0.55 * np.sin(x / 0.95) + 0.2 * np.sin(x / 0.43 + 1)
    across = np.abs(y - river)
    half_width = 0.12 + 3.6 / (1 + np.exp(-(x - 7) / 0.9))
    beyond = np.maximum(across - half_width * (1 + 0.12 * noise(6)), 0)
    uplands = np.tanh(beyond / 1.1) * (25 + 170 * np.exp(-x / 6))
    knolls = 22 * (hill(8.6, 6.9, 0.6, 0.4) + hill(10.6, 3.3, 0.7, 0.4) + hill(13, 7, 0.6, 0.5))
    # The gorge is too steep to hold the flood, so walls cannot simply rebuild the dam.
    plain = (
        120 - 3 * x + 300 * np.exp(-x / 1.8) + 0.35 * across + 0.45 * noise(5) + 0.12 * noise(1.5)
    )
    channel = 2.5 * np.exp(-((across / 0.16) ** 2))
    terrain = plain - channel + (uplands + knolls) * (0.55 + 0.3 * np.maximum(ridges, 0))
    assets = {
        "Old town": plot(9900, 5500, 800, 600, 10),
        "Riverside": plot(13700, 5100, 900, 500, 15),
        "Hospital": plot(11500, 6500, 500, 500),
        "Works": plot(12600, 3900, 700, 500, -10),
        "School": plot(8500, 4100, 500, 400),
    }
    write("valley-dam", grid, assets, terrain=terrain.round(2))


def jacksboro() -> None:
    """A piece of matplotlib's sample elevation model, moved from degrees to UTM zone 16 north."""
    grid = Grid(104, 104, 50, 50, west=752_400, south=4_041_600, crs="EPSG:32616")
    to_degrees = Transformer.from_crs(grid.crs, "EPSG:4326", always_xy=True)
    longitude, latitude = to_degrees.transform(*centres(grid))
    sample = np.load(str(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)))
    # The sample's "ymin" is its northern edge.
    rows = (sample["ymin"] - latitude) / sample["dy"] - 0.5
    columns = (longitude - sample["xmin"]) / sample["dx"] - 0.5
    terrain = map_coordinates(sample["elevation"].astype(float), [rows, columns], order=1)
    assets = {
        "Mill": plot(754_150, 4_045_800, 150, 250),
        "Town centre": plot(755_100, 4_043_850, 400, 250, -25),
        "School": plot(754_450, 4_043_850, 200, 200),
        "Depot": plot(755_600, 4_043_150, 250, 300),
        "Farm": plot(755_700, 4_042_500, 200, 250),
    }
    in_degrees = {
        name: shapely.transform(outline, to_degrees.transform, interleaved=False)
        for name, outline in assets.items()
    }
    write("jacksboro", grid, in_degrees, terrain=terrain.round(1))


def river_town() -> None:
    write("river-town", town.GRID, {}, **town.rasters())
    write_shapes(FOLDER / "river-town" / "assets.geojson", town.buildings())
    write_shapes(FOLDER / "river-town" / "old_bank.geojson", [(town.old_bank(), {})])


def main() -> None:
    small = (one_house, two_houses, three_houses, gaps, corridor, village)
    for make in (*small, valley_dam, jacksboro, two_floods, river_town):
        make()


if __name__ == "__main__":
    main()
