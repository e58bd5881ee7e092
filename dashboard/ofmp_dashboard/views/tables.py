"""The tables of measures and of assets, which are linked to the map."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import panel as pn
import param
from panel.custom import JSComponent
from panel.viewable import Viewer

from ofmp_core import Design, Outcome, Scenario
from ofmp_core.frontend.model import noun
from ofmp_core.frontend.views import harm_text, money
from ofmp_dashboard.map.buildings import SAVED, fate_letters, fate_words
from ofmp_dashboard.map.canvas import FATES, script
from ofmp_dashboard.map.readings import extent
from ofmp_dashboard.state.display import ASSET, MEASURE, Choice
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.style import STATIC
from ofmp_dashboard.views.parts import follow

JOB = "draw table"
_WORST_FIRST = "xwsn"  # the fates' letters
_WORTH = "The harm that would return if this measure alone were left out"

Column = dict[str, Any]
"""A `title`, the `values` to sort by, and their `texts` or `digits`: see static/table.js."""


def _numbers(title: str, values: Iterable[float], **more: Any) -> Column:
    return {"title": title, "values": [v if math.isfinite(v) else None for v in values], **more}


def asset_columns(
    scenario: Scenario, baseline: Outcome, outcome: Outcome | None, flood: int
) -> list[Column]:
    """Depths are the greatest in one of the floods, or for -1 in any."""

    def depths(title: str, of: Outcome, **more: Any) -> Column:
        floods = of.floods if flood < 0 else (of.floods[flood],)
        each = [scenario.exposure.depths(one.max_depth, one.ground) for one in floods]
        return _numbers(title, np.max(each, axis=0).round(3).tolist(), digits=2, unit="m", **more)

    letters = fate_letters(scenario, baseline, outcome or baseline, flood)
    fates: Column = {"title": "Outcome", "values": [-_WORST_FIRST.index(f) for f in letters]}
    names = [asset.name for asset in scenario.assets]
    # The water still stands against these, so "saved" beside their depth would puzzle.
    sealed = outcome.design.protects if outcome else {}
    texts = {k: "protected" for k, n in enumerate(names) if n in sealed and letters[k] == SAVED}
    columns: list[Column] = [
        {"title": "Asset", "values": names},
        fates | {"fates": letters, "words": fate_words(outcome is not None), "texts": texts},
    ]
    if outcome is None:
        return [*columns, depths("Depth", baseline, first=True)]
    return [*columns, depths("Without", baseline, first=True), depths("With", outcome)]


def measure_columns(
    scenario: Scenario, design: Design, worth: tuple[float, ...] | None
) -> list[Column]:
    sizes = np.reshape([extent(scenario, measure) for measure in design], (-1, 2))
    costs = [measure.cost(scenario) for measure in design]
    names = [noun(measure.kind).capitalize() for measure in design]
    names = [next(iter(m.protects), name) for m, name in zip(design, names, strict=True)]
    # An address alone does not say what is built there, and a building has no length.
    sealed = {k: "sealed" for k, measure in enumerate(design) if measure.protects}
    columns = [
        {"title": "Measure", "values": list(range(len(design))), "texts": names, "numbered": True},
        _numbers("Length", sizes[:, 0].tolist(), digits=0, unit="m", texts=sealed),
        _numbers("Height", sizes[:, 1].tolist(), digits=1, unit="m"),
        _numbers("Cost", costs, texts=[money(cost, scenario.costs.currency) for cost in costs]),
    ]
    if np.isnan(sizes[:, 0]).all():  # which leaves room for the names of protected buildings
        del columns[1]
    if all(measure.protects for measure in design):
        columns[0]["title"] = "Protected building"
    if worth is not None and len(worth) == len(design):
        texts = [harm_text(scenario, value).removesuffix(" a year") for value in worth]
        unit = "a year" if scenario.annual and scenario.damage else ""
        columns.append(_numbers("Worth", worth, texts=texts, unit=unit, help=_WORTH))
    return columns


class SortedTable(JSComponent):
    """Sorts, filters and scrolls in the browser, and draws only the rows in view."""

    counts = param.Dict({}, doc="Of the rows under each tab.")
    tab = param.String(ASSET)
    table = param.String("{}", doc="As JSON, which is quicker than Bokeh's own packing.")
    chosen = param.Integer(-1)

    _esm = script("svg table")
    _stylesheets = [FATES, (STATIC / "table.css").read_text(encoding="utf-8")]  # noqa: RUF012


class Tables(Viewer):
    """Only the table on show is kept up to date."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._grid = bench, SortedTable(margin=0, css_classes=["tables"])
        self._preferred: str | None = None
        self._grid.on_msg(lambda event: bench.tasks.guard(self._receive, event.data))
        display = bench.display
        bench.site.param.watch(lambda _: setattr(self, "_preferred", None), "scenario")
        follow(self._follow_choice, display.param.chosen)
        follow(
            self._draw,
            *(bench.site.param.baseline, bench.param.outcome, bench.sketch.param.design),
            *(display.param.mode, display.param.flood, bench.param.result),
        )

    def __panel__(self) -> pn.viewable.Viewable:
        return self._grid

    @property
    def _tab(self) -> str:
        usual = MEASURE if self._bench.shows_plan else ASSET  # counted walls are all alike
        return (self._preferred or usual) if self._bench.design else ASSET

    def _receive(self, message: dict[str, Any]) -> None:
        if "row" not in message:
            self._preferred = message["tab"]
            self._draw()
        elif message["row"] < self._grid.counts.get(message["tab"], 0):
            self._bench.display.chosen = Choice(message["tab"], message["row"], in_table=True)

    def _follow_choice(self) -> None:
        choice = self._bench.display.chosen
        if choice and choice.kind in (ASSET, MEASURE) and choice.kind != self._tab:
            self._preferred = choice.kind
            self._draw()
        self._grid.chosen = self._bench.display.position(self._grid.tab)

    def _draw(self) -> None:
        bench, tab = self._bench, self._tab
        scenario, baseline, outcome = bench.site.scenario, bench.site.baseline, bench.outcome
        design, flood, worth = bench.design, bench.display.flood, bench.worth
        if baseline is None:
            bench.tasks.cancel(JOB)
            self._grid.param.update(counts={}, table="{}")
            return

        def columns(_: object) -> str:
            if tab == MEASURE:
                return json.dumps({"columns": measure_columns(scenario, design, worth)})
            return json.dumps({"columns": asset_columns(scenario, baseline, outcome, flood)})

        def show(table: str) -> None:
            counts = {MEASURE: len(design), ASSET: len(scenario.assets)}
            chosen = bench.display.position(tab)
            self._grid.param.update(counts=counts, tab=tab, table=table, chosen=chosen)

        bench.tasks.submit(JOB, columns, show)
