"""Step 3: the inflows, and what else shapes the flood."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from panel.viewable import Viewer

from ofmp_core import Scenario, Series
from ofmp_core.views.wording import duration, figure, volume
from ofmp_dashboard.own_site.contents import Inlet
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.parts import Dropper, block, card, entry, help_line
from ofmp_dashboard.views.parts import action, fold, follow

_EXAMPLE = "Time (min), Flow (m³/s)\n0, 0\n20, 150\n90, 0"
_MOST_ROWS_SHOWN = 500
_EDGES = {"Free overfall": "critical", "Open": "open", "Closed": "closed"}


class WaterForm(Viewer):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._inlets, self._plot = card(on_action=self._act), card()
        for draw in (self._draw_inlets, self._draw_plot):
            follow(draw, draft.param.contents, draft.param.inlet)

    @property
    def _inlet(self) -> Inlet:
        return self._draft.contents.inlets[self._draft.inlet]

    def __panel__(self) -> pn.viewable.Viewable:
        draft = self._draft
        typed = entry(
            pn.widgets.TextAreaInput,
            "Hydrograph",
            draft,
            lambda: {"value": self._inlet.text or _as_text(self._inlet.hydrograph)},
            draft.type_hydrograph,
            *(draft.param.contents, draft.param.inlet),
            look="typed",
            placeholder=f"Type or paste rows, such as\n{_EXAMPLE}",
            rows=5,
            max_length=1_000_000,
        )
        return block(
            "form",
            self._inlets,
            typed,
            help_line("Or upload it as CSV or .xlsx, with the units in the headings."),
            Dropper(draft, "hydrograph"),
            self._plot,
            self._setting("duration", "Duration (s)", lambda site: site.duration, step=600),
            fold("Rain, roughness and edges", self._more),
        )

    def _setting(
        self, field: str, label: str, shown: Callable[[Scenario], Any], **options: Any
    ) -> pn.viewable.Viewable:
        """A blank leaves the field as the site has it, which may be a raster or a series."""
        draft = self._draft

        def show() -> dict[str, Any]:
            site = draft.assembled.scenario if draft.assembled else draft.ground.scenario
            return {"value": draft.settings.get(field, shown(site))}

        def take(value: Any) -> None:
            settings = {name: old for name, old in draft.settings.items() if name != field}
            if value is not None:
                settings[field] = None if (field, value) == ("rain", 0) else value
            draft.settings = settings

        kind = pn.widgets.Select if "options" in options else pn.widgets.FloatInput
        return entry(kind, label, draft, show, take, draft.param.assembled, **options)

    def _more(self) -> list[Any]:
        def rain(site: Scenario) -> float | None:
            return _only(site.rain.values) if site.rain else 0

        def roughness(site: Scenario) -> float | None:
            return _only(site.manning[~np.isnan(site.terrain)])

        def edge(site: Scenario) -> str | None:
            return _only(
                np.array([e if isinstance(e, str) else side for side, e in site.boundary.items()])
            )

        edges = _EDGES | ({} if edge(self._draft.ground.scenario) else {"As in the file": None})
        return [
            self._setting("rain", "Rain (mm/h)", rain, step=5, placeholder="varies"),
            self._setting("manning", "Manning's n", roughness, step=0.005, placeholder="varies"),
            self._setting("boundary", "Edges", edge, options=edges),
            help_line("A tide, a rain series or a roughness raster comes with a scenario file."),
        ]

    def _act(self, name: str) -> None:
        if name == "add":
            self._draft.add_inlet()
        elif name == "remove":
            self._draft.remove_inlet()
        else:
            self._draft.inlet = min(int(name), len(self._draft.contents.inlets) - 1)

    def _draw_inlets(self) -> None:
        inlets, chosen = self._draft.contents.inlets, self._draft.inlet
        tabs = [
            action(str(k), f"Inflow {k + 1}", "tab chosen" if k == chosen else "tab")
            for k in range(len(inlets))
        ]
        if all(inlet.where for inlet in inlets):
            tabs.append(action("add", "Add", "link"))
        if self._inlet != Inlet() or len(inlets) > 1:
            tabs.append(action("remove", "Remove", "link"))
        self._inlets.html = f"<nav>{''.join(tabs)}</nav>"

    def _draw_plot(self) -> None:
        series = self._inlet.hydrograph
        self._plot.html = _plot(series) if series and series.times[-1] > 0 else ""


def _only(values: np.ndarray) -> Any:
    """The value that all share, if they do."""
    return values[0].item() if (values == values[0]).all() else None


def _as_text(series: Series | None) -> str:
    if series is None or len(series.times) > _MOST_ROWS_SHOWN:
        return ""
    rows = zip(series.times, series.values, strict=True)
    return "\n".join(["Time (s), Flow (m³/s)", *(f"{t:.12g}, {q:.12g}" for t, q in rows)])


def _plot(series: Series) -> str:
    """A small picture, in which a wrong unit or column shows at a glance."""
    end, peak = series.times[-1], series.values.max()
    times = np.linspace(0, end, 300)
    heights = np.interp(times, series.times, series.values, left=0) / (peak or 1)
    outline = " ".join(map(partial(str.format, "{},{:.1f}"), range(300), 40 - 39 * heights))
    return (
        '<svg class="hydrograph" viewBox="0 0 299 40" preserveAspectRatio="none" role="img" '
        f'aria-label="The hydrograph"><polygon points="0,40 {outline} 299,40"/></svg>'
        f'<p class="help">{volume(series.total(end))} in {duration(end)}, '
        f"peak {figure(peak)} m³/s</p>"
    )
