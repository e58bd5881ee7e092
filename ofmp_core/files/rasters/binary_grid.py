"""Esri's binary grids: bare numbers in a .flt or .bil file, described by a .hdr beside it.

GDAL finds the header only if it may look for every other sidecar too, so it is not used.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from affine import Affine

from ofmp_core.errors import InputError, excerpt
from ofmp_core.files.folder import sidecar
from ofmp_core.files.rasters import sidecars
from ofmp_core.files.rasters.ascii_grid import placement
from ofmp_core.files.rasters.keys import RasterKeys
from ofmp_core.files.rasters.raster import STRIP_CELLS, Cells, Raster, without
from ofmp_core.files.text import read_text

_LIMIT = 100_000  # bytes of a header
_NUMBERS = ("ncols", "nrows", "cellsize", "xdim", "ydim", "ulxmap", "ulymap", "nbits", "nbands")
_NUMBERS_TOO = ("xll", "yll", "nodata", "skipbytes", "totalrowbytes")
_ALIASES = {"xdim": "dx", "ydim": "dy", "nodata": "nodata_value"}


def is_binary_grid(path: Path) -> bool:
    return path.suffix.lower() in (".flt", ".bil")


def open_binary_grid(path: Path, keys: RasterKeys) -> Raster:
    if (file := sidecar(path, ".hdr")) is None:
        raise InputError(f"{path.name} lacks its .hdr file. Keep the two together, or zip them.")
    lines = (line.split() for line in read_text(file, _LIMIT).lower().split("\n"))
    words = {line[0]: line[1] for line in lines if len(line) > 1}
    header = _numbers(file.name, words)
    centred = {"xllcenter": header.get("ulxmap"), "yllcenter": header.get("ulymap")}
    header |= {key: value for key, value in centred.items() if value is not None}
    height, width, transform = placement(file.name, header)
    if "ulymap" in header:  # the centre of the top row, where `placement` took the bottom one
        a, b, c, d, e, _ = tuple(transform)[:6]
        transform = Affine(a, b, c, d, e, header["ulymap"] - e / 2)
    dtype = _type(path, words, header)
    skipped, size = header.get("skipbytes", 0), path.stat().st_size
    if header.get("nbands", 1) != 1 or skipped != 0:
        raise InputError(f"{path.name} has several bands or a preamble. Export it as a GeoTIFF.")
    if size != height * width * dtype.itemsize:
        raise InputError(
            f"{path.name} has {size:,} bytes, but {file.name} promises {width:,} × {height:,} "
            f"cells of {dtype.itemsize}. If it is cut short, copy it again."
        )
    nodata = header.get("nodata_value")

    def strips(rows: range, columns: range) -> Iterator[Cells]:
        step = max(STRIP_CELLS // width, 1)
        for top in rows[::step]:
            count, start = min(step, rows.stop - top) * width, top * width * dtype.itemsize
            cells = np.fromfile(path, dtype, count, offset=start).reshape(-1, width)
            with np.errstate(invalid="ignore"):
                yield without(cells[:, columns.start : columns.stop].astype(float), nodata)

    return Raster(
        path.name,
        height,
        width,
        transform,
        strips,
        sidecars.sidecar_crs(path, keys),
        declares_nodata=nodata is not None,
        unit=sidecars.sidecar_unit(path),
    )


def _numbers(name: str, words: dict[str, str]) -> dict[str, float]:
    header = {}
    for key, word in words.items():
        if key in _NUMBERS or key.startswith(_NUMBERS_TOO):
            try:
                header[_ALIASES.get(key, key)] = float(word.replace(",", "."))
            except ValueError:
                raise InputError(f"{name}: {key} must be a number, not {excerpt(word)}.") from None
    return header


def _type(path: Path, words: dict[str, str], header: dict[str, float]) -> np.dtype[np.generic]:
    is_flt = path.suffix.lower() == ".flt"
    pixel = words.get("pixeltype", "float" if is_flt else "unsigned")
    kind = {"f": "f", "s": "i"}.get(pixel[0], "u")
    if kind == "u" and header.get("nodata_value", 0) < 0:
        kind = "i"
    bits = header.get("nbits", 32 if kind == "f" else 8)
    if bits not in ((32, 64) if kind == "f" else (8, 16, 32)):
        raise InputError(f"{path.name} has cells of {bits:g} bits. Export it as a GeoTIFF.")
    order = ">" if words.get("byteorder", "i")[0] == "m" else "<"  # MSBFIRST, or M for Motorola
    return np.dtype(f"{order}{kind}{int(bits) // 8}")
