"""What the user has put on the terrain, by upload or by hand."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from ofmp_core import Asset, Inflow, InputError, Scenario, Series
from ofmp_core.files.crs import reprojected, same_crs, transformed
from ofmp_core.measures import Measure, template
from ofmp_core.views.wording import counted

Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Inlet:
    """An inflow in the making. `text` is its hydrograph as it was typed."""

    where: BaseGeometry | None = None
    hydrograph: Series | None = None
    text: str = ""


@dataclass(frozen=True)
class Contents:
    """Everything is kept whatever the crop, so that a wider one brings it back."""

    crs: str | None = None
    assets: tuple[Asset, ...] = ()
    no_build: tuple[BaseGeometry, ...] = ()
    existing: tuple[Measure, ...] = ()
    inlets: tuple[Inlet, ...] = (Inlet(),)

    @classmethod
    def of(cls, scenario: Scenario) -> "Contents":
        inlets = tuple(Inlet(i.where, i.hydrograph) for i in scenario.inflows) or (Inlet(),)
        return cls(scenario.crs, scenario.assets, scenario.no_build, scenario.existing, inlets)

    def adding(self, field: str, items: Iterable[Any], without: Iterable[Any] = ()) -> "Contents":
        gone = set(map(id, without))
        kept = [item for item in getattr(self, field) if id(item) not in gone]
        if field == "assets":
            taken = {asset.name for asset in kept}
            items = [_with_free_name(asset, taken) for asset in items]
        return self._with(field, (*kept, *items))

    def changing(self, field: str, index: int, *new: Any) -> "Contents":
        """With one item replaced, or removed if there is no new one."""
        items = getattr(self, field)
        return self._with(field, (*items[:index], *new, *items[index + 1 :]))

    def _with(self, field: str, items: Any) -> "Contents":
        return replace(self, **{field: items})

    def moved_to(self, crs: str | None) -> "Contents":
        """In the coordinates of another terrain. What has no place there keeps its numbers."""
        if same_crs(self.crs, crs):
            return self if crs == self.crs else replace(self, crs=crs)

        def move(shape: Any) -> Any:
            return shape and (reprojected(shape, self.crs, crs) or shape)

        def move_measure(measure: Measure) -> Measure:
            ((x, y),) = transformed([measure.x, measure.y], self.crs, crs)
            return measure if math.isnan(x) else measure.placed(x, y)

        return Contents(
            crs,
            tuple(replace(asset, geometry=move(asset.geometry)) for asset in self.assets),
            tuple(map(move, self.no_build)),
            tuple(map(move_measure, self.existing)),
            tuple(replace(inlet, where=move(inlet.where)) for inlet in self.inlets),
        )

    def put_on(self, ground: Scenario, notes: Iterable[str], **fields: Any) -> Scenario:
        """The scenario with all that lies on its terrain. Unfinished inflows are left out."""
        terrain, notes = shapely.box(*ground.grid.bounds), list(notes)

        def on_map(items: Sequence[Any], shapes: Sequence[Any], noun: str) -> list[Any]:
            inside = shapely.intersects(terrain, list(shapes))
            if not inside.all():
                notes.append(f"Off the terrain, and left out: {counted((~inside).sum(), noun)}.")
            return [item for item, kept in zip(items, inside, strict=True) if kept]

        inflows = [Inflow(i.where, i.hydrograph) for i in self.inlets if i.where and i.hydrograph]
        placed = {
            "assets": on_map(self.assets, [asset.geometry for asset in self.assets], "asset"),
            "no_build": on_map(self.no_build, self.no_build, "no-build zone"),
            "existing": on_map(self.existing, [m.polygon for m in self.existing], "measure"),
        }
        every_note = dict.fromkeys([*ground.notes, *notes])
        return ground.replace(inflows=inflows, notes=list(every_note), **placed, **fields)


def _with_free_name(asset: Asset, taken: set[str]) -> Asset:
    if asset.name in taken:
        names = (f"{asset.name} ({copy})" for copy in count(2))
        asset = replace(asset, name=next(name for name in names if name not in taken))
    taken.add(asset.name)
    return asset


def drawn_area(points: Points) -> BaseGeometry:
    """The box between two points, or the polygon through more."""
    if len(points) == 2:
        shape = shapely.MultiPoint(points).envelope
    else:
        shape = shapely.make_valid(shapely.Polygon(points), method="structure")
    if not shape.area > 0:
        raise InputError("That shape has no area. Drag a box, or click at least three corners.")
    return shape


def drawn_measure(ground: Scenario, kind: str, sizes: dict[str, float], points: Points) -> Measure:
    """A measure at a point, or stretched between two if it has a length."""
    (x0, y0), (x1, y1) = points[0], points[-1]
    values = template(ground, kind).properties() | sizes
    if "length" in values and len(points) > 1:
        values["length"] = math.hypot(x1 - x0, y1 - y0)
    measure = type(template(ground, kind))(**values)
    return measure.placed((x0 + x1) / 2, (y0 + y1) / 2, math.degrees(math.atan2(y0 - y1, x1 - x0)))
