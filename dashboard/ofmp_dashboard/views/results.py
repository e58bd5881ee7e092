"""Before and after for each asset and flood, and what each further measure buys."""

from collections import Counter
from collections.abc import Mapping
from html import escape

import panel as pn
from panel.viewable import Viewer

from ofmp_core.measures.naming import measure_names
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.views.markup import bullets, element
from ofmp_core.views.wording import counted, figure, percent, volume
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, follow

MOST_ROWS = 8


class Results(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._card = bench, Card()
        self._tables = ""
        follow(self._compare, bench.site.param.baseline, bench.param.outcome)
        follow(self._draw, bench.param.stages, bench.searches.param.changed)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._card

    def _compare(self) -> None:
        baseline, outcome = self._bench.site.baseline, self._bench.outcome
        parts = []
        if baseline and baseline.asset_objectives:
            after = outcome and outcome.asset_objectives
            parts.append(before_and_after("Assets", baseline.asset_objectives, after))
        if outcome:
            parts += [
                element("p", f"Penalty for {name}: {volume(penalty)}", "help")
                for name, penalty in outcome.penalties.items()
            ]
            if _stacked(outcome):
                parts.append(element("p", "Some walls are stacked: their heights add up.", "help"))
        if baseline and len(baseline.floods) > 1:
            after = outcome and _by_flood(outcome)
            parts.append(before_and_after("Floods", _by_flood(baseline), after))
        self._tables = "".join(parts)
        self._draw()

    def _draw(self) -> None:
        run = self._bench.run
        notes = bullets(run.notes, "notes") if run else ""
        self._card.html = self._tables + self._stages() + (notes and f"<h2>Notes</h2>{notes}")

    def _stages(self) -> str:
        run, stages = self._bench.run, self._bench.stages
        if run is None or not stages or not run.baseline_objective:
            return ""
        rows, removed = [], 0.0
        for name, stage in zip(measure_names(run.design), stages, strict=False):
            before, removed = removed, 1 - stage.objective / run.baseline_objective
            low, high = sorted(min(max(share, 0), 1) for share in (before, removed))
            gain = percent(removed - before)
            rows.append(
                f'<tr><th>{name.capitalize()}</th><td class="bars"><i class="gain" '
                f'style="margin-left:{low:.1%};width:{high - low:.1%}"></i></td>'
                f"<td>{gain if gain[0] == '−' else '+' + gain}</td>"
                f"<td><b>{percent(removed)}</b></td></tr>"
            )
        return _table("What each measure buys", ("it adds", "so far"), rows)


def before_and_after(
    title: str, before: Mapping[str, float], after: Mapping[str, float] | None
) -> str:
    """Bars and figures. Past `MOST_ROWS`, the least flooded share the last row."""
    now = after or before
    rows = [(name, before[name], now[name]) for name in before]
    if len(rows) > MOST_ROWS:
        rows.sort(key=lambda row: -max(row[1:]))
        rest, rows = rows[MOST_ROWS - 1 :], rows[: MOST_ROWS - 1]
        rows.append((counted(len(rest), "other"), sum(r[1] for r in rest), sum(r[2] for r in rest)))
    top = max(max(row[1:]) for row in rows) or 1
    lines = []
    for name, old, new in rows:
        bars = f'<i class="before" style="width:{old / top:.1%}"></i>'
        figures = f"<td>{figure(old)}</td>"
        if after:
            worse = new > 1.005 * old and figure(new) != figure(old)
            bars += f'<i class="after" style="width:{new / top:.1%}"></i>'
            figures += f'<td><b class="{"worse" * worse}">{"▲ " * worse}{figure(new)}</b></td>'
        lines.append(f'<tr><th>{escape(name)}</th><td class="bars">{bars}</td>{figures}</tr>')
    columns = ('<i class="before"></i>before', '<i class="after"></i>after') if after else ("",)
    return _table(f"{title} <small>m³ of water</small>", columns, lines)


def _table(title: str, columns: tuple[str, ...], rows: list[str]) -> str:
    heads = "".join(f"<td>{column}</td>" for column in columns)
    return (
        f'<table class="chart"><thead><tr><th colspan="2"><h2>{title}</h2></th>{heads}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table>"
    )


def _by_flood(outcome: Outcome) -> dict[str, float]:
    return {flood.name: flood.objective for flood in outcome.floods}


def _stacked(outcome: Outcome) -> bool:
    """Whether a wall mostly hides behind others, so that the map seems to show too few."""
    grid = outcome.floods[0].grid
    walls = [measure.cells(grid).tolist() for measure in outcome.design if measure.rise]
    layers = Counter(cell for cells in walls for cell in cells)
    return any(2 * sum(layers[cell] > 1 for cell in cells) > len(cells) for cells in walls)
