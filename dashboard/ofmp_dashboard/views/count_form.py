"""The controls of the paper's problem: where a number of measures of a fixed size should go."""

from functools import partial
from typing import Any

import panel as pn
from bokeh.models import CustomJSTickFormatter
from panel.viewable import Viewer

from ofmp_core.frontend.model import default_alpha, describe_solver
from ofmp_core.frontend.views import element, percent
from ofmp_dashboard.fields import NumberField, tied
from ofmp_dashboard.state.display import RESTRICTION
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, box, control, fold, follow
from ofmp_dashboard.words import kinds, noun

_ALPHA_STEPS = 10  # to the default, of the slider
_MOST_ALPHA = 6  # times the default
_USUAL_COUNT = 30
_USUAL_SIZES = {"height": (0.1, 10), "added_manning": (0.005, 1)}
_SIZES_NOTE = "Every new measure has these sizes. Roughness is what a planting adds to Manning's n."


class CountForm(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, controls = bench, bench.controls
        self._alpha = control(
            pn.widgets.FloatSlider,
            controls.param.alpha,
            end=100,
            format=CustomJSTickFormatter(code="return `${+tick.toPrecision(4)} m`"),
            tooltips=False,
        )
        self._solver_help, self._alpha_help = Card(), Card()
        follow(self._describe_solver, controls.param.solver)
        follow(self._span_alpha, bench.site.param.scenario)
        follow(self._describe_alpha, controls.param.solver, bench.site.param.restriction)
        self._alpha.param.watch(self._reveal_restriction, "value")

    def __panel__(self) -> pn.viewable.Viewable:
        fields = self._bench.controls.param
        return box(
            "form",
            *(tied(fields[kind], usual=(None, _USUAL_COUNT)) for kind in kinds()),
            fold("Sizes", self._sizes),
            control(pn.widgets.Select, fields.solver, "field"),
            self._solver_help,
            self._alpha,
            self._alpha_help,
        )

    def _sizes(self) -> list[Any]:
        controls, site = self._bench.controls, self._bench.site
        fields = {}
        for kind in kinds():
            for name in controls.sizes[kind]:
                rough = name == "added_manning"
                fields[kind, name] = NumberField(
                    partial(controls.resize, kind, name),
                    label="Roughness" if rough else f"{noun(kind)} {name} (m)".capitalize(),
                    above=0,
                    step=0.01 if rough else 0.1 if name == "height" else 1,
                )

        def show() -> None:
            west, south, east, north = site.scenario.grid.bounds
            across = None, round(max(east - west, north - south))
            for (kind, name), field in fields.items():
                usual = _USUAL_SIZES.get(name, across)
                field.param.update(value=controls.sizes[kind][name], usual=usual)

        follow(show, controls.param.sizes, site.param.scenario)
        return [*fields.values(), Card(element("p", _SIZES_NOTE, "help"))]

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
