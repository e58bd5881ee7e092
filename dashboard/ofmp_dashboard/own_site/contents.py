"""All that the user has said of a site, as one value: undo and the store keep it whole."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import shapely

from ofmp_core import Costs, Damage, Levee, LeveeRules, Scenario
from ofmp_core.frontend.files import reprojected, same_crs, transformed
from ofmp_core.frontend.model import Measure
from ofmp_core.frontend.views import counted
from ofmp_dashboard.advice import plain
from ofmp_dashboard.own_site.uploads import Upload
from ofmp_dashboard.own_site.water import Flow, Water

NOUNS = {
    "assets": "asset",
    "no_build": "no-build zone",
    "existing": "existing measure",
    "defences": "defence",
    "culverts": "culvert",
    "gauges": "gauge",
}
"""The fields of a scenario that list things on the map."""
RASTERS = ("terrain", "manning", "land_cover", "infiltration", "initial_depth")
_SHAPE_FIELDS = {"assets": "geometry", "culverts": "line", "gauges": "where"}
_UNIQUELY_NAMED = ("assets", "gauges")
_PLAIN_FIELDS = (
    *("name", "description", "duration", "buildings", "combine", "snapshot_interval", "sizes"),
    *("overtopping_penalty", "deepening_penalty", "protection_depth"),
)


class Thing(NamedTuple):
    """`source` is the upload that it came from, and is empty if it was drawn."""

    item: Any
    source: str = ""


def shape_of(kind: str, item: Any) -> Any:
    return item.geometry if kind == "existing" else getattr(item, _SHAPE_FIELDS.get(kind, ""), item)


def reshaped(kind: str, item: Any, shape: Any) -> Any:
    return replace(item, **{_SHAPE_FIELDS[kind]: shape}) if kind in _SHAPE_FIELDS else shape


@dataclass(frozen=True, eq=False)
class Contents:
    """Everything is kept whatever the crop, so that a wider one brings it back.

    `base` is the folder of the bare site of a scenario that is being edited. `survey` holds the
    crop, cell size and CRS that the user has chosen, and `crs` is that of the shapes here.
    `settings` are fields of the scenario, with its damage, costs and levee as plain tables.
    """

    base: str = ""
    notes: tuple[str, ...] = ()
    files: tuple[Upload, ...] = ()
    survey: Mapping[str, Any] = field(default_factory=dict)
    crs: str | None = None
    things: Mapping[str, tuple[Thing, ...]] = field(
        default_factory=lambda: dict.fromkeys(NOUNS, ())
    )
    water: Water = field(default_factory=Water)
    settings: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, scenario: Scenario, base: str) -> "Contents":
        settings = {name: getattr(scenario, name) for name in _PLAIN_FIELDS}
        for name in ("damage", "costs", "levee"):
            if (part := getattr(scenario, name)) is not None:
                settings[name] = asdict(part)
        for name in ("manning", "infiltration"):
            if (value := uniform(scenario, name)) is not None:
                settings[name] = value
        things = {kind: tuple(map(Thing, getattr(scenario, kind))) for kind in NOUNS}
        return cls(base, scenario.notes, (), {}, scenario.crs, things, Water.of(scenario), settings)

    def items(self, kind: str) -> tuple[Any, ...]:
        return tuple(thing.item for thing in self.things[kind])

    def adding(self, kind: str, items: Iterable[Any], source: str = "") -> "Contents":
        if kind in _UNIQUELY_NAMED:
            taken = {item.name for item in self.items(kind)}
            items = [_with_free_name(item, taken) for item in items]
        return self._with(kind, (*self.things[kind], *(Thing(item, source) for item in items)))

    def changing(self, kind: str, index: int, *new: Any) -> "Contents":
        """With one item replaced, or removed if there is no new one."""
        things = self.things[kind]
        changed = (Thing(item, things[index].source) for item in new)
        contents = self._with(kind, (*things[:index], *changed, *things[index + 1 :]))
        file = self.file(things[index].source)
        return contents.with_file(file.ref, replace(file, edited=True)) if file else contents

    def _with(self, kind: str, things: tuple[Thing, ...]) -> "Contents":
        return replace(self, things={**self.things, kind: things})

    def setting(self, name: str, value: Any) -> "Contents":
        """None leaves it to the site or the default."""
        return replace(self, settings=_updated(self.settings, name, value))

    def surveying(self, name: str, value: Any) -> "Contents":
        return replace(self, survey=_updated(self.survey, name, value))

    def used_for(self, *uses: str) -> list[Upload]:
        return [file for file in self.files if file.use in uses]

    @property
    def has_terrain(self) -> bool:
        return bool(self.base or self.used_for("terrain"))

    def file(self, ref: str) -> Upload | None:
        return next((file for file in self.files if file.ref == ref), None)

    def with_file(self, ref: str, *new: Upload) -> "Contents":
        """With the record of a file replaced or removed, and nothing else changed."""
        files = (each for file in self.files for each in (new if file.ref == ref else (file,)))
        return replace(self, files=tuple(files))

    def unread(self, ref: str) -> "Contents":
        """Without what came from a file."""
        contents = self
        for kind, things in self.things.items():
            if any(thing.source == ref for thing in things):
                contents = contents._with(kind, tuple(t for t in things if t.source != ref))
        water = self.water.keeping(lambda _, f: not (isinstance(f, Flow) and f.source == ref))
        return replace(contents, water=water)

    def stale(self, *uses: str) -> "Contents":
        """With some files to be read again, unless that would undo the user's changes to them."""
        again = (
            replace(f, read=False) if f.use in uses and not f.edited else f for f in self.files
        )
        return replace(self, files=tuple(again))

    def moved_to(self, crs: str | None) -> "Contents":
        """In the coordinates of another terrain. What has no place there keeps its numbers."""
        if same_crs(self.crs, crs):
            return self if crs == self.crs else replace(self, crs=crs)

        def move(shape: Any) -> Any:
            return shape and (reprojected(shape, self.crs, crs) or shape)

        def move_measure(measure: Measure) -> Measure:
            if type(measure) is Levee:
                return Levee(move(measure.line))
            ((x, y),) = transformed([measure.x, measure.y], self.crs, crs)
            return measure if math.isnan(x) else measure.placed(x, y)

        def move_item(kind: str, item: Any) -> Any:
            if kind == "existing":
                return move_measure(item)
            return reshaped(kind, item, move(shape_of(kind, item)))

        things = {
            kind: tuple(Thing(move_item(kind, item), source) for item, source in listed)
            for kind, listed in self.things.items()
        }
        inlets = {key: move(where) for key, where in self.water.inlets.items()}
        return replace(self, crs=crs, things=things, water=replace(self.water, inlets=inlets))

    def duration_on(self, ground: Scenario) -> float:
        return self.settings.get("duration") or self.water.natural_duration() or ground.duration

    def put_on(self, ground: Scenario) -> Scenario:
        """The scenario with all that lies on its terrain. Unfinished water is left out."""
        notes = [*ground.notes, *self.notes, *(n for f in self.files if f.use for n in f.notes)]
        fields, terrain = dict(self.settings), shapely.box(*ground.grid.bounds)
        for kind, noun in NOUNS.items():
            items = self.items(kind)
            test = shapely.covers if kind == "culverts" else shapely.intersects
            inside = test(terrain, [shape_of(kind, item) for item in items])
            if not inside.all():
                notes.append(f"Off the terrain, and left out: {counted((~inside).sum(), noun)}.")
            fields[kind] = [item for item, kept in zip(items, inside, strict=True) if kept]
        fields["costs"] = Costs(**fields.get("costs", {}))
        fields["levee"] = LeveeRules(**fields.get("levee", {}))
        if fields.get("damage") is not None:
            fields["damage"] = _damage(fields["damage"], fields["assets"], notes)
        if self.water.annual:
            fields["combine"] = "mean"
        if zero := self.water.zero():
            notes.append(f"Time zero is {zero}.")
        if len({flow.began.tzinfo is None for _, flow in self.water.flows() if flow.began}) > 1:
            notes.append(
                "Only some series give a time zone, and the others were read in the same. If that "
                "is wrong, type theirs under Water, More on how it is read."
            )
        fields["duration"] = self.duration_on(ground)
        return ground.replace(
            notes=list(dict.fromkeys(map(plain, notes))), **fields, **self.water.fields(ground)
        )


