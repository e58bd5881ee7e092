"""GeoPackage and Shapefile, through GDAL.

GDAL picks a driver by a file's name and first bytes. It is given copies under plain names, whose
first bytes have been checked, so no other driver can claim them and no sidecar is in reach.
"""

import shutil
import sqlite3
import struct
import warnings
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import shapely

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.crs import checked_crs
from ofmp_core.files.folder import sidecar
from ofmp_core.files.text import decoded, read_start, read_text
from ofmp_core.files.vectors.features import Features, check_count

GEOPACKAGE_START, SHAPEFILE_START = b"SQLite format 3\0", b"\0\0\x27\x0a"
_BYTES_A_VERTEX = 40  # x, y, z and m, and a share of the record around them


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
            raise _damaged(path.name) from None
        return _read(path.name, copy, crs, limit, layer=layer)


def _chosen_layer(
    name: str, database: sqlite3.Connection, layer: str | None, limit: int, dimension: int
) -> str:
    if read_start(Path(database.execute("PRAGMA database_list").fetchone()[2]), 70)[68:] != b"GP":
        raise _damaged(name)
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
    others = ("POINT", "STRING" if dimension == 2 else "POLYGON")
    suited = [table for table, (_, kind) in layers.items() if not kind.endswith(others)]
    layer = chosen_layer(name, list(layers) if layer else suited or list(layers), layer)
    table, column = ('"' + str(word).replace('"', '""') + '"' for word in (layer, layers[layer][0]))
    count, size = database.execute(
        f"SELECT count(*), total(length({column})) FROM {table}"
    ).fetchone()
    check_count(name, count, limit)
    check_count(name, int(size) // _BYTES_A_VERTEX, limits.MAX_VERTICES, "vertices or more")
    return layer


def chosen_layer(name: str, layers: list[str], wanted: str | None) -> str:
    if not layers:
        raise InputError(f"{name} holds no layer of shapes. Check that it is the right file.")
    matches = [layer for layer in layers if wanted is None or layer.lower() == wanted.lower()]
    if len(matches) != 1:
        cause = f"has no layer {wanted!r}" if wanted else f"has {len(layers)} layers"
        raise Ambiguity(f"{name} {cause}.", "layer", layers)
    return matches[0]


def read_shapefile(path: Path, crs: str | None, limit: int) -> Features:
    start, size = read_start(path, 100), path.stat().st_size
    if (
        len(start) < 100
        or start[:4] != SHAPEFILE_START
        or size < 2 * struct.unpack(">i", start[24:28])[0]
    ):
        raise _damaged(path.name)
    check_count(path.name, size // _BYTES_A_VERTEX, limits.MAX_VERTICES, "vertices or more")
    if crs is None and (projection := sidecar(path, ".prj")):
        text = read_text(projection, limits.MAX_SCENARIO_BYTES).strip()
        crs = checked_crs(text, projection.name) if text else None
    with TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True) as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "layer.shp")))
        for suffix in (".shx", ".dbf", ".cpg"):
            if part := sidecar(path, suffix):
                shutil.copyfile(part, copy.with_suffix(suffix))
            elif suffix != ".cpg":
                raise InputError(
                    f"{path.name} lacks its {suffix} file. A Shapefile is several files: keep the "
                    ".shp, .shx, .dbf and .prj together, or zip them."
                )
        undeclared = not copy.with_suffix(".cpg").exists() and read_start(
            copy.with_suffix(".dbf"), 30
        )[29:] in (b"\0", b"\x57")
        features = _read(path.name, copy, crs, limit, encoding="ISO-8859-1" if undeclared else None)
    for properties in features.properties if undeclared else ():
        for key, value in properties.items():
            if isinstance(value, str):
                properties[key] = decoded(value.encode("latin-1", errors="replace"))
    return features


def _read(name: str, copy: Path, crs: str | None, limit: int, **options: str | None) -> Features:
    import pyogrio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about heights and rings, which are dealt with later
            check_count(name, pyogrio.read_info(copy, **options)["features"], limit)
            details, _, geometry, columns = pyogrio.raw.read(
                copy, datetime_as_string=True, **options
            )
            shapes = shapely.from_wkb(geometry, on_invalid="fix")
    except InputError:
        raise
    except (RuntimeError, ValueError, TypeError, shapely.errors.ShapelyError):
        raise _damaged(name) from None
    if geometry is None or not (abs(shapely.get_coordinates(shapes)) < 1e12).all():
        raise _damaged(name)
    flat = shapely.has_z(shapes) & (shapely.get_dimensions(shapes) != 1)
    shapes[flat] = shapely.force_2d(shapes[flat])
    values = {str(field): c.tolist() for field, c in zip(details["fields"], columns, strict=True)}
    properties = [{key: column[k] for key, column in values.items()} for k in range(len(shapes))]
    if crs is None and details["crs"] and "Undefined" not in details["crs"][:40]:
        crs = checked_crs(details["crs"], name)
    return Features(name, shapes, properties, crs)


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is cut short or damaged. Copy it again, or export it from a GIS.")
