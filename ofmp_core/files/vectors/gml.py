"""GML, through GDAL, which is given a copy that points to no schema and no other file."""

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.parsers import expat

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files.vectors.features import Features, check_count, chosen_layer
from ofmp_core.files.vectors.gis_files import check_unmistakable, damaged, read_with_gdal, suited
from ofmp_core.files.vectors.xml_files import damaged_xml, xml_text

_MOST_LAYERS = 200
_CHARACTERS_A_VERTEX = 100  # with a share of the markup


def read_gml(
    path: Path, crs: str | None, layer: str | None, limit: int, dimension: int
) -> Features:
    text = xml_text(path)
    vertices = len(text) // _CHARACTERS_A_VERTEX
    check_count(path.name, vertices, limits.MAX_VERTICES, "vertices or more")
    try:  # GDAL would return the features before a fault as if they were all
        expat.ParserCreate().Parse(text, True)
    except expat.ExpatError as error:
        raise damaged_xml(path.name, error) from None
    text = re.sub("(?i)schemaLocation", "ignored", text.lstrip())
    with TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True) as folder:
        copy, registry = Path(folder, "layers.gml"), Path(folder, "registry.xml")
        copy.write_text('<?xml version="1.0" encoding="UTF-8"?>\n' + text, "utf-8")
        check_unmistakable(path.name, copy)
        registry.write_text("<gml_registry/>")  # GDAL's own names schemas on the web
        options = {"REGISTRY": str(registry), "DOWNLOAD_SCHEMA": "NO"}
        kinds = _layers(path.name, copy, options)
        layer = chosen_layer(path.name, list(kinds) if layer else suited(kinds, dimension), layer)
        return read_with_gdal(path.name, copy, crs, limit, layer=layer, **options)


def _layers(name: str, copy: Path, options: dict[str, str]) -> dict[str, str]:
    """The kind of shape in each layer. pyogrio's own listing would open it without `options`."""
    import pyogrio

    kinds = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for position in range(_MOST_LAYERS):
                info = pyogrio.read_info(copy, position, **options)
                if info["geometry_type"]:
                    kinds[info["layer_name"]] = info["geometry_type"]
    except pyogrio.errors.CRSError:
        raise InputError(f"{name} names a CRS that is not known. Give it an EPSG code.") from None
    except pyogrio.errors.DataLayerError:
        pass  # there are no more
    except (RuntimeError, ValueError, IndexError):
        raise damaged(name) from None
    return kinds
