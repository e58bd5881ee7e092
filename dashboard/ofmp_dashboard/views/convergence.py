"""How the searches got on."""

import time
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models import (
    BasicTicker,
    ColumnDataSource,
    CustomJS,
    CustomJSTickFormatter,
    Range1d,
)
from bokeh.models.annotations.labels import LabelSet
from bokeh.plotting import figure
from panel.viewable import Viewer

from ofmp_core import Run
from ofmp_core.search.history import Trial
from ofmp_core.views import palette
from ofmp_core.views.wording import change
from ofmp_dashboard.state.searches import Attempt
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, box, follow
from ofmp_dashboard.words import on_assets

MOST_DOTS = 500
_REDRAW = 0.8  # s between redraws during a search: the plot is the dearest part of the page
_TOP = 1.18  # of the plot, as a share of the objective with no measures
_NEAR = 0.12  # how close to a line a click must be, as a share of the plot's height
_DASHES = ((7, 3), (2, 3), (9, 3, 2, 3))
# Text on a canvas does not follow the page's, so it grows with the plot.
_FIT_TEXT = """
const size = Math.round(Math.max(12, Math.min(plot.outer_height / 14, plot.outer_width / 27)))
for (const axis of axes) axis.major_label_text_font_size = `${size}px`
words.text_font_size = `${size}px`
"""
_INVITATION = (
    '<p class="help">Press <b>Start</b>. Each dot will be a design that was simulated, '
    "and the line the best so far.</p>"
)


def dots(history: Sequence[Trial]) -> list[Trial]:
    """At most `MOST_DOTS` of the trials. Halving keeps the rest where they were."""
    stride = 1
    while len(history) > MOST_DOTS * stride:
        stride *= 2
    return [trial for trial in history[::stride] if trial.status != "infeasible"]


