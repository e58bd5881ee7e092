"""Reading through GDAL, and the two formats that need little else: GeoPackage and FlatGeobuf.

GDAL picks a driver by a file's name and first bytes. It is given copies under plain names, whose
first bytes have been checked, so no other driver can claim them and no sidecar is in reach.
"""

import re
import shutil
import sqlite3
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import shapely

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files.crs import checked_crs
from ofmp_core.files.folder import sidecar
from ofmp_core.files.text import read_start
from ofmp_core.files.vectors.features import Features, check_count, chosen_layer

GEOPACKAGE_START, FLATGEOBUF_START = b"SQLite format 3\0", b"fgb\x03fgb"
_LINKING_TAG = re.compile(
    rb"(?i)<(?:ogr\w*datasource|(?:\w{1,20}:)?wfs_capabilities)|gdal_streamed"
)
BYTES_A_VERTEX = 40  # x, y, z and m, and a share of the record around them


def read_geopackage(
    path: Path, crs: str | None, layer: str | None, limit: int, dimension: int
) -> Features:
    with TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True) as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "layers.gpkg")))
        if log := sidecar(path, "-wal"):  # edits that a GIS, still open, has not merged in yet
            shutil.copyfile(log, f"{copy}-wal")
        try:
            with closing(sqlite3.connect(copy)) as database:
                layer = _chosen_layer(path.name, database, layer, limit, dimension)
        except (sqlite3.Error, UnicodeError):
            raise damaged(path.name) from None
        return read_with_gdal(path.name, copy, crs, limit, layer=layer)


def _chosen_layer(
    name: str, database: sqlite3.Connection, layer: str | None, limit: int, dimension: int
) -> str:
    if read_start(Path(database.execute("PRAGMA database_list").fetchone()[2]), 70)[68:] != b"GP":
        raise damaged(name)
    schema = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
    # A view or a virtual table runs the file's own SQL, which GDAL lets open other files.
    tables = {table for kind, table, page, _ in schema if kind == "table" and page}
    for kind, table, page, sql in schema:
        index = (
            str(sql)
            .replace('"', "")
            .lower()
            .startswith(f"create virtual table {table} using rtree(".lower())
        )
        core = kind == "view" and str(table).lower().startswith(("gpkg", "rtree"))
        if core or (kind == "table" and not page and not index):
            raise InputError(f"{name} holds a virtual table. Export the layer to a new GeoPackage.")
    rows = database.execute(
        "SELECT table_name, column_name, geometry_type_name FROM gpkg_geometry_columns"
    )
    layers = {table: (column, str(kind).upper()) for table, column, kind in rows if table in tables}
    kinds = {table: kind for table, (_, kind) in layers.items()}
    layer = chosen_layer(name, list(layers) if layer else suited(kinds, dimension), layer)
    table, column = ('"' + str(word).replace('"', '""') + '"' for word in (layer, layers[layer][0]))
    count, size = database.execute(
        f"SELECT count(*), total(length({column})) FROM {table}"
    ).fetchone()
    check_count(name, count, limit)
    check_count(name, int(size) // BYTES_A_VERTEX, limits.MAX_VERTICES, "vertices or more")
    return layer


def suited(kinds: Mapping[str, str], dimension: int) -> list[str]:
    """The layers whose kind of shape may be of `dimension`, or else all."""
    others = "POINT|" + ("STRING|CURVE$" if dimension == 2 else "POLYGON|SURFACE")
    return [n for n, kind in kinds.items() if not re.search(others, kind.upper())] or list(kinds)


def read_flatgeobuf(path: Path, crs: str | None, limit: int) -> Features:
    vertices = path.stat().st_size // BYTES_A_VERTEX
    check_count(path.name, vertices, limits.MAX_VERTICES, "vertices or more")
    check_unmistakable(path.name, path)
    with TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True) as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "layer.fgb")))
        return read_with_gdal(path.name, copy, crs, limit)


def check_unmistakable(name: str, path: Path) -> None:
    """The drivers that follow links claim any file that has their tag anywhere near its start."""
    if _LINKING_TAG.search(read_start(path, 1_000_000)):
        raise InputError(f"{name} points to other files. Export the shapes to a GeoPackage.")


def read_with_gdal(
    name: str, copy: Path, crs: str | None, limit: int, **options: str | None
) -> Features:
    import pyogrio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about heights and rings, which are dealt with later
            promised = pyogrio.read_info(copy, force_feature_count=True, **options)["features"]
            check_count(name, promised, limit)
            details, _, geometry, columns = pyogrio.raw.read(
                copy, datetime_as_string=True, **options
            )
            shapes = shapely.from_wkb(geometry, on_invalid="fix")
    except InputError:
        raise
    except (RuntimeError, ValueError, TypeError, IndexError, shapely.errors.ShapelyError):
        raise damaged(name) from None
    if geometry is None or not (abs(shapely.get_coordinates(shapes)) < 1e12).all():
        raise damaged(name)
    flat = shapely.has_z(shapes) & (shapely.get_dimensions(shapes) != 1)
    shapes[flat] = shapely.force_2d(shapes[flat])
    values = {str(field): c.tolist() for field, c in zip(details["fields"], columns, strict=True)}
    properties = [{key: column[k] for key, column in values.items()} for k in range(len(shapes))]
    if crs is None and details["crs"] and "Undefined" not in details["crs"][:40]:
        crs = checked_crs(details["crs"], name)
    return Features(name, shapes, properties, crs)


def damaged(name: str) -> InputError:
    return InputError(f"{name} is cut short or damaged. Copy it again, or export it from a GIS.")