def uniform(scenario: Scenario, layer: str) -> float | None:
    """The value that all the ground has, if it has one."""
    values = getattr(scenario, layer)[~np.isnan(scenario.terrain)]
    return float(values[0]) if values.min() == values.max() else None


def strange_uses(damage: Damage, assets: Sequence[Any]) -> list[str]:
    """The assets' words for a use that have no damage curve."""
    words = dict.fromkeys(asset.use.strip().lower() for asset in assets if asset.use is not None)
    return [word for word in words if word not in damage.tables]


def _damage(table: Mapping[str, Any], assets: Sequence[Any], notes: list[str]) -> Damage:
    damage = Damage(**table)
    unsettled = [word for word in strange_uses(damage, assets) if word not in damage.uses]
    if not unsettled:
        return damage
    usual = damage.use_of(replace(assets[0], use=None))
    notes.append(
        f"Taken as {usual}, for want of a damage curve: {', '.join(unsettled[:8])}. "
        "Choose otherwise under Assets, Curves and values."
    )
    return replace(damage, uses={**dict.fromkeys(unsettled, usual), **damage.uses})


def _updated(table: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    others = {key: old for key, old in table.items() if key != name}
    return others if value is None else others | {name: value}


def _with_free_name(item: Any, taken: set[str]) -> Any:
    if item.name in taken:
        names = (f"{item.name} ({copy})" for copy in count(2))
        item = replace(item, name=next(name for name in names if name not in taken))
    taken.add(item.name)
    return item
