"""What every kind of measure has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from shapely import Polygon

from ofmp_core.errors import number, unknown
from ofmp_core.site.grid import Grid
from ofmp_core.site.scenario import Scenario

KINDS: dict[str, type["Measure"]] = {}
PLACEMENT = ("x", "y", "angle")


@dataclass(frozen=True)
class Measure(ABC):
    """Something built around a centre `(x, y)` that raises or roughens the ground.

    A subclass is a frozen dataclass of numbers. The search chooses `x`, `y` and, if there is
    one, `angle`. Every other field is a size: positive, and fixed beforehand.
    """

    kind: ClassVar[str]
    x: float
    y: float

    def __init_subclass__(cls) -> None:
        KINDS[cls.kind] = cls

    def __post_init__(self) -> None:
        for name, value in self.properties().items():
            if type(value) is not float or not 0 < value < 1e30:
                above = None if name in PLACEMENT else 0
                object.__setattr__(self, name, number(f"{self.kind} {name}", value, above=above))

    @classmethod
    @abstractmethod
    def default_size(cls, grid: Grid) -> dict[str, float]:
        """Sizes that suit a grid, for scenarios that give none."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """How far it extends from its centre, m."""

    @property
    @abstractmethod
    def polygon(self) -> Polygon:
        """Its footprint."""

    @abstractmethod
    def covers(self, east: NDArray[Any], north: NDArray[Any], grid: Grid) -> NDArray[np.bool_]:
        """Whether it changes the cells whose centres lie this far from its own."""

    @property
    def rise(self) -> float:
        """What it adds to the ground level, m."""
        return 0.0

    @property
    def roughness(self) -> float:
        """What it adds to Manning's n."""
        return 0.0

    @property
    def turns(self) -> bool:
        return hasattr(self, "angle")

    def cells(self, grid: Grid) -> NDArray[np.intp]:
        """The flat indices of the cells that it changes, in order."""
        return _cells(self, grid)

    def properties(self) -> dict[str, float]:
        """Its placement and sizes by name."""
        return {name: getattr(self, name) for name in self.__match_args__}

    def placed(self, x: float, y: float, angle: float | None = None) -> Self:
        """The same measure somewhere else. `angle` is ignored by kinds that do not turn."""
        values = self.properties() | {"x": x, "y": y}
        if angle is not None and self.turns:
            values["angle"] = angle % 180
        return type(self)(**values)


@lru_cache(maxsize=1024)  # a search asks again and again about measures that it did not move
def _cells(measure: Measure, grid: Grid) -> NDArray[np.intp]:
    x, y, reach = measure.x, measure.y, measure.reach
    down, across = grid.window(x - reach, y - reach, x + reach, y + reach)
    if not down or not across:
        return np.empty(0, np.intp)
    rows, columns = np.arange(down.start, down.stop)[:, None], np.arange(across.start, across.stop)
    covered = measure.covers(grid.x(columns) - x, grid.y(rows) - y, grid)
    cells = (rows * grid.columns + columns)[covered]
    cells.flags.writeable = False
    return cells


def template(scenario: Scenario, kind: str) -> Measure:
    """A measure of the scenario's size for `kind`, at the centre of the map."""
    for name in (kind, *scenario.sizes):
        if name not in KINDS:
            raise unknown("kind of measure", name, KINDS)
    grid = scenario.grid
    values = KINDS[kind].default_size(grid)
    for name, value in scenario.sizes.get(kind, {}).items():
        if name not in values:
            raise unknown(f"{kind} size", name, values)
        values[name] = value
    values |= {"x": (grid.west + grid.east) / 2, "y": (grid.south + grid.north) / 2}
    if any(field.name == "angle" for field in fields(KINDS[kind])):
        values["angle"] = 0.0
    return KINDS[kind](**values)
