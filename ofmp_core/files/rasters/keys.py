"""The options that a scenario file can give a raster."""

from typing import Annotated, Literal

from pydantic import Field

from ofmp_core.files.keys import NotNegative, Table


class RasterKeys(Table):
    file: str
    crs: str | None = None
    band: Annotated[int, Field(ge=1)] | None = None
    nodata: Annotated[float, Field(allow_inf_nan=True)] | None = None
    unit: Literal["m", "cm", "mm", "ft", "us-ft"] | None = None


class LayerKeys(RasterKeys):
    fill: NotNegative | None = None