def best_so_far(run: Run) -> tuple[list[float], list[float]]:
    """The corners of the staircase, found by bisection because a history can be long."""
    history, times, values = run.history, [0.0], [run.baseline_objective]
    spans = [(-1, len(history) - 1)] if history else []
    while spans:
        first, last = spans.pop()
        if history[last].best == values[-1]:
            continue
        if last - first > 1:
            spans += [((first + last) // 2, last), (first, (first + last) // 2)]
        else:
            times += [history[last].seconds] * 2
            values += [values[-1], history[last].best]
    return [*times, max(run.seconds, times[-1])], [*values, values[-1]]


def _look(attempt: Attempt, shown: Attempt | None) -> tuple[str, tuple[int, ...]]:
    """Only the run on screen is solid, and dashes tell the others apart without colour."""
    index = attempt.number - 1
    dash = () if attempt is shown else _DASHES[index % len(_DASHES)]
    return palette.SERIES[index % len(palette.SERIES)], dash


class Convergence(Viewer):
    """Every run on this site as a line, and the trials of the one on screen as dots."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._dots = ColumnDataSource({"x": [], "y": [], "fill": []})
        self._lines = ColumnDataSource({k: [] for k in ("xs", "ys", "colour", "dash", "width")})
        self._marks = ColumnDataSource({"y": [], "text": []})
        self._seconds: Any = Range1d(start=0, end=60)
        self._volume: Any = Range1d(start=0, end=1)
        self._pane = pn.pane.Bokeh(self._figure(), sizing_mode="stretch_both", margin=0)
        self._runs = Card(on_action=self._choose)
        self._shown: Attempt | None = None
        self._drawn_at = 0.0
        changes = bench.searches.param.changed, bench.site.param.baseline
        follow(self._expire, *changes, bench.sketch.param.outcome)
        follow(self._refresh, bench.param.ticked)

    def __panel__(self) -> pn.viewable.Viewable:
        title = Card("<h2>Convergence <small>m³ left, by seconds</small></h2>")
        return box("group", title, box("plot", self._pane), self._runs)

    def _figure(self) -> Any:
        plot: Any = figure(
            x_range=self._seconds, y_range=self._volume, tools="", toolbar_location=None
        )
        plot.update(sizing_mode="stretch_both", outline_line_color=None, min_border_right=12)
        plot.min_border_bottom = 28
        plot.scatter(
            "x", "y", source=self._dots, size=4, color="#8794A1", line_alpha=0.45, fill_alpha="fill"
        )
        plot.hspan(y="y", source=self._marks, color=palette.MUTED, line_dash=[3, 3])
        plot.multi_line(
            "xs", "ys", source=self._lines, color="colour", line_dash="dash", line_width="width"
        )
        self._words: Any = LabelSet(x=60, y="y", y_offset=1, text="text", source=self._marks)
        self._words.update(text_font_size="12px", text_color=palette.INK, text_align="right")
        plot.add_layout(self._words)
        plot.xgrid.visible = False
        plot.ygrid.grid_line_color = "#E9EDF1"
        plot.yaxis.formatter = CustomJSTickFormatter(
            code="return tick.toLocaleString('en', {notation: 'compact', "
            "maximumSignificantDigits: 3})"
        )
        for axis in (*plot.xaxis, *plot.yaxis):
            axis.update(
                ticker=BasicTicker(desired_num_ticks=4, num_minor_ticks=0),
                axis_line_color="#C5CDD5",
                major_tick_line_color=None,
                major_label_text_color=palette.MUTED,
                major_label_text_font_size="12px",
            )
        texts = {"plot": plot, "axes": [*plot.xaxis, *plot.yaxis], "words": self._words}
        plot.js_on_change("outer_height", CustomJS(args=texts, code=_FIT_TEXT))
        plot.on_event(Tap, self._tap)
        return plot

    def _expire(self) -> None:
        self._stale = True
        self._runs.html = self._list([a for a in self._bench.searches.attempts if a.run])

    def _refresh(self) -> None:
        # Panel answers a click without the document's lock, so drawing waits for the next tick.
        if not self._stale:
            return
        searches, now = self._bench.searches, time.monotonic()
        streaming = searches.live is not None and searches.shown is self._shown
        if not streaming or now - self._drawn_at > _REDRAW:
            self._stale, self._shown, self._drawn_at = False, searches.shown, now
            self._draw()

    def _draw(self) -> None:
        searches, baseline = self._bench.searches, self._bench.site.baseline
        attempts = [attempt for attempt in searches.attempts if attempt.run]
        lines = [best_so_far(attempt.run) for attempt in attempts if attempt.run]
        self._lines.data = {
            "xs": [np.array(times) for times, _ in lines],
            "ys": [np.array(values) for _, values in lines],
            "colour": [_look(attempt, searches.shown)[0] for attempt in attempts],
            "dash": [list(_look(attempt, searches.shown)[1]) for attempt in attempts],
            "width": [3.5 if attempt is searches.shown else 1.8 for attempt in attempts],
        }
        trials = dots(searches.run.history) if searches.run else []
        self._dots.data = {
            "x": np.array([trial.seconds for trial in trials]),
            "y": np.array([trial.objective for trial in trials]),
            # A hollow dot was cut short, so its true score is at least what it shows.
            "fill": np.array([0.6 * (trial.status == "simulated") for trial in trials]),
        }
        levels = {"no measures": baseline, "your design": self._bench.sketch.outcome}
        marks = {text: outcome.objective for text, outcome in levels.items() if outcome}
        self._marks.data = {"y": list(marks.values()), "text": list(marks)}
        longest = max((times[-1] for times, _ in lines), default=60)
        self._seconds.end = self._words.x = _round_up(longest)
        top = _TOP * max(marks.values(), default=0) or 1
        self._volume.update(start=-0.02 * top, end=top)
        pn.io.push_notebook(self._pane)

    def _list(self, attempts: list[Attempt]) -> str:
        rows = []
        for attempt in reversed(attempts):
            assert attempt.run is not None
            colour, dash = _look(attempt, self._bench.searches.shown)
            result = change(on_assets(attempt.run.baseline), on_assets(attempt.run.outcome))
            rows.append(
                f'<button data-action="{attempt.number}" '
                f'aria-pressed="{str(attempt is self._bench.searches.shown).lower()}">'
                f'<svg viewBox="0 0 24 4"><path d="M0 2h24" stroke="{colour}" stroke-width="3" '
                f'stroke-dasharray="{" ".join(map(str, dash))}"/></svg>'
                f"<span>Run {attempt.number}: {escape(attempt.label)}</span>"
                f"<b>{result}</b></button>"
            )
        return f'<div class="runs">{"".join(rows)}</div>' if rows else _INVITATION

    def _choose(self, number: str) -> None:
        for attempt in self._bench.searches.attempts:
            if str(attempt.number) == number:
                self._bench.bring_back(attempt)

    def _tap(self, event: Any) -> None:
        gaps = {
            str(attempt.number): abs(np.interp(event.x, *best_so_far(attempt.run)) - event.y)
            for attempt in self._bench.searches.attempts
            if attempt.run and event.x <= attempt.run.seconds + 0.03 * self._seconds.end
        }
        if gaps and min(gaps.values()) < _NEAR * self._volume.end:
            self._choose(min(gaps, key=gaps.__getitem__))


def _round_up(seconds: float) -> float:
    """The axis grows in steps, so that it does not crawl."""
    end = 5.0
    while end * 1.02 < seconds:
        end = {10: 20, 20: 30, 30: 60}.get(int(end), 2 * end)
    return end * 1.02
