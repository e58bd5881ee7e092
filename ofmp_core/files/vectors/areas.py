"""Assets and no-build zones: polygons, repaired and placed on the terrain."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core import limits
from ofmp_core.errors import InputError, excerpt
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.crs import (
    LONLAT,
    crs_name,
    is_placed,
    lacks_datum_shift,
    reprojected,
    same_crs,
)
from ofmp_core.files.vectors.features import Features, attribute, numeric
from ofmp_core.files.vectors.keys import AssetKeys, VectorKeys
from ofmp_core.files.vectors.reader import read_features
from ofmp_core.site.assets import Asset
from ofmp_core.site.grid import Grid

Shapes = NDArray[np.object_]


def read_assets(path: Path, keys: AssetKeys, grid: Grid, notes: list[str]) -> list[Asset]:
    features = read_features(path, keys, limits.MAX_FEATURES)
    names = _names(features, keys.name_field, notes)
    shapes = _placed(features, grid, notes)
    kept = _on_map(shapes, grid)
    if not kept.all():
        count, first = int((~kept).sum()), excerpt(names[int(np.argmin(kept))])
        which = f"{first} and {count - 1:,} more lie" if count > 1 else f"{first} lies"
        if keys.off_map != "skip":
            raise Ambiguity(
                f"{features.name}: asset {which} off the terrain ({grid.describe_extent()}). "
                "Correct the file, or leave out what is off the map.",
                "off_map",
                ["skip"],
            )
        notes.append(f"Left out of {features.name}: asset {which} off the terrain.")
    assets = []
    for index in np.flatnonzero(kept):
        label, properties = f"{features.name}, feature {index + 1}", features.properties[index]
        given = {key: numeric(label, properties, key) for key in ("weight", "harmless_depth")}
        try:
            values = {key: value for key, value in given.items() if value is not None}
            assets.append(Asset(names[index], shapes[index], **values))
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    return assets


def read_zones(path: Path, keys: VectorKeys, grid: Grid, notes: list[str]) -> list[BaseGeometry]:
    shapes = _placed(read_features(path, keys, limits.MAX_FEATURES), grid, notes)
    return list(shapes[_on_map(shapes, grid)])


def _names(features: Features, field: str | None, notes: list[str]) -> list[str]:
    if "format" in features.members and not field:  # OFMP wrote them, so they need no tidying
        exact = [properties.get("name") for properties in features.properties]
        if all(isinstance(name, str) and name for name in exact) and len({*exact}) == len(exact):
            return [_encodable(str(name)) for name in exact]
    given = [attribute(properties, field or "name") for properties in features.properties]
    if field and all(name is None for name in given):
        fields = list(features.properties[0]) if given else []
        raise Ambiguity(f"{features.name} has no field {field!r}.", "name_field", fields)
    wanted = [
        f"Asset {position}" if name is None else _as_text(name)
        for position, name in enumerate(given, 1)
    ]
    if unnamed := given.count(None):
        notes.append(
            f"{unnamed:,} of the assets in {features.name} have no name, and were numbered. "
            "name_field chooses the field that names them."
        )
    taken, seen, names = set(wanted), Counter[str](), []
    for name in wanted:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            name = f"{name} ({seen[name]})"
            taken.add(name)
        names.append(name)
    if names != wanted:
        notes.append(f"Names repeat in {features.name}, so numbers were added to them.")
    return names


def _as_text(name: object) -> str:
    # GDAL reads a column of whole numbers as floats when it has gaps.
    text = f"{name:.0f}" if isinstance(name, float) and name.is_integer() else str(name)
    return _encodable(re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text).strip()) or "Asset"


def _encodable(text: str) -> str:
    """JSON can spell half a character, which no file or page could then be written with."""
    return text.encode(errors="replace").decode()


def _on_map(shapes: Shapes, grid: Grid) -> NDArray[np.bool_]:
    return shapely.intersects(shapely.box(*grid.bounds), shapes)


def _placed(features: Features, grid: Grid, notes: list[str]) -> Shapes:
    """The features as valid polygons in the grid's coordinates, at least one of them on it."""
    name, shapes = features.name, features.shapes
    if not len(shapes):
        raise InputError(f"{name} holds no features. Draw at least one polygon in it.")
    for index in np.flatnonzero(shapely.get_dimensions(shapes) != 2):
        shape = shapes[index]
        found = "has no shape" if shape is None or shape.is_empty else f"is a {shape.geom_type}"
        raise InputError(
            f"{name}, feature {index + 1} {found}, and must be a polygon. Delete it, or give it an "
            "area with a buffer in a GIS."
        )

    def landed(candidates: Shapes, crs: str | None) -> Shapes | None:
        moved = reprojected(candidates, crs, grid.crs)
        if moved is None or not _on_map(shapely.envelope(moved), grid).any():
            return None
        return moved

    crs = features.crs or (LONLAT if features.is_geojson and grid.crs else None)
    placed = landed(shapes, crs)
    degrees = bool((np.abs(shapely.total_bounds(shapes)) <= 360).all())
    if placed is None and features.crs is None and not degrees:
        crs, placed = None, landed(shapes, None)
    if placed is None:
        swapped = landed(shapely.transform(shapes, np.fliplr), crs) is not None
        raise _off_map(features, crs, grid, degrees, swapped)
    if grid.crs and crs is None:
        notes.append(f"{name} names no CRS. Its coordinates fit the terrain's, and were taken so.")
    if not same_crs(crs, grid.crs):
        for system, located in ((crs, shapes), (grid.crs, placed)):
            if lacks_datum_shift(str(system), *shapely.get_coordinates(located[0])[0]):
                notes.append(
                    f"No datum shift is known for {crs_name(str(system))}, so {name} may lie some "
                    "hundred metres off. Give that CRS by its EPSG code."
                )
    return _repaired(name, placed, notes)


