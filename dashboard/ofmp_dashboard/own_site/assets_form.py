"""Step 2: what to protect and, folded away, where building is ruled out or already done."""

from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewer

from ofmp_core.errors import number
from ofmp_core.measures import KINDS, template
from ofmp_core.views.wording import counted
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.parts import Dropper, block, card, entry, help_line
from ofmp_dashboard.own_site.pen import Pen
from ofmp_dashboard.views.parts import action, fold, follow
from ofmp_dashboard.words import noun

_FIELDS = (
    ("name", "Name", pn.widgets.TextInput, "field wide"),
    ("weight", "Weight", pn.widgets.FloatInput, "field"),
    ("harmless_depth", "Harmless depth (m)", pn.widgets.FloatInput, "field"),
)


class AssetsForm(Viewer):
    def __init__(self, draft: Draft, pen: Pen) -> None:
        super().__init__()
        self._draft, self._pen = draft, pen

    def __panel__(self) -> pn.viewable.Viewable:
        intro = "Draw what you want to protect, or upload GeoJSON, a GeoPackage or a Shapefile."
        limits = fold("No-build zones, existing walls", self._limits)
        # With the fold shut, nothing would show why the map draws zones or walls.
        limits.objects[0].param.watch(
            lambda event: setattr(self._pen, "drawing", "no_build" if event.new else "assets"),
            "value",
        )
        return block(
            "form", help_line(intro), Dropper(self._draft, "assets"), self._chosen(), limits
        )

    def _chosen(self) -> pn.Column:
        draft, pen = self._draft, self._pen
        sources = draft.param.contents, pen.param.asset

        def keep_in_range() -> None:
            pen.asset = min(pen.asset, max(len(draft.contents.assets) - 1, 0))
            group.visible = bool(draft.contents.assets)

        def choices() -> dict[str, Any]:
            names = {asset.name: k for k, asset in enumerate(draft.contents.assets)}
            return {"options": names, "value": pen.asset} if names else {}

        def show(field: str) -> dict[str, Any]:
            assets = draft.contents.assets
            return {"value": getattr(assets[pen.asset], field)} if assets else {}

        group = block("form")
        follow(keep_in_range, draft.param.contents)
        take = partial(setattr, pen, "asset")
        group.objects = [
            entry(pn.widgets.Select, "Asset", draft, choices, take, *sources, look="field wide"),
            *(
                entry(
                    kind,
                    label,
                    draft,
                    partial(show, field),
                    partial(pen.change_asset, field),
                    *sources,
                    look=look,
                )
                for field, label, kind, look in _FIELDS
            ),
            help_line("Water on an asset counts by its weight, and only above the harmless depth."),
            card(action("remove", "Remove this asset"), lambda _: pen.remove_asset()),
        ]
        return group

    def _limits(self) -> list[Any]:
        draft, pen = self._draft, self._pen
        kinds = {"Assets": "assets", "No-build zones": "no_build"}
        kinds |= {f"Existing {noun(kind)}s": kind for kind in KINDS}
        drawing = entry(
            pn.widgets.Select,
            "The map draws",
            draft,
            lambda: {"value": pen.drawing},
            partial(setattr, pen, "drawing"),
            pen.param.drawing,
            look="field wide",
            options=kinds,
        )
        sizes = {kind: block("form", *self._sizes(kind)) for kind in KINDS}

        def show_sizes() -> None:
            for kind, group in sizes.items():
                group.visible = kind == pen.drawing

        follow(show_sizes, pen.param.drawing)
        return [
            drawing,
            *sizes.values(),
            self._tally("no_build", "no-build zone", "Polygons in which nothing may be built."),
            Dropper(draft, "no_build"),
            self._tally(
                "existing", "existing measure", "A design.geojson whose measures stay put."
            ),
            Dropper(draft, "existing"),
        ]

    def _sizes(self, kind: str) -> list[Any]:
        draft, pen = self._draft, self._pen

        def show(name: str) -> dict[str, float]:
            sizes = template(draft.ground.scenario, kind).properties() | pen.sizes.get(kind, {})
            return {"value": sizes[name]}

        def take(name: str, value: float) -> None:
            sizes = pen.sizes.get(kind, {}) | {name: number(name, value, above=0)}
            pen.sizes = pen.sizes | {kind: sizes}

        return [
            entry(
                pn.widgets.FloatInput,
                name.replace("_", " ").capitalize() + ("" if "manning" in name else " (m)"),
                draft,
                partial(show, name),
                partial(take, name),
            )
            for name in KINDS[kind].default_size(draft.ground.scenario.grid)
        ]

    def _tally(self, field: str, what: str, advice: str) -> pn.viewable.Viewable:
        draft = self._draft

        def remove_last(_: str) -> None:
            draft.contents = draft.contents.changing(field, len(getattr(draft.contents, field)) - 1)

        def draw() -> None:
            number = len(getattr(draft.contents, field))
            undo = action(field, "Remove the last", "link") if number else ""
            made.html = f'<h2>{counted(number, what)} {undo}</h2><p class="help">{advice}</p>'

        made = card(on_action=remove_last)
        follow(draw, draft.param.contents)
        return made
