"""The options that a scenario file can give a file of shapes."""

from typing import Literal

from ofmp_core.files.keys import Table


class VectorKeys(Table):
    file: str
    crs: str | None = None
    layer: str | None = None


class AssetKeys(VectorKeys):
    name_field: str | None = None
    off_map: Literal["refuse", "skip"] | None = None
