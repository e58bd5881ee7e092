"""Step 1: the crop and the cell size, with what they cost."""

from functools import partial
from html import escape

import panel as pn
from panel.viewable import Viewer

from ofmp_core.views.wording import duration, length
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.parts import block, card, entry, help_line
from ofmp_dashboard.views.parts import action, fold, follow

_SIDES = ("West", "South", "East", "North")
_SLOW = 5.0  # s a simulation, at which a minute's search tries only a few dozen designs


class TerrainForm(Viewer):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._cost = card(on_action=lambda _: setattr(draft, "crop", None))
        follow(self._draw_cost, draft.param.assembled, draft.param.ground, draft.param.crop)

    def __panel__(self) -> pn.viewable.Viewable:
        draft = self._draft
        name = entry(
            pn.widgets.TextInput,
            "Site name",
            draft,
            lambda: {"value": draft.settings.get("name", draft.ground.scenario.name)},
            lambda text: setattr(draft, "settings", draft.settings | {"name": text or "Site"}),
            look="field wide",
        )
        cell_size = entry(
            pn.widgets.FloatInput,
            "Cell size (m)",
            draft,
            lambda: {"value": float(f"{draft.ground.scenario.grid.spacing:.6g}")},
            lambda size: setattr(draft, "cell_size", size),
            step=1,
        )
        return block("form", name, cell_size, self._cost, fold("Coordinates and CRS", self._edges))

    def _edges(self) -> list[pn.viewable.Viewable]:
        draft = self._draft

        def show(k: int) -> dict[str, float]:
            return {"value": float(f"{(draft.crop or draft.ground.file_bounds)[k]:.10g}")}

        def take(k: int, value: float | None) -> None:
            edges = list(draft.crop or draft.ground.file_bounds)
            edges[k] = draft.ground.file_bounds[k] if value is None else value
            draft.crop = tuple(edges)

        fields = [
            entry(
                pn.widgets.FloatInput,
                side,
                draft,
                partial(show, k),
                partial(take, k),
                look="field wide",
            )
            for k, side in enumerate(_SIDES)
        ]
        crs = entry(
            pn.widgets.TextInput,
            "CRS",
            draft,
            lambda: {"value": draft.crs or ""},
            lambda text: setattr(draft, "crs", text.strip() or None),
            look="field wide",
            placeholder="the file's own",
        )
        advice = "A code such as EPSG:27700, if the file has no CRS or a wrong one."
        return [help_line("The crop, in the file's coordinates."), *fields, crs, help_line(advice)]

    def _draw_cost(self) -> None:
        draft = self._draft
        if draft.assembled is None:
            return
        scenario, seconds = draft.assembled.scenario, draft.assembled.seconds
        grid, own = scenario.grid, length(draft.ground.own_cell_size)
        time = "under 0.1 s" if seconds < 0.1 else f"about {duration(float(f'{seconds:.1g}'))}"
        advice = "That is slow for a search, which needs hundreds. Crop, or use larger cells."
        self._cost.html = (
            f'<p class="help">The file\'s own cells are {own}. Halving the size makes a '
            "simulation take eight times as long.</p>"
            f'<p class="cost"><b>{grid.columns:,} × {grid.rows:,} cells</b><br>'
            f"Simulating {duration(scenario.duration)} of flood takes <b>{time}</b>.</p>"
            + (f'<p class="hint">{escape(advice)}</p>' if seconds > _SLOW else "")
            + (action("whole", "Undo the crop") if draft.crop else "")
        )
