"""The row of choices under the map."""

import panel as pn
from panel.viewable import Viewer

from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import box, control, follow


class MapBar(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, fields = bench, bench.display.param
        self._flood = control(pn.widgets.Select, fields.flood, "flood", options=[-1])
        follow(self._list_floods, bench.site.param.scenario)

    def __panel__(self) -> pn.viewable.Viewable:
        fields = self._bench.display.param
        return box(
            "bar",
            control(pn.widgets.RadioButtonGroup, fields.view),
            control(pn.widgets.Select, fields.layer, "flood", "layer"),
            self._flood,
            control(pn.widgets.Toggle, fields.playing, "play"),
        )

    def _list_floods(self) -> None:
        floods = self._bench.site.scenario.floods
        options = {"All floods": -1} | {f"Flood: {e.name}": k for k, e in enumerate(floods)}
        self._flood.param.update(options=options, value=-1, visible=len(floods) > 1)
