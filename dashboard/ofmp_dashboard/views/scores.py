"""The visitor's score beside the optimiser's, and beside a saved run's."""

import math
from html import escape

from ofmp_core import Outcome
from ofmp_core.frontend.views import change, money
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
    budget = bench.controls.budget or math.inf

    def rank(outcome: Outcome) -> tuple[bool, float, float]:
        """Where money counts, a design over the budget comes last, and cost settles a tie."""
        cost = outcome.design.cost(site.scenario) if bench.shows_plan else 0.0
        return cost > budget, on_assets(outcome), cost

    ranks = {outcome: rank(outcome) for outcome in entrants.values() if outcome}
    first, second, *_ = *sorted(ranks.values()), None, None
    winning = first if second not in (None, first) else None

    def score(who: str, outcome: Outcome | None) -> str:
        if outcome is None:
            return f"<div><span>{who}</span><b>–</b><small>no design yet</small></div>"
        leads, design, scenario = ranks[outcome] == winning, outcome.design, site.scenario
        over, _, cost = ranks[outcome]
        spent = describe_design(design)
        if bench.shows_plan:
            spent = f"{'over, at' if over else 'for'} {money(cost, scenario.costs.currency)}"
        return (
            f'<div class="{"leads" * leads}"><span>{who}{" ★" * leads}</span>'
            f"<b>{change(on_assets(site.baseline), on_assets(outcome))}</b>"
            f"<small>{escape(spent)}</small></div>"
        )

    return f'<div class="scores">{"".join(score(*entrant) for entrant in entrants.items())}</div>'
