"""The visitor's score beside the optimiser's, and beside a saved run's."""

from html import escape

from ofmp_core.scoring.outcome import Outcome
from ofmp_core.views.wording import change, money
from ofmp_dashboard.state.display import YOURS
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.words import describe_design, on_assets


def scores_html(bench: Workbench) -> str:
    """Nothing, unless there are two to compare."""
    searches, site = bench.searches, bench.site
    entrants: dict[str, Outcome | None] = {}
    if bench.sketch.outcome or bench.display.mode == YOURS:
        entrants["You"] = bench.sketch.outcome
    own = [attempt for attempt in searches.attempts if not attempt.from_file]
    if own or not searches.rival:
        run = bench.offer if searches.shown in own else own and own[-1].run
        entrants["Optimiser"] = run.outcome if run and run.design else None
    if searches.rival and searches.rival.run:
        entrants["To beat"] = searches.rival.run.outcome
    if site.baseline is None or len(entrants) < 2:
        return ""
    left = sorted(on_assets(outcome) for outcome in entrants.values() if outcome)
    winning = left[0] if len(left) > 1 and left[0] < left[1] else None

    def score(who: str, outcome: Outcome | None) -> str:
        if outcome is None:
            return f"<div><span>{who}</span><b>–</b><small>no design yet</small></div>"
        leads, design, scenario = on_assets(outcome) == winning, outcome.design, site.scenario
        spent = describe_design(design)
        if bench.shows_plan:
            spent = f"for {money(design.cost(scenario), scenario.costs.currency)}"
        return (
            f'<div class="{"leads" * leads}"><span>{who}{" ★" * leads}</span>'
            f"<b>{change(on_assets(site.baseline), on_assets(outcome))}</b>"
            f"<small>{escape(spent)}</small></div>"
        )

    return f'<div class="scores">{"".join(score(*entrant) for entrant in entrants.items())}</div>'
