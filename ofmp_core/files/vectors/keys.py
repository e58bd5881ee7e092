"""The options that a scenario file can give a file of shapes."""

from typing import Literal

from ofmp_core.files.keys import Table
from ofmp_core.files.lengths import LengthUnit


class VectorKeys(Table):
    file: str
    crs: str | None = None
    layer: str | None = None
    encoding: str | None = None


class LineKeys(VectorKeys):
    unit: LengthUnit | None = None


class AssetKeys(VectorKeys):
    name_field: str | None = None
    use_field: str | None = None
    value_field: str | None = None
    off_map: Literal["refuse", "skip"] | None = None
