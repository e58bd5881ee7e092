"""What a gesture on the map does, which depends on the step that the user is at."""

from dataclasses import replace
from itertools import count
from typing import Any

import param
import shapely

from ofmp_core import Asset, InputError
from ofmp_core.files.crs import transformed
from ofmp_core.measures import KINDS
from ofmp_dashboard.own_site.contents import Points, drawn_area, drawn_measure
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.words import noun

TERRAIN, ASSETS, WATER = STEPS = "1 Terrain", "2 Assets", "3 Water"


class Pen(param.Parameterized):
    step: Any = param.Selector(objects=list(STEPS), label="Step")
    drawing: Any = param.Selector(
        objects=["assets", "no_build", *KINDS], doc="In the step of assets."
    )
    sizes = param.Dict({}, doc="Of the existing measures that are drawn next, by kind.")
    asset = param.Integer(0, doc="The asset whose name and weight are being edited.")

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft

    @property
    def gesture(self) -> tuple[str, str]:
        """What the map lets the user draw ("box", "area" or "line"), and a hint that says so."""
        if self.step == TERRAIN:
            return "box", "Drag a box to crop"
        if self.step == WATER:
            return "line", "Click where the water enters, or drag a line across the valley"
        if self.drawing in KINDS:
            return "line", f"Click to place an existing {noun(self.drawing)}, or drag along it"
        what = "an asset" if self.drawing == "assets" else "a no-build zone"
        return "area", f"Drag a box around {what}, or click its corners"

    def draw(self, points: Points) -> None:
        """`points` are in the grid's coordinates."""
        draft = self._draft
        ground, contents = draft.ground.scenario, draft.contents
        if self.step == TERRAIN:
            corners = transformed(points, ground.crs, draft.ground.file_crs)
            draft.crop = tuple(drawn_area(corners.tolist()).bounds)
        elif self.step == WATER:
            where = shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
            draft.change_inlet(where=where)
        elif self.drawing in KINDS:
            measure = drawn_measure(ground, self.drawing, self.sizes.get(self.drawing, {}), points)
            draft.contents = contents.adding("existing", [measure])
        elif self.drawing == "no_build":
            draft.contents = contents.adding("no_build", [drawn_area(points)])
        else:
            taken = {asset.name for asset in contents.assets}
            name = next(f"Asset {k}" for k in count(len(taken) + 1) if f"Asset {k}" not in taken)
            draft.contents = contents.adding("assets", [Asset(name, drawn_area(points))])
            self.asset = len(contents.assets)

    def change_asset(self, field: str, value: object) -> None:
        contents = self._draft.contents
        asset = contents.assets[self.asset]
        if field == "name" and any(a.name == value and a is not asset for a in contents.assets):
            raise InputError(f"Another asset is already named {value!r}.")
        changed = replace(asset, **{field: value})
        self._draft.contents = contents.changing("assets", self.asset, changed)

    def remove_asset(self) -> None:
        index, self.asset = self.asset, max(self.asset - 1, 0)
        self._draft.contents = self._draft.contents.changing("assets", index)
