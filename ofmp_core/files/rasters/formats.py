"""The formats of raster that are read, told by their content."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ofmp_core.errors import InputError
from ofmp_core.files.rasters.ascii_grid import is_ascii_grid, open_ascii_grid
from ofmp_core.files.rasters.binary_grid import is_binary_grid, open_binary_grid
from ofmp_core.files.rasters.erdas import check_self_contained, is_erdas
from ofmp_core.files.rasters.geotiff import is_tiff, open_with_gdal
from ofmp_core.files.rasters.keys import RasterKeys
from ofmp_core.files.rasters.raster import Raster
from ofmp_core.files.rasters.xyz import is_xyz, open_xyz


def is_raster(path: Path) -> bool:
    """Whether a file is one beyond doubt. Any table of three numbers could be XYZ."""
    if path.suffix.lower() == ".xyz":
        return is_xyz(path)
    return is_tiff(path) or is_erdas(path) or is_binary_grid(path) or is_ascii_grid(path)


@contextmanager
def opened(path: Path, keys: RasterKeys) -> Iterator[Raster]:
    if is_tiff(path):
        with open_with_gdal(path, keys, "GTiff") as raster:
            yield raster
    elif is_erdas(path):
        check_self_contained(path)
        with open_with_gdal(path, keys, "HFA") as raster:
            yield raster
    elif path.suffix.lower() == ".hdr":
        raise InputError(f"{path.name} is only a header. Name the .flt or .bil file beside it.")
    elif is_ascii_grid(path):
        yield open_ascii_grid(path, keys)
    elif is_binary_grid(path):
        yield open_binary_grid(path, keys)
    elif is_xyz(path):
        yield open_xyz(path, keys)
    else:
        raise InputError(
            f"{path.name} is neither a GeoTIFF nor an Esri ASCII grid, nor .img, .flt, .bil or "
            "XYZ. Export it as a GeoTIFF."
        )
