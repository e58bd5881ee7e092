"""design.geojson: a polygon for each measure, whose properties are what is read back."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ofmp_core import limits
from ofmp_core.errors import InputError, excerpt, unknown
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.atomic import atomic_write
from ofmp_core.files.crs import LONLAT, reprojected
from ofmp_core.files.vectors.features import Features, attribute, numeric
from ofmp_core.files.vectors.geojson import geojson_bytes
from ofmp_core.files.vectors.keys import VectorKeys
from ofmp_core.files.vectors.reader import read_features
from ofmp_core.files.versions import FORMAT
from ofmp_core.measures import KINDS, Design, Measure
from ofmp_core.site.grid import Grid
from ofmp_core.site.scenario import Scenario

_OTHER_SITE = "The design was made for another site: open it with its own scenario."


def save_design(
    design: Iterable[Measure], scenario: Scenario, path: str | os.PathLike[str]
) -> None:
    """Writes a design as GeoJSON that a GIS places on the scenario's terrain."""
    content = design_geojson(design, scenario)
    with atomic_write(path) as stream:
        stream.write(content)


def design_geojson(design: Iterable[Measure], scenario: Scenario) -> bytes:
    measures, crs = Design(design), scenario.crs
    outlines = np.array([measure.polygon for measure in measures], dtype=object)
    lonlat = reprojected(outlines, crs, LONLAT) if crs else None
    if lonlat is not None:
        outlines, crs = lonlat, LONLAT
    features = [
        (outline, {"kind": measure.kind, **measure.properties()})
        for measure, outline in zip(measures, shapely.orient_polygons(outlines), strict=True)
    ]
    return geojson_bytes(features, crs, format=FORMAT, site=_signature(scenario))


def load_design(path: str | os.PathLike[str], scenario: Scenario) -> Design:
    """The measures in a design file, which must have been made for the scenario's site."""
    file, notes = Path(path), list[str]()
    try:
        features = read_features(file, VectorKeys(file=file.name), limits.MAX_MEASURES)
    except Ambiguity as error:
        raise InputError(f"{error.cause} Save the design alone, as GeoJSON.") from None
    design = _measures(features, scenario.grid, notes, skip_off_map=False)
    _check_site(features, scenario)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return design


def read_measures(
    path: Path, keys: VectorKeys, grid: Grid, notes: list[str], skip_off_map: bool
) -> Design:
    """The measures that already stand on a site."""
    return _measures(read_features(path, keys, limits.MAX_MEASURES), grid, notes, skip_off_map)


def _measures(features: Features, grid: Grid, notes: list[str], skip_off_map: bool) -> Design:
    found, terrain = [], shapely.box(*grid.bounds)
    for index, properties in enumerate(features.properties):
        label = f"{features.name}, feature {index + 1}"
        measure = _measure(label, properties)
        if not measure.polygon.intersects(terrain):
            if skip_off_map:
                notes.append(f"{label} lies outside crop, and was left out.")
                continue
            swapped = grid.contains(measure.y, measure.x)
            raise InputError(
                f"{label}: the {measure.kind} at x = {measure.x:.10g}, y = {measure.y:.10g} is off "
                f"the terrain ({grid.describe_extent()}). "
                + ("x and y look swapped: exchange them." if swapped else _OTHER_SITE)
            )
        found.append(measure)
        drawn = features.shapes[index]
        if drawn is None or drawn.is_empty:
            continue
        readings = [drawn, reprojected(drawn, features.crs or LONLAT, grid.crs)]
        centres = [shape.envelope.centroid for shape in readings if shape is not None]
        distance = min(shapely.distance(centres, shapely.Point(measure.x, measure.y)))
        if distance > 2 * np.hypot(grid.east - grid.west, grid.north - grid.south) and grid.crs:
            raise InputError(f"{label}: its polygon lies far from this terrain. {_OTHER_SITE}")
        if distance > max(grid.spacing, measure.reach / 10) and grid.crs:
            notes.append(
                f"{label}: its polygon lies {distance:.0f} m from its x and y. The properties "
                "were used: to move a measure, change them."
            )
    return Design(found)


def _measure(label: str, properties: Mapping[str, Any]) -> Measure:
    kind = attribute(properties, "kind")
    if kind is None:
        raise InputError(
            f"{label} has no kind, so it is not a measure. Give it the property kind "
            f"({', '.join(KINDS)}) with its x, y and sizes, as design.geojson has them."
        )
    if (name := str(kind).strip().lower()) not in KINDS:
        raise InputError(f"{label}: {unknown('kind', kind, KINDS)}")
    values = {}
    for field in fields(KINDS[name]):
        values[field.name] = numeric(label, properties, field.name)
        if values[field.name] is None:
            raise InputError(f"{label}: the {name} has no {field.name}. Add that property.")
    try:
        return KINDS[name](**values)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _signature(scenario: Scenario) -> dict[str, Any]:
    return {
        "name": scenario.name,
        "bounds": list(scenario.grid.bounds),
        "mean_level": round(float(np.nanmean(scenario.terrain)), 3),
    }


def _check_site(features: Features, scenario: Scenario) -> None:
    """Local coordinates overlap from site to site, so only the site's record can tell them apart.

    The same site may since have been renamed, or given other cells or another crop.
    """
    made_for, here = features.members.get("site"), _signature(scenario)
    if scenario.crs or not isinstance(made_for, dict) or made_for.get("name") == here["name"]:
        return
    try:
        shift = np.abs(np.subtract(made_for["bounds"], here["bounds"])).max()
        rise = abs(made_for["mean_level"] - here["mean_level"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return
    grid, relief = scenario.grid, np.nanmax(scenario.terrain) - np.nanmin(scenario.terrain)
    extent = max(grid.east - grid.west, grid.north - grid.south)
    if shift > extent / 20 or rise > 0.01 + relief / 20:
        raise InputError(
            f"{features.name} was made for another site, {excerpt(made_for.get('name'))}, whose "
            f"terrain differs from that of {scenario.name!r}. Open it with its own scenario, or "
            'delete "site" from the file to use it here.'
        )
