"""The keys of the scenario file. docs/scenario-file.md describes them."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, model_validator

from ofmp_core import limits
from ofmp_core.files.keys import NotNegative, Positive, Table
from ofmp_core.files.rasters.keys import LayerKeys, RasterKeys
from ofmp_core.files.series.keys import SeriesKeys
from ofmp_core.files.vectors.keys import AssetKeys, VectorKeys

Coordinate = Annotated[float, Field(gt=-1e12, lt=1e12)]
Pair = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]
Points = Annotated[list[Pair], Field(min_length=2), Tag("<list>")]
Number = Annotated[NotNegative, Tag("<number>")]


def _form(value: object) -> str:
    """Which form a value has, so that an error speaks of that form alone."""
    if isinstance(value, list):
        return "<list>"
    return "<file>" if isinstance(value, str | dict) else "<number>"


def _one_of(forms: str, choose: Any = _form) -> Discriminator:
    return Discriminator(choose, custom_error_type="form", custom_error_message=f"must be {forms}")


SeriesFile = Annotated[SeriesKeys, Tag("<file>")]
SeriesSource = Annotated[SeriesFile | Points, _one_of("a file name or [[time, value], …]")]
SeriesOrNumber = Annotated[
    SeriesFile | Points | Number, _one_of("a number, a file name or [[time, value], …]")
]
Layer = Annotated[Annotated[LayerKeys, Tag("<file>")] | Number, _one_of("a number or a file name")]


class InflowKeys(Table):
    x: Coordinate | None = None
    y: Coordinate | None = None
    line: Points | None = None
    area: Annotated[list[Pair], Field(min_length=3)] | None = None
    wkt: str | None = None
    crs: str | None = None
    hydrograph: SeriesOrNumber

    @model_validator(mode="after")
    def _one_place(self) -> "InflowKeys":
        places = [self.x, self.line, self.area, self.wkt]
        if (self.x is None) != (self.y is None) or sum(p is not None for p in places) != 1:
            raise ValueError("Give one place for it: both x and y, or a line, or an area.")
        return self


class LevelKeys(Table):
    level: Annotated[
        SeriesFile | Points | Annotated[float, Tag("<number>")],
        _one_of("a number, a file name or [[time, level], …]"),
    ]


def _word_or_table(value: object) -> str | None:
    return "<word>" if isinstance(value, str) else "<table>" if isinstance(value, dict) else None


Word = Annotated[str, Tag("<word>")]
Side = Annotated[
    Word | Annotated[LevelKeys, Tag("<table>")],
    _one_of('a kind of edge or { level = "tide.csv" }', _word_or_table),
]


class SideKeys(Table):
    west: Side = "critical"
    east: Side = "critical"
    south: Side = "critical"
    north: Side = "critical"


Boundary = Annotated[
    Word | Annotated[SideKeys, Tag("<table>")],
    _one_of("a kind of edge or a table by side", _word_or_table),
]


class WaterKeys(Table):
    """What the scenario and each of its floods can both set."""

    duration: Positive | None = None
    start: datetime | None = None
    initial_depth: Layer | None = None
    inflow: Annotated[list[InflowKeys], Field(max_length=limits.MAX_INFLOWS)] | None = None
    rain: SeriesOrNumber | None = None
    boundary: Boundary | None = None


class FloodKeys(WaterKeys):
    name: str
    weight: Positive = 1.0
    scale: Positive = 1.0


class PenaltyKeys(Table):
    overtopping: NotNegative = 0.0
    deepening: NotNegative = 0.0


class ScenarioKeys(WaterKeys):
    """The whole file, apart from the table of sizes that each kind of measure may have."""

    format: int = 1
    name: str | None = None
    description: str = ""
    terrain: RasterKeys
    crs: str | None = None
    reproject: bool = True
    crop: Annotated[list[Coordinate], Field(min_length=4, max_length=4)] | None = None
    cell_size: Positive | None = None
    duration: Positive
    snapshot_interval: Positive | None = None
    manning: Layer | None = None
    assets: AssetKeys | None = None
    no_build: VectorKeys | None = None
    existing: VectorKeys | None = None
    combine: str = "mean"
    penalties: PenaltyKeys | None = None
    flood: Annotated[list[FloodKeys], Field(max_length=limits.MAX_FLOODS, default_factory=list)]
