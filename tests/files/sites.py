"""A small made-up site, written as clean files that the tests then vary."""

import json
import zipfile

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
import tomli_w
from affine import Affine
from shapely.geometry import mapping

from ofmp_core import InputError, load_scenario

WEST, SOUTH, CELL, ROWS, COLUMNS = 480_000, 482_000, 10, 30, 40
NORTH, EAST = SOUTH + ROWS * CELL, WEST + COLUMNS * CELL
CRS = "EPSG:27700"
TRANSFORM = Affine(CELL, 0, WEST, 0, -CELL, NORTH)
MILL = shapely.box(WEST + 100, SOUTH + 50, WEST + 140, SOUTH + 80)
FARM = shapely.box(WEST + 250, SOUTH + 200, WEST + 270, SOUTH + 240)
INFLOW = {"x": WEST + 205, "y": SOUTH + 255}


def level(x, y):
    """A tilted plane, so that any flip or shift shows and any resampling has an exact answer."""
    return 20 + (x - WEST) * 0.1 + (y - SOUTH) * 0.2


def centres(transform, rows, columns):
    column, row = np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    a, b, c, d, e, f = tuple(transform)[:6]
    return a * column + b * row + c, d * column + e * row + f


GROUND = np.round(level(*centres(TRANSFORM, ROWS, COLUMNS)), 6)


def moved(shape, source, target):
    """Reprojected by pyproj, which the readers do not use for this."""
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(shape, transformer.transform, interleaved=False)


def write_tiff(path, values=GROUND, transform=TRANSFORM, crs=CRS, then=None, **profile):
    bands = values.reshape(-1, *values.shape[-2:])
    count, height, width = bands.shape
    profile |= {"count": count, "height": height, "width": width, "dtype": values.dtype}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **profile) as file:
        if then:
            then(file)
        file.write(bands)
    return path.name


def ascii_grid(values=GROUND, extra=""):
    header = (
        f"ncols {COLUMNS}\nnrows {ROWS}\nxllcorner {WEST}\nyllcorner {SOUTH}\ncellsize {CELL}\n"
    )
    return header + extra + "".join(" ".join(f"{v:g}" for v in row) + "\n" for row in values)


def write_geojson(path, features, crs="EPSG:4326", **members):
    listed = [
        {"type": "Feature", "properties": properties, "geometry": mapping(moved(shape, CRS, crs))}
        for shape, properties in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed, **members}))
    return path.name


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def load(folder, **keys):
    """The scenario with these keys, on the clean terrain unless they name another."""
    if "terrain" not in keys:
        keys["terrain"] = write_tiff(folder / "clean.tif")
    (folder / "scenario.toml").write_text(tomli_w.dumps({"duration": 600} | keys), "utf-8")
    return load_scenario(folder / "scenario.toml")


def refusal(folder, **keys):
    with pytest.raises(InputError) as caught:
        load(folder, **keys)
    return str(caught.value)
