"""Shapefiles, whose shapes GDAL reads, and whose text is decoded here."""

import shutil
import struct
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files.crs import checked_crs
from ofmp_core.files.folder import sidecar
from ofmp_core.files.text import Decoder, codec_named, read_start, read_text
from ofmp_core.files.vectors.features import Features, check_count
from ofmp_core.files.vectors.gis_files import BYTES_A_VERTEX, damaged, read_with_gdal

SHAPEFILE_START = b"\0\0\x27\x0a"
_KINDS = {1: "Point", 3: "LineString", 5: "Polygon", 8: "Point"}  # by the type's last digit
_NO_CODE_PAGE = (b"\0", b"\x57")  # in a .dbf header: none, and whichever the writer's system had


def kind_of_shapes(path: Path) -> str:
    """'' for a file that is no Shapefile."""
    start = read_start(path, 33)
    return _KINDS.get(start[-1] % 10, "") if start.startswith(SHAPEFILE_START) else ""


def read_shapefile(path: Path, crs: str | None, encoding: str | None, limit: int) -> Features:
    start, size = read_start(path, 100), path.stat().st_size
    if len(start) < 100 or size < 2 * struct.unpack(">i", start[24:28])[0]:
        raise damaged(path.name)
    check_count(path.name, size // BYTES_A_VERTEX, limits.MAX_VERTICES, "vertices or more")
    if crs is None and (projection := sidecar(path, ".prj")):
        text = read_text(projection, limits.MAX_SCENARIO_BYTES).strip()
        crs = checked_crs(text, projection.name) if text else None
    if encoding is None and (page := sidecar(path, ".cpg")):
        encoding = codec_named(read_text(page, limits.MAX_SCENARIO_BYTES))
    with TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True) as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "layer.shp")))
        for suffix in (".shx", ".dbf"):
            if (part := sidecar(path, suffix)) is None:
                raise InputError(
                    f"{path.name} lacks its {suffix} file. A Shapefile is several files: keep the "
                    ".shp, .shx, .dbf and .prj together, or zip them."
                )
            shutil.copyfile(part, copy.with_suffix(suffix))
        if not encoding and read_start(copy.with_suffix(".dbf"), 30)[29:] not in _NO_CODE_PAGE:
            return read_with_gdal(path.name, copy, crs, limit)
        features = read_with_gdal(path.name, copy, crs, limit, encoding="ISO-8859-1")
    decoder = Decoder(path.name, encoding)

    def decoded(text: str) -> str:
        return text if text.isascii() else decoder(text.encode("latin-1", errors="replace"))

    properties = [
        {decoded(key): decoded(v) if isinstance(v, str) else v for key, v in record.items()}
        for record in features.properties
    ]
    return replace(features, properties=properties, notes=decoder.notes())
