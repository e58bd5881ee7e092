"""How loading scales with the size of each kind of file, and what many assets cost a search."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyogrio
import shapely
import tomli_w

from benchmarks.reporting import machine, print_table
from ofmp_core import Asset, InputError, load_scenario, optimize
from ofmp_core.files.crs import LONLAT, reprojected
from ofmp_core.files.rasters.geotiff import geotiff_bytes
from ofmp_core.site.grid import Grid

CRS, WEST, SOUTH, SIDE = "EPSG:27700", 480_000, 480_000, 2000
Keys = dict[str, Any]
Rows = Iterator[tuple[str, ...]]


def hills(cells: int) -> np.ndarray:
    side = round(cells**0.5)
    wave = np.sin(np.linspace(0, 9, side))
    noise = np.random.default_rng(0).random((side, side))
    return (50 + 10 * np.outer(wave, wave) + noise).astype(np.float32)


def geotiff(folder: Path, cells: int, crs: str = CRS, **keys: Any) -> Keys:
    levels = hills(cells)
    west, south, extent = (-1, 54, 0.02) if crs == LONLAT else (WEST, SOUTH, SIDE)
    size = extent / len(levels)
    grid = Grid(*levels.shape, size, size, west, south, crs)
    (folder / "terrain.tif").write_bytes(geotiff_bytes(levels, grid))
    return {"terrain": "terrain.tif", **keys}


def ascii_grid(folder: Path, cells: int) -> Keys:
    levels = hills(cells)
    header = f"ncols {len(levels)}\nnrows {len(levels)}\nxllcorner 0\nyllcorner 0\ncellsize 1"
    np.savetxt(folder / "terrain.asc", levels, "%.2f", header=header, comments="")
    return {"terrain": "terrain.asc"}


def tiles(folder: Path, count: int) -> Keys:
    """Rows of ten tiles, cropped to the corner where four of them meet."""
    levels = hills(250_000)
    side = len(levels)
    for k in range(count):
        grid = Grid(side, side, 1, 1, WEST + k % 10 * side, SOUTH + k // 10 * side, CRS)
        (folder / f"{k}.tif").write_bytes(geotiff_bytes(levels, grid))
    x, y = WEST + side, SOUTH + side
    return {"terrain": "*.tif", "crop": [x - 100, y - 100, x + 100, y + 100]}


def footprints(folder: Path, count: int, name: str) -> Keys:
    x, y = np.random.default_rng(0).uniform(0, SIDE - 10, (2, count)) + [[WEST], [SOUTH]]  # noqa: RUF005
    shapes = shapely.to_wkb(reprojected(shapely.box(x, y, x + 8, y + 6), CRS, LONLAT))
    names = np.array([f"House {k}" for k in range(count)], dtype=object)
    pyogrio.raw.write(folder / name, shapes, [names], ["name"], crs=LONLAT, geometry_type="Polygon")
    return geotiff(folder, 100) | {"assets": name}


def rain(folder: Path, rows: int) -> Keys:
    times = np.datetime64("2024-01-01T00:00:00") + 60 * np.arange(rows)
    lines = [f"{moment};{k % 50},5\n" for k, moment in enumerate(times)]
    (folder / "rain.csv").write_text("Time;Rain (mm/h)\n" + "".join(lines))
    return geotiff(folder, 100) | {"rain": "rain.csv"}


def seconds_to_load(write: Callable[[Path], Keys], refused: bool = False) -> float:
    """The quickest of three."""
    with TemporaryDirectory() as name:
        path = Path(name, "scenario.toml")
        path.write_text(tomli_w.dumps(write(path.parent) | {"duration": 60}))
        times = []
        for _ in range(3):
            start, loaded = time.perf_counter(), None
            with suppress(*[InputError] * refused):
                loaded = load_scenario(path)
            times.append(time.perf_counter() - start)
            assert (loaded is None) == refused
        return min(times)


def growth() -> Rows:
    cases: list[tuple[str, int, Callable[..., Keys]]] = [
        ("GeoTIFF, cells", 1_000_000, geotiff),
        ("GeoTIFF coarsened on reading, cells", 3_000_000, partial(geotiff, cell_size=10)),
        ("GeoTIFF in degrees, cells", 400_000, partial(geotiff, crs=LONLAT)),
        ("Esri ASCII, cells", 400_000, ascii_grid),
        ("A crop of 200 × 200 cells, from tiles", 20, tiles),
        ("GeoJSON, features", 3_000, partial(footprints, name="assets.geojson")),
        ("GeoPackage, features", 3_000, partial(footprints, name="assets.gpkg")),
        ("Shapefile, features", 3_000, partial(footprints, name="assets.shp")),
        ("CSV with timestamps, rows", 10_000, rain),
    ]
    for label, size, write in cases:
        small, large = (
            seconds_to_load(lambda folder: write(folder, count))  # noqa: B023
            for count in (size, 10 * size)
        )
        yield f"{label}: {size:,}", f"{small:.2f} s", f"{large:.2f} s", f"{large / small:.1f}"


def refusal() -> Rows:
    too_large = seconds_to_load(partial(geotiff, cells=26_000_000), refused=True)
    share = too_large / seconds_to_load(partial(geotiff, cells=2_600_000))
    what = "Refusing 26 million cells, against loading a tenth of them"
    yield what, f"{share:.2f}"


def many_assets() -> Rows:
    """The same ground is protected in both searches: whole, and cut into small footprints."""
    whole = load_scenario("jacksboro")
    pieces = []
    for asset in whole.assets:
        west, south, east, north = asset.geometry.bounds
        x, y = np.meshgrid(np.linspace(west, east, 33), np.linspace(south, north, 33))
        boxes = shapely.box(x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]).ravel()
        pieces += list(boxes[shapely.contains(asset.geometry.buffer(0.01), boxes)])
    cut = whole.replace(assets=[Asset(f"House {k}", box) for k, box in enumerate(pieces)])
    optimize(whole, simulations=2)  # so that neither search pays for starting up
    few, many = (optimize(scenario, simulations=100).seconds for scenario in (whole, cut))
    what = f"A search with {len(pieces):,} footprints, against {len(whole.assets)} assets"
    yield what, f"{many / few:.2f}"


def main() -> None:
    print(f"{machine()}\n")
    print_table(["file", "load", "ten times the size", "ratio"], growth())
    print_table(["time of", "ratio"], [*refusal(), *many_assets()])


if __name__ == "__main__":
    main()
