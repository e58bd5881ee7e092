"""The optimiser's controls."""

from functools import partial
from typing import Any

import panel as pn
from bokeh.models import CustomJSTickFormatter
from panel.viewable import Viewer

from ofmp_core.restriction import default_alpha
from ofmp_core.search.strategies import describe_solver
from ofmp_core.views.markup import element
from ofmp_core.views.wording import describe_budget, percent
from ofmp_dashboard.state.display import RESTRICTION
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, box, button, control, fold, follow, widget
from ofmp_dashboard.words import kinds, noun

_RARE = ("simulations", "seed", "coarsen", "overtopping_penalty", "deepening_penalty")
_ALPHA_STEPS = 10  # to the default, of the slider
_MOST_ALPHA = 6  # times the default


class SearchForm(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        controls, searches, guard = bench.controls, bench.searches, bench.tasks.guard
        self._alpha = control(
            pn.widgets.FloatSlider,
            controls.param.alpha,
            end=100,
            format=CustomJSTickFormatter(code="return `${+tick.toPrecision(4)} m`"),
            tooltips=False,
        )
        self._start = button("Start", partial(guard, bench.start), "primary", "large")
        self._stop = button("Stop", searches.stop, "large")
        self._continue = button("Continue", partial(guard, searches.extend))
        self._solver_help, self._alpha_help, self._note = Card(), Card(), Card()
        follow(self._describe_solver, controls.param.solver)
        follow(self._span_alpha, bench.site.param.scenario)
        follow(self._describe_alpha, controls.param.solver, bench.site.param.restriction)
        settings = (controls.param[name] for name in controls.values())
        follow(self._enable, searches.param.changed, bench.site.param.baseline, *settings)
        self._alpha.param.watch(self._reveal_restriction, "value")

    def __panel__(self) -> pn.viewable.Viewable:
        fields = self._bench.controls.param
        return box(
            "form",
            Card("<h2>Measures</h2>"),
            *(control(pn.widgets.IntInput, fields[kind], "field") for kind in kinds()),
            fold("Sizes", self._sizes),
            Card("<h2>Search</h2>"),
            control(pn.widgets.Select, fields.solver, "field"),
            self._solver_help,
            control(pn.widgets.FloatInput, fields.seconds, "field", step=10),
            self._alpha,
            self._alpha_help,
            box("pair", self._start, self._stop),
            self._continue,
            self._note,
            fold("More settings", self._rare),
        )

    def _sizes(self) -> list[Any]:
        controls = self._bench.controls
        fields = {}
        for kind in kinds():
            for name in controls.sizes[kind]:
                label = "Roughness" if name == "added_manning" else f"{noun(kind)} {name} (m)"
                fields[kind, name] = widget(
                    pn.widgets.FloatInput, "field", label=label.capitalize(), step=0.1, value=1
                )

        def show() -> None:
            for (kind, name), field in fields.items():
                field.value = controls.sizes[kind][name]

        def take(kind: str, name: str, event: Any) -> None:
            if event.new != controls.sizes[kind][name]:
                self._bench.tasks.guard(controls.resize, kind, name, event.new)
                show()

        follow(show, controls.param.sizes)
        for key, field in fields.items():
            field.param.watch(partial(take, *key), "value")
        note = (
            "Every new measure has these sizes. Roughness is what a planting adds to Manning's n."
        )
        return [*fields.values(), Card(element("p", note, "help"))]

    def _rare(self) -> list[Any]:
        parts = []
        for name in _RARE:
            parameter = self._bench.controls.param[name]
            kind = pn.widgets.FloatInput if "penalty" in name else pn.widgets.IntInput
            parts += [
                control(kind, parameter, "field"),
                Card(element("p", parameter.doc or "", "help")),
            ]
        return parts

    def _describe_solver(self) -> None:
        self._solver_help.html = element("p", describe_solver(self._bench.controls.solver), "help")

    def _span_alpha(self) -> None:
        usual = default_alpha(self._bench.site.scenario.grid)
        step = usual / _ALPHA_STEPS
        self._alpha.param.update(start=step, step=step, end=usual * _MOST_ALPHA)

    def _reveal_restriction(self, event: Any) -> None:
        # A new site also moves the slider, but only once the pathlines have been cleared.
        display = self._bench.display
        if self._bench.site.pathlines is not None and RESTRICTION not in display.overlays:
            display.overlays = [*display.overlays, RESTRICTION]

    def _describe_alpha(self) -> None:
        restriction = self._bench.site.restriction
        text = "How loosely the restriction wraps the water's paths."
        if restriction is not None:
            text = f"Restriction: {percent(restriction.share)} of the map."
        if "d" in self._bench.controls.solver.split("-"):  # the paper's mark for "direct"
            text += " This solver ignores it."
        self._alpha_help.html = element("p", text, "help")

    def _enable(self) -> None:
        controls, searches = self._bench.controls, self._bench.searches
        live, shown = searches.live, searches.shown
        self._start.disabled = bool(live and live.site is self._bench.site.scenario)
        self._stop.disabled = live is None
        budget = describe_budget(controls.seconds, controls.simulations)
        self._continue.param.update(label=f"Continue for {budget}", visible=searches.can_continue)
        note = ""
        if live and live.choices != controls.values():
            note = f"Your changes wait for the next Start. Run {live.number} keeps its settings."
        elif searches.can_continue and any(
            value != shown.choices[name]
            for name, value in controls.values().items()
            if name not in ("seconds", "simulations")
        ):
            note = f"Start uses your changes. Continue keeps the settings of run {shown.number}."
        self._note.html = element("p", note, "hint")
