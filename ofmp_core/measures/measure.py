"""What every kind of measure has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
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
        for field in fields(self):
            above = None if field.name in PLACEMENT else 0
            value = number(f"{self.kind} {field.name}", getattr(self, field.name), above=above)
            object.__setattr__(self, field.name, value)

    @classmethod
    @abstractmethod
    def default_size(cls, grid: Grid) -> dict[str, float]:
        """Sizes that suit a grid, for scenarios that give none."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """How far it extends from its centre, m."""

    @abstractmethod
    def outline(self) -> Polygon:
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

    @cached_property
    def polygon(self) -> Polygon:
        return self.outline()

    def cells(self, grid: Grid) -> NDArray[np.intp]:
        """The flat indices of the cells that it changes, in order."""
        # A search asks again and again about the measures that it did not move.
        known = self.__dict__.get("_cells")
        if known is None or known[0] is not grid:
            x, y, reach = self.x, self.y, self.reach
            down, across = grid.window(x - reach, y - reach, x + reach, y + reach)
            rows = np.arange(down.start, max(down.start, down.stop))[:, None]
            columns = np.arange(across.start, max(across.start, across.stop))
            covered = self.covers(grid.x(columns) - x, grid.y(rows) - y, grid)
            known = self.__dict__["_cells"] = grid, (rows * grid.columns + columns)[covered]
        return known[1]

    def properties(self) -> dict[str, float]:
        """Its placement and sizes by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def placed(self, x: float, y: float, angle: float | None = None) -> Self:
        """The same measure somewhere else. `angle` is ignored by kinds that do not turn."""
        values = self.properties() | {"x": x, "y": y}
        if angle is not None and self.turns:
            values["angle"] = angle % 180
        return type(self)(**values)

    def __reduce__(self) -> tuple[type[Self], tuple[float, ...]]:
        return type(self), tuple(self.properties().values())


def template(scenario: Scenario, kind: str) -> Measure:
    """A measure of the scenario's size for `kind`, at the centre of the map."""
    if kind not in KINDS:
        raise unknown("kind of measure", kind, KINDS)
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
