"""The one figure that a room reads first, how far to trust it, and what produced it."""

from html import escape

import panel as pn
from panel.viewable import Viewer

from ofmp_core import Outcome
from ofmp_core.frontend.model import Result
from ofmp_core.frontend.views import (
    TRACE,
    bullets,
    change,
    counted,
    element,
    gain,
    harm_text,
    money,
    verdict_text,
    verdict_word,
)
from ofmp_dashboard.advice import plain
from ofmp_dashboard.map.buildings import SAVED, STILL_WET, WORSE_OFF, fate_letters
from ofmp_dashboard.state.checker import CONFIRM, unchecked
from ofmp_dashboard.state.display import YOURS
from ofmp_dashboard.state.searches import Attempt
from ofmp_dashboard.state.survey import any_simulated
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, follow
from ofmp_dashboard.views.scores import scores_html
from ofmp_dashboard.words import describe_design, how_far, on_assets, time_left

_MARKS = {"confirmed": "✓", "lower": "!", "not checked": "?"}


class Headline(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, site, sketch = bench, bench.site, bench.sketch
        self._card = Card()
        self._counted: object = None
        self._large = self._small = ""
        follow(
            self._draw,
            *(site.param.baseline, site.param.check, bench.tasks.param.progress),
            *(bench.searches.param.changed, bench.display.param.mode, bench.param.result),
            *(sketch.param.design, sketch.param.outcome, bench.tasks.param.busy),
            *(bench.controls.param.question, bench.controls.param.budget),
            bench.display.param.flood,
        )

    def __panel__(self) -> pn.viewable.Viewable:
        return self._card

    def _draw(self) -> None:
        bench = self._bench
        live, waiting = bench.searches.live, bench.tasks.progress.get("baseline")
        share = live.fraction if live else waiting and waiting.share
        bar = "" if share is None else f'<progress class="live" value="{share:.3f}"></progress>'
        self._card.html = (
            f'<div class="headline"><div><h2>{self._figure()}{self._verdict()}</h2>'
            f'<p class="source">{self._source()}</p>{self._caveats()}</div>'
            f"{scores_html(bench)}{bar}</div>"
        )

    @property
    def _flood(self) -> int:
        """The one in view, if that is one of several, or else -1."""
        flood, count = self._bench.display.flood, len(self._bench.site.baseline.floods)
        return flood if count > 1 and flood < count else -1

    def _figure(self) -> str:
        bench, site = self._bench, self._bench.site
        if bench.display.mode == YOURS and bench.sketch.problems:
            return '<b class="worse">Not allowed there</b>'
        if site.baseline is None:
            self._counted, self._small = None, ""
            waiting = "baseline" in bench.tasks.busy
            return "Simulating the flood…" if waiting else "The flood could not be simulated"
        if not site.scenario.assets:
            return "This site has no assets to protect yet"
        # Counting a town's buildings is too slow to repeat for every change on the page.
        key = site.baseline, bench.outcome, bench.shows_plan, self._flood
        if key != self._counted:
            self._counted, result = key, bench.result if bench.outcome else None
            self._large = self._benefit(result) if result else self._threat()
            self._small = self._small_print(result) if result else ""
        return self._large

    def _letters(self, outcome: Outcome) -> str:
        site = self._bench.site
        return fate_letters(site.scenario, site.baseline, outcome, self._flood)

    def _in_flood(self) -> str:
        floods = self._bench.site.baseline.floods
        return f" ({escape(floods[self._flood].name)})" * (self._flood >= 0)

    def _threat(self) -> str:
        scenario, baseline = self._bench.site.scenario, self._bench.site.baseline
        if on_assets(baseline) < TRACE:
            return "The flood reaches no asset"
        harm = f"<b>{escape(harm_text(scenario, on_assets(baseline)))}</b>"
        harm += " of flood water on assets" if scenario.damage is None else " in damage"
        if not self._bench.shows_plan:
            return harm
        wet = self._letters(baseline).count(STILL_WET)
        count = f"<b>{wet:,} of {len(scenario.assets):,}</b> buildings flood"
        return count + (self._in_flood() or f" · {harm}")

    def _benefit(self, result: Result) -> str:
        if self._bench.shows_plan and (saved := self._letters(result.outcome).count(SAVED)):
            wet = self._letters(result.baseline).count(STILL_WET)
            cost = escape(money(result.cost, result.scenario.costs.currency))
            return (
                f'<b class="better">{saved:,} of {wet:,}</b> flooded building{"s" * (wet > 1)} '
                f"stay{'s' * (saved == 1)} dry{self._in_flood()} · <b>{cost}</b>"
            )
        before, after = on_assets(result.baseline), on_assets(result.outcome)
        if before < TRACE:
            return escape(gain(result.scenario, before, after))
        harm = "water on assets" if result.scenario.damage is None else "damage"
        if self._bench.shows_plan:
            harm += f" · <b>{escape(money(result.cost, result.scenario.costs.currency))}</b>"
        if (difference := change(before, after)) == "no change":
            return f"<b>No change</b> in the {harm}"
        mark = '<b class="better">▼' if after < before else '<b class="worse">▲'
        return f"{mark} {difference}</b> {harm}"

    def _verdict(self) -> str:
        result = self._bench.result
        if not self._bench.settled or result is None:
            return ""
        if CONFIRM in self._bench.tasks.busy:
            return ' <span class="verdict live">checking…</span>'
        verdict = result.confirmation.verdict if result.confirmation else "not checked"
        return (
            f' <span class="verdict {verdict.replace(" ", "-")}" '
            f'title="{escape(verdict_text(result))}">'
            f"{_MARKS[verdict]} {escape(verdict_word(result))}</span>"
        )

    def _source(self) -> str:
        bench, site = self._bench, self._bench.site
        sketch, attempt = bench.sketch, bench.searches.shown
        if bench.display.mode == YOURS:
            if sketch.problems:
                return escape(" ".join(sketch.problems.values()))
            if not sketch.design:
                return "Draw on the map to try your own design."
            waiting = " · simulating…" if "sketch" in bench.tasks.busy else ""
            mine = f"Your design: {describe_design(sketch.design)}"
            return f'{self._small}{mine}<span class="live">{waiting}</span>'
        if attempt is not None:
            return f"{self._small}{attempt.name}: {escape(attempt.label)} · {_progress(attempt)}"
        if "baseline" in bench.tasks.progress:
            return how_far(bench.tasks.progress["baseline"])
        if "baseline" in bench.tasks.busy and not any_simulated():
            return "The first flood after installing takes longer, while the solver compiles."
        return escape(site.scenario.description or "Press Start to find what to build, and where.")

    def _small_print(self, result: Result) -> str:
        """What a count of dry buildings leaves out."""
        letters, parts = self._letters(result.outcome), []
        if self._bench.shows_plan and SAVED in letters:
            parts.append(escape(gain(result.scenario, result.baseline_objective, result.objective)))
        if worse := letters.count(WORSE_OFF):
            parts.append(element("b", f"{worse:,} worse off", "worse"))
        return "".join(f"{part} · " for part in parts)

    def _caveats(self) -> str:
        """One line, which opens over the map, so that the map never moves for a warning."""
        bench, result = self._bench, self._bench.result
        warnings = result.warnings if result else bench.site.check and bench.site.check.warnings
        # The design's own warnings come last, and are the news.
        lines = [plain(warning) for warning in reversed(warnings or ())]
        if bench.settled and result and result.confirmation:
            lines[:0] = [verdict_text(result)] * (result.confirmation.verdict == "lower")
        advice = self._advice()
        if not lines:
            checked = bench.settled and result and not unchecked(result)
            return element("p", advice or (verdict_text(result) if checked else ""), "aside")
        if advice:
            summary = f"{element('i', advice)}<b>⚠ {counted(len(lines), 'warning')}</b>"
        else:
            summary = f"⚠ {element('span', lines[0])}"
            summary += f"<b>{len(lines) - 1} more</b>" * (len(lines) > 1)
        return (
            f'<details class="menu caveats"><summary>{summary}</summary>'
            f"<div>{bullets([advice] * bool(advice) + lines)}</div></details>"
        )

    def _advice(self) -> str:
        """On how much to spend."""
        run = self._bench.run
        if run is None:
            return ""
        if run.frontier and not run.design:
            least = money(run.frontier[0].cost, run.scenario.costs.currency)
            return f"The budget buys no scheme that was found. The cheapest costs {least}."
        if run.notes and not (run.design or self._bench.searches.live):
            return run.notes[-1]
        return run.recommendation or ""


def _progress(attempt: Attempt) -> str:
    run, done = attempt.run, ""
    if run is not None and attempt.state != "preparing":
        done = f"{run.seconds:.0f} s · {counted(run.simulations, 'simulation')} · "
    if not attempt.running:
        return done + ("stopped" if attempt.stopped else attempt.state)
    doing = attempt.message.rstrip(".") or "preparing"
    left = "" if attempt.seconds_left is None else f" {time_left(attempt.seconds_left)}"
    return f'{done}<span class="live">{escape(doing[0].lower() + doing[1:])}…{left}</span>'
