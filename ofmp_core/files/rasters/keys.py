"""The options that a scenario file can give a raster."""

from typing import Annotated

from pydantic import Field

from ofmp_core.files.keys import NotNegative, Table
from ofmp_core.files.lengths import LengthUnit


class RasterKeys(Table):
    file: str
    crs: str | None = None
    band: Annotated[int, Field(ge=1)] | None = None
    nodata: Annotated[float, Field(allow_inf_nan=True)] | None = None
    unit: LengthUnit | None = None


class LayerKeys(RasterKeys):
    fill: NotNegative | None = None
