"""The one figure that a room reads first, and what produced it."""

from html import escape

import panel as pn
from panel.viewable import Viewer

from ofmp_core.scoring.outcome import Outcome
from ofmp_core.views.wording import change, counted, volume
from ofmp_dashboard.state.display import YOURS
from ofmp_dashboard.state.searches import Attempt
from ofmp_dashboard.state.survey import any_simulated
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, follow
from ofmp_dashboard.words import describe_design, on_assets


class Headline(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, site, sketch = bench, bench.site, bench.sketch
        self._card = Card()
        follow(
            self._draw,
            *(site.param.baseline, bench.searches.param.changed, bench.display.param.mode),
            *(
                bench.param.outcome,
                sketch.param.design,
                sketch.param.outcome,
                bench.tasks.param.busy,
            ),
        )

    def __panel__(self) -> pn.viewable.Viewable:
        return self._card

    def _draw(self) -> None:
        live = self._bench.searches.live
        bar = f'<progress value="{live.fraction:.3f}"></progress>' if live else ""
        self._card.html = (
            f'<div class="headline"><div><h2>{self._figure()}</h2>'
            f'<p class="source">{escape(self._source())}</p></div>{self._scores()}{bar}</div>'
        )

    def _figure(self) -> str:
        site, outcome = self._bench.site, self._bench.outcome
        if self._bench.display.mode == YOURS and self._bench.sketch.problems:
            return '<b class="worse">Not allowed there</b>'
        if site.baseline is None:
            waiting = "baseline" in self._bench.tasks.busy
            return "Simulating the flood…" if waiting else "The flood could not be simulated"
        if not site.scenario.assets:
            return "This site has no assets to protect yet"
        before = on_assets(site.baseline)
        after = on_assets(outcome) if outcome else before
        if not before:
            return "Water now reaches the assets" if after else "The flood reaches no asset"
        if outcome is None:
            return f'<b class="plain">{volume(before)}</b> of flood water on assets'
        difference = change(before, after)
        if difference == "no change":
            return '<b class="plain">No change</b> in the water on assets'
        mark = '<b class="better">▼' if after < before else '<b class="worse">▲'
        return f"{mark} {difference}</b> water on assets"

    def _source(self) -> str:
        bench = self._bench
        sketch, attempt = bench.sketch, bench.searches.shown
        if bench.display.mode == YOURS:
            if sketch.problems:
                return " ".join(sketch.problems.values())
            if not sketch.design:
                return "Tap the map to put a wall in the water's way."
            waiting = " · simulating…" if "sketch" in bench.tasks.busy else ""
            return f"Your design: {describe_design(sketch.design)}{waiting}"
        if attempt is None and "baseline" in bench.tasks.busy and not any_simulated():
            return "The first flood after installing takes longer, while the solver compiles."
        if attempt is None:
            return bench.site.scenario.description or "Press Start to find where walls should go."
        return f"Run {attempt.number}: {attempt.label} · {_progress(attempt)}"

    def _scores(self) -> str:
        """The visitor's score beside the optimiser's."""
        bench = self._bench
        baseline, mine, run = bench.site.baseline, bench.sketch.outcome, bench.searches.run
        theirs = run.outcome if run and run.design else None
        if baseline is None or (mine is None and bench.display.mode != YOURS):
            return ""

        def score(who: str, outcome: Outcome | None, rival: Outcome | None) -> str:
            if outcome is None:
                return f"<div><span>{who}</span><b>–</b><small>no design yet</small></div>"
            leads = rival is not None and on_assets(outcome) < on_assets(rival)
            return (
                f'<div class="{"leads" * leads}"><span>{who}{" ★" * leads}</span>'
                f"<b>{change(on_assets(baseline), on_assets(outcome))}</b>"
                f"<small>{describe_design(outcome.design)}</small></div>"
            )

        both = score("You", mine, theirs) + score("Optimiser", theirs, mine)
        return f'<div class="scores">{both}</div>'


def _progress(attempt: Attempt) -> str:
    run = attempt.run
    if run is None or attempt.state == "preparing":
        return attempt.message or "preparing…"
    state = "searching…" if attempt.running else "stopped" if attempt.stopped else attempt.state
    return f"{run.seconds:.0f} s · {counted(run.simulations, 'simulation')} · {state}"
