"""Opening a vector file by what it holds, whatever it is called."""

from pathlib import Path

from ofmp_core.errors import InputError
from ofmp_core.files import archive
from ofmp_core.files.crs import checked_crs
from ofmp_core.files.text import encoding_of, read_start
from ofmp_core.files.vectors import gis_files
from ofmp_core.files.vectors.features import Features
from ofmp_core.files.vectors.geojson import read_geojson
from ofmp_core.files.vectors.keys import VectorKeys

SUFFIXES = (".geojson", ".json", ".gpkg", ".shp")


def read_features(path: Path, keys: VectorKeys, limit: int, dimension: int = 2) -> Features:
    """The features of a file, or of the one that a zip holds, if there are at most `limit`.

    Of several layers, only those of `dimension` (1 for lines, 2 for areas) are considered.
    """
    crs = checked_crs(keys.crs, path.name) if keys.crs else None
    if not archive.is_zip(path):
        return _read(path, crs, keys.layer, limit, dimension)
    with archive.unpacked(path) as folder:
        found = archive.files_in(folder, ".shp") or archive.files_in(folder, *SUFFIXES)
        if len(found) == 1:
            return _read(found[0], crs, keys.layer, limit, dimension)
        files = {file.relative_to(folder).with_suffix("").as_posix(): file for file in found}
        chosen = gis_files.chosen_layer(path.name, list(files), keys.layer)
        return _read(files[chosen], crs, None, limit, dimension)


def _read(path: Path, crs: str | None, layer: str | None, limit: int, dimension: int) -> Features:
    start = read_start(path, 4096)
    if start.startswith(gis_files.GEOPACKAGE_START):
        return gis_files.read_geopackage(path, crs, layer, limit, dimension)
    if start.startswith(gis_files.SHAPEFILE_START):
        return gis_files.read_shapefile(path, crs, limit)
    if start.decode(encoding_of(start), errors="ignore").lstrip("\ufeff \t\r\n")[:1] in ("{", "["):
        return read_geojson(path, crs, limit)
    raise InputError(
        f"{path.name} is not GeoJSON, a GeoPackage or a Shapefile. Export it as one of them."
    )