def _off_map(
    features: Features, crs: str | None, grid: Grid, degrees: bool, swapped: bool
) -> InputError:
    west, south, east, north = shapely.total_bounds(features.shapes)
    cause = (
        f"Everything in {features.name} (x {west:.9g} to {east:.9g}, y {south:.9g} to "
        f"{north:.9g}) lies off the terrain ({grid.describe_extent()})."
    )
    if swapped:
        return InputError(f"{cause} x and y look swapped: east or longitude comes first.")
    if grid.crs is None:
        why = degrees or is_placed(crs)
        fix = 'The terrain has no CRS: add its .prj file, or name it, as in crs = "EPSG:27700".'
        return InputError(f"{cause} {fix if why else 'Use the coordinates of the terrain.'}")
    read_as = f"It was read as {crs_name(str(crs))}" if is_placed(crs) else "It names no CRS"
    return Ambiguity(
        f"{cause} {read_as}. It may belong to another site, or be in another CRS.",
        "crs",
        [LONLAT] if degrees and crs != LONLAT else [],
    )


def _repaired(name: str, shapes: Shapes, notes: list[str]) -> Shapes:
    invalid = ~shapely.is_valid(shapes)
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for index in np.flatnonzero(invalid | mixed):
        whole = shapely.make_valid(shapes[index], method="structure", keep_collapsed=False)
        parts = shapely.get_parts(shapely.get_parts(whole))
        shapes[index] = shapely.union_all(parts[shapely.area(parts) > 0])
    for index in np.flatnonzero(~(shapely.area(shapes) > 0)):
        raise InputError(f"{name}, feature {index + 1} has no area. Redraw or delete it.")
    if invalid.any():
        notes.append(
            f"{invalid.sum():,} of the outlines in {name} crossed themselves, and were repaired. "
            f"The first is feature {np.argmax(invalid) + 1}."
        )
    return shapes
