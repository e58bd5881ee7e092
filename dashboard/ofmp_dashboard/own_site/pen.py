"""What the user is working on, and so what a gesture on the map does."""

from dataclasses import replace
from itertools import count
from typing import Any

import param
import shapely

from ofmp_core import Asset, Culvert, Gauge, InputError
from ofmp_core.frontend.files import transformed
from ofmp_dashboard.own_site import places
from ofmp_dashboard.own_site.contents import NOUNS, reshaped, shape_of
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.water import RAIN, Water
from ofmp_dashboard.words import noun

TERRAIN, ASSETS, WATER, MORE = STEPS = "1 Terrain", "2 Assets", "3 Water", "4 More"
FIRST_HEIGHT = 1.0  # m, of a defence that has just been drawn
FIRST_DIAMETER = 1.0  # m, likewise of a culvert
_GESTURES = {
    "assets": ("area", "Drag a box around an asset, or click its corners"),
    "no_build": ("area", "Drag a box around a no-build zone, or click its corners"),
    "defences": ("line", "Click along the defence, and double-click to end it"),
    "culverts": ("segment", "Drag from the culvert's inlet to its outlet"),
    "gauges": ("spot", "Click for a water level, or drag a line for a discharge"),
}


class Pen(param.Parameterized):
    step: Any = param.Selector(objects=list(STEPS))
    section = param.String("", doc="The open part of the last step.")
    picking = param.Boolean(False, doc="Whether a click chooses an asset, or draws one.")
    measure = param.String("wall", doc="The kind of existing measure that is drawn next.")
    sizes = param.Dict({}, doc="Of the existing measures that are drawn next, by kind.")
    chosen = param.Dict({}, doc="For each kind of thing, the position of the one being edited.")
    target = param.String("", doc="The inflow, rain or edge that is being edited.")
    typing = param.Boolean(False, doc="Whether its rows are on show to be typed over.")
    flood = param.String("", doc="The flood whose own series are being edited, if not all.")

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self._asset_files, self._series = draft, 0, set[str]()
        draft.param.watch(lambda _: self._follow_contents(), "contents")
        self._follow_contents()

    def _follow_contents(self) -> None:
        contents = self._draft.contents
        files = len(contents.used_for("assets")) + bool(contents.base and contents.things["assets"])
        self.param.update(
            target=self.target if self.target in self.targets else self.targets[0],
            flood=self.flood if contents.water.flood(self.flood) else "",
            picking=self.picking if files == self._asset_files else files > 0,
        )
        self._asset_files = files
        self._show_new_series()

    def _show_new_series(self) -> None:
        """So that its plot is seen. Among a site's first files, it waits for its step."""
        draft = self._draft
        read = {file.ref: file for file in draft.contents.used_for(*self.targets) if file.read}
        for file in (file for ref, file in read.items() if ref not in self._series):
            if draft.past and draft.past[-1].has_terrain:
                self.param.update(step=WATER, target=file.use, flood=file.flood)
        self._series |= read.keys()

    @property
    def targets(self) -> list[str]:
        water = self._draft.contents.water
        return [*water.inlets, RAIN, *water.tidal]

    @property
    def kind(self) -> str:
        """The kind of thing that the map draws and highlights, if any."""
        kind = "assets" if self.step == ASSETS else self.section if self.step == MORE else ""
        return kind if kind in NOUNS else ""

    def index(self, kind: str) -> int:
        """Of the thing being edited; -1 if there are none."""
        return int(min(self.chosen.get(kind, 0), len(self._draft.contents.things[kind]) - 1))

    def item(self, kind: str) -> Any:
        things = self._draft.contents.things[kind]
        return things[self.index(kind)].item if things else None

    def choose(self, kind: str, index: int) -> None:
        self.chosen = self.chosen | {kind: index}

    @property
    def highlighted(self) -> tuple[Any, ...]:
        if self.step == WATER:
            return tuple(filter(None, [self._draft.contents.water.inlets.get(self.target)]))
        item = self.item(self.kind) if self.kind else None
        return () if item is None else (shapely.force_2d(shape_of(self.kind, item)),)

    @property
    def gesture(self) -> tuple[str, str]:
        """What the map lets the user draw, and a hint that says so."""
        if self.step == TERRAIN:
            return "box", "Drag a box to crop"
        if self.step == WATER and self.target in self._draft.contents.water.inlets:
            return "spot", "Click where the water enters, or drag a line"
        if self.kind == "existing":
            return "spot", f"Click to place an existing {noun(self.measure)}, or drag along it"
        if self.kind == "assets" and self.picking and self.item("assets"):
            return "", "Click an asset to edit it"
        return _GESTURES.get(self.kind, ("", ""))

    def pick(self, x: float, y: float, asset: int | None) -> None:
        if self.kind == "assets" and asset is not None:
            self.choose("assets", asset)

    def draw(self, points: places.Points) -> None:
        """`points` are in the grid's coordinates."""
        draft = self._draft
        if self.step == TERRAIN:
            outline = shapely.get_coordinates(places.drawn_area(points))
            corners = transformed(outline, draft.ground.scenario.crs, draft.ground.file_crs)
            draft.survey("crop", list(shapely.MultiPoint(corners).bounds))
        elif self.step == WATER:
            self.place_inflow(points)
        elif self.kind:
            self.add(self.kind, points)

    def place_inflow(self, points: places.Points) -> None:
        """A point keeps the radius that the inflow has, and a closed line is an area."""
        water = self._draft.contents.water
        if len(points) > 3 and points[0] == points[-1]:
            where = places.drawn_area(points)
        elif (where := places.drawn_spot(points)).length == 0:
            where = places.circle(where, places.radius_of(water.inlets[self.target]))
        self.change_water(water.placing(self.target, where))

    def change_water(self, water: Water) -> None:
        self._draft.edit(replace(self._draft.contents, water=water))

    def add(self, kind: str, points: places.Points) -> None:
        contents, ground = self._draft.contents, self._draft.ground.scenario
        taken = {getattr(item, "name", "") for item in contents.items(kind)}
        names = (f"{NOUNS[kind].capitalize()} {k}" for k in count(len(contents.things[kind]) + 1))
        name, item = next(name for name in names if name not in taken), self.shape(kind, points)
        if kind == "assets":
            item = Asset(name, item)
        elif kind == "culverts":
            item = Culvert(item, FIRST_DIAMETER, name=name)
        elif kind == "gauges":
            item = Gauge(name, item)
        elif kind == "defences":
            item = places.above_ground(item, FIRST_HEIGHT, ground)
        elif kind == "existing":
            sizes = self.sizes.get(self.measure, {})
            item = places.drawn_measure(ground, self.measure, sizes, points)
        self._draft.edit(contents.adding(kind, [item]))
        self.choose(kind, len(contents.things[kind]))

    def move(self, kind: str, points: places.Points) -> None:
        """Gives the thing being edited another shape. A defence keeps its height or its level."""
        item, shape, ground = self.item(kind), self.shape(kind, points), self._draft.ground.scenario
        if kind == "defences":
            level, height = places.crest_of(item), places.height_of(item, ground)
            if height:
                shape = places.above_ground(shape, height, ground)
            elif level is not None:
                shape = places.with_crest(shape, level)
            else:
                raise InputError("Its crest varies along it. Give it one height or level first.")
        self.put(kind, reshaped(kind, item, shape))

    def shape(self, kind: str, points: places.Points) -> Any:
        if kind in ("assets", "no_build"):
            return places.drawn_area(points)
        if kind in ("defences", "culverts") and len({*points}) < 2:
            raise InputError(f"A {NOUNS[kind]} needs two points or more, as in x, y; x, y.")
        return places.drawn_spot(points)

    def change(self, kind: str, **changes: Any) -> None:
        """Gives fields of the thing being edited new values."""
        item, name = self.item(kind), changes.get("name")
        if name == "":
            raise InputError("Type a name.")
        if name and any(o.name == name and o is not item for o in self._draft.contents.items(kind)):
            raise InputError(f"Another {NOUNS[kind]} is already named {name!r}.")
        self.put(kind, replace(item, **changes))

    def put(self, kind: str, *item: Any) -> None:
        """In place of the thing being edited, which is removed if there is no `item`."""
        if (index := self.index(kind)) >= 0:
            self._draft.edit(self._draft.contents.changing(kind, index, *item))
