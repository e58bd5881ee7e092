"""KML, as Google Earth and GIS programs write it.

It is read without GDAL, whose plain KML driver drops properties such as an asset's weight.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files.crs import LONLAT
from ofmp_core.files.vectors.features import Features, check_count, chosen_layer
from ofmp_core.files.vectors.xml_files import damaged_xml, xml_text

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_FROM_THE_GROUND = ("clampToGround", "relativeToGround", "clampToSeaFloor", "relativeToSeaFloor")


def read_kml(path: Path, crs: str | None, layer: str | None, limit: int) -> Features:
    """The placemarks of every folder, or of the one named `layer`."""
    text = xml_text(path)
    check_count(path.name, text.count("Placemark>") // 2, limit)
    check_count(path.name, text.count(",") // 2, limits.MAX_VERTICES, "vertices")
    # Programs often use the prefixes xsi and gx without declaring them.
    unbound = "".join(f' xmlns:{p}="{p}"' for p in ("xsi", "gx") if f"xmlns:{p}=" not in text)
    try:
        root = ElementTree.fromstring(text.replace("<kml", f"<kml{unbound}", 1))
    except ElementTree.ParseError as error:
        raise damaged_xml(path.name, error) from None
    if layer is not None:
        groups = [*root.iterfind(".//{*}Folder"), *root.iterfind(".//{*}Document")]
        folders = {_text(group, "name"): group for group in groups if _text(group, "name")}
        root = folders[chosen_layer(path.name, list(folders), layer)]
    marks = root.findall(".//{*}Placemark")
    check_count(path.name, len(marks), limit)
    if not marks and root.find(".//{*}NetworkLink") is not None:
        raise InputError(f"{path.name} only links to shapes elsewhere. Save the shapes themselves.")
    shapes = np.empty(len(marks), object)
    for index, mark in enumerate(marks):
        try:
            shapes[index] = next(_shapes(mark), None)
        except (ValueError, IndexError, RecursionError, shapely.errors.ShapelyError):
            raise InputError(
                f"{path.name}, feature {index + 1} has faulty coordinates. Draw it again."
            ) from None
    return Features(path.name, shapes, list(map(_properties, marks)), crs or LONLAT)


def _text(element: Element, child: str) -> str:
    return (element.findtext("{*}" + child) or "").strip()


def _properties(mark: Element) -> dict[str, str]:
    found = {"name": _text(mark, "name"), "description": _text(mark, "description")}
    data = {d.get("name", ""): _text(d, "value") for d in mark.iterfind(".//{*}Data")}
    data |= {d.get("name", ""): d.text or "" for d in mark.iterfind(".//{*}SimpleData")}
    return data | {key: value for key, value in found.items() if value}


def _shapes(parent: Element) -> Iterator[BaseGeometry]:
    for element in parent:
        kind = element.tag.rpartition("}")[2]
        if kind == "Polygon":
            rings = (element.iterfind(f"{{*}}{side}BoundaryIs/*") for side in ("outer", "inner"))
            shell, *holes = (_points(ring)[:, :2] for found in rings for ring in found)
            yield shapely.Polygon(shell, holes)
        elif kind == "MultiGeometry":
            yield _together(list(_shapes(element)))
        elif kind == "Point":
            yield shapely.Point(_points(element)[0, :2])
        elif kind in _SHAPES:
            points = _points(element)
            is_flat = _text(element, "altitudeMode") in _FROM_THE_GROUND
            yield shapely.LineString(points[:, :2] if is_flat or not points[:, 2].any() else points)


def _together(parts: list[BaseGeometry]) -> BaseGeometry:
    kinds = {part.geom_type for part in parts}
    if kinds == {"Polygon"}:
        return shapely.MultiPolygon(parts)
    return (
        shapely.MultiLineString(parts)
        if kinds == {"LineString"}
        else shapely.GeometryCollection(parts)
    )


def _points(element: Element) -> np.ndarray:
    """Rows of longitude, latitude and altitude."""
    text = re.sub(r" ?, ?", ",", " ".join(_text(element, "coordinates").split()))
    points = np.array([[*word.split(","), "0"][:3] for word in text.split()], float)
    if points.shape[1:] != (3,) or not (np.abs(points) < 1e12).all():
        raise ValueError
    return points
