"""A visitor's own georeferenced picture, laid on the terrain."""

import base64
import io
import warnings
from collections.abc import Sequence
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from PIL import Image
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning
from rasterio.io import DatasetReader, MemoryFile

from ofmp_core import InputError
from ofmp_core.frontend.files import (
    GDAL_ERRORS,
    RasterKeys,
    apply,
    auxiliary_transform,
    sidecar_crs,
    transformed,
    world_transform,
)
from ofmp_dashboard.map.paths import SIDE, Frame

MOST_PIXELS = 100_000_000  # read from the file
LONGEST_SIDE = 3000  # pixels sent to the browser
_PATCHES = 8  # along each side: within one, a change of CRS is as good as linear
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}
_WORLD_FILES = (".tfw", ".pgw", ".jgw", ".wld")
_SEALED = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}


def laid_on(frame: Frame, files: Sequence[Path]) -> dict[str, Any]:
    """The picture among `files` as a backdrop. With no CRS, it is taken to be in the terrain's."""
    pictures = [path for path in files if path.suffix.lower() in _DRIVERS]
    if len(pictures) != 1:
        raise InputError("Pick one GeoTIFF, PNG or JPEG, together with its world file if any.")
    (path,) = pictures
    for other in files:
        if other.suffix.lower() in _WORLD_FILES:
            other.replace(path.with_suffix(".wld"))
    try:
        with (
            rasterio.Env(**_SEALED),
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            MemoryFile(path.read_bytes()) as file,
            file.open(driver=_DRIVERS[path.suffix.lower()]) as dataset,
        ):
            image = _warped(path, dataset, frame)
    except GDAL_ERRORS:
        raise InputError(f"{path.name} is damaged, or not what its name says.") from None
    image.save(stream := io.BytesIO(), "WEBP", quality=80, method=0)
    url = "data:image/webp;base64," + base64.b64encode(stream.getvalue()).decode()
    extent = frame.extent()
    piece = {"url": url, "matrix": [extent["width"], 0, 0, extent["height"], 0, 0]}
    return {"pieces": [piece], "credit": path.name}


def _warped(path: Path, dataset: DatasetReader, frame: Frame) -> Image.Image:
    transform: Affine | None = dataset.transform
    if dataset.transform.is_identity:
        transform = auxiliary_transform(path) or world_transform(path)
    if transform is None or transform.is_degenerate:
        raise InputError(
            f"{path.name} does not say where it lies. Pick its world file (.pgw, .jgw or .tfw) "
            "together with it, or export it from a GIS as a GeoTIFF."
        )
    crs = sidecar_crs(
        path, RasterKeys(file=path.name), (dataset.crs and dataset.crs.to_wkt()) or None
    )
    grid, steps = frame.grid, np.linspace(0, 1, _PATCHES + 1)
    x, y = np.meshgrid(
        grid.west + steps * (grid.east - grid.west), grid.north - steps * (grid.north - grid.south)
    )
    points = transformed(np.column_stack([x.ravel(), y.ravel()]), grid.crs, crs)
    nodes = np.column_stack(apply(~transform, *points.T))  # in the picture's columns and rows
    size = dataset.width, dataset.height
    first, last = np.floor(nodes.min(0)).clip(0, size), np.ceil(nodes.max(0)).clip(0, size)
    if not (last > first).all():
        raise InputError(
            f"{path.name} lies off the terrain ({grid.describe_extent()}). "
            "Check its coordinates, or pick its .prj together with it."
        )
    if np.prod(last - first) > MOST_PIXELS:
        raise InputError(
            f"{path.name} has over {MOST_PIXELS // 10**6} million pixels on this terrain. "
            "Export it with larger pixels."
        )
    source = _colours(dataset, ((int(first[1]), int(last[1])), (int(first[0]), int(last[0]))))
    span = float(np.ptp(nodes, axis=0).max())
    shrink = max(int(span / LONGEST_SIDE), 1)
    nodes = ((nodes - first) / shrink).reshape(_PATCHES + 1, _PATCHES + 1, 2)
    extent, longest = frame.extent(), np.clip(2 * span, SIDE, LONGEST_SIDE)
    width, height = (
        _PATCHES * max(round(extent[side] / SIDE * longest / _PATCHES), 1)
        for side in ("width", "height")
    )
    xs, ys = (steps * width).round().astype(int), (steps * height).round().astype(int)
    mesh = [
        ((xs[j], ys[i], xs[n], ys[m]), nodes[[i, m, m, i], [j, j, n, n]].ravel().tolist())
        for (i, m), (j, n) in product(pairwise(range(_PATCHES + 1)), repeat=2)
    ]
    return source.reduce(shrink).transform(
        (width, height), Image.Transform.MESH, mesh, Image.Resampling.BILINEAR
    )


def _colours(dataset: DatasetReader, window: Any) -> Image.Image:
    if dataset.colorinterp[0] == ColorInterp.palette:
        table, classes = dataset.colormap(1), dataset.read(1, window=window)
        colours = [table.get(k, (0, 0, 0, 0)) for k in range(int(classes.max()) + 1)]
        return Image.fromarray(np.array(colours, np.uint8)[classes])
    bands = dataset.read([1, 2, 3] if dataset.count >= 3 else [1], window=window)
    opacity = dataset.dataset_mask(window=window).astype(np.uint8)
    if bands.dtype != np.uint8:
        bands = _stretched(bands, opacity > 0)
    return Image.fromarray(np.dstack([*np.broadcast_to(bands, (3, *opacity.shape)), opacity]))


def _stretched(bands: NDArray[Any], known: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """Satellite pictures have more than 256 levels, and use few of them."""
    sample = bands[:, known & np.isfinite(bands).all(0)]
    low, high = np.percentile(sample, [2, 98]) if sample.size else (0, 1)
    levels = (np.nan_to_num(bands.astype(np.float32)) - low) * (255 / ((high - low) or 1))
    return np.asarray(levels.clip(0, 255), np.uint8)
