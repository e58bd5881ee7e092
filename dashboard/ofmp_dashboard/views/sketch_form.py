"""The controls of the visitor's own design."""

import panel as pn
from panel.viewable import Viewer

from ofmp_core import Design
from ofmp_core.views.markup import element
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, action, box, control, follow
from ofmp_dashboard.words import kinds, noun

_STEPS = """
<ol class="steps">
<li><i>+</i><span><b>Place:</b> tap the map</span></li>
<li><i>↔</i><span><b>Move:</b> drag it</span></li>
<li><i>↻</i><span><b>Turn:</b> drag this handle</span></li>
<li><i class="delete">×</i><span><b>Delete:</b> tap the cross</span></li>
</ol>
<p class="help">Tap one of yours to get its handles. Every change is simulated at once.</p>
"""


class SketchForm(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, sketch = bench, bench.sketch
        self._buttons = Card(on_action=lambda name: bench.tasks.guard(self._act, name))
        follow(self._draw, sketch.param.design, sketch.param.problems, bench.searches.param.changed)

    def __panel__(self) -> pn.viewable.Viewable:
        names = {noun(kind).capitalize(): kind for kind in kinds()}
        return box(
            "form",
            Card("<h2>Beat the optimiser</h2>"),
            control(pn.widgets.RadioButtonGroup, self._bench.sketch.param.kind, options=names),
            Card(_STEPS),
            self._buttons,
        )

    def _act(self, name: str) -> None:
        bench = self._bench
        if name == "improve":
            bench.improve()
        elif name == "clear":
            bench.sketch.set(Design())
        elif bench.searches.run is not None:
            bench.sketch.set(bench.searches.run.design)

    def _draw(self) -> None:
        sketch, searches = self._bench.sketch, self._bench.searches
        ready = bool(sketch.design) and not sketch.problems
        ending = searches.live and ready and f"This ends run {searches.live.number} first."
        self._buttons.html = (
            '<div class="stack">'
            + action("improve", "Improve my design", "primary", ready)
            + element("p", ending or "The optimiser starts from where you are.", "help")
            + action("copy", "Copy the optimiser's", "", bool(searches.run and searches.run.design))
            + action("clear", "Clear", "", bool(sketch.design))
            + "</div>"
        )
