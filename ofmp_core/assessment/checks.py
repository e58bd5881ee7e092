"""The simulations behind an assessment."""

from collections.abc import Callable, Iterable

import numpy as np

from ofmp_core.assessment.findings import Assessment, Benefit, MeasureCheck, WorseOff
from ofmp_core.errors import Interrupted
from ofmp_core.flood.walls import freeboards
from ofmp_core.limits import MAX_CELLS
from ofmp_core.measures import Design, Measure
from ofmp_core.measures.naming import measure_names
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.scoring.problem import evaluate
from ofmp_core.site.resample import refined
from ofmp_core.site.scenario import DEEPER, Scenario

LARGER = 1.2
SHIFTS = {"north": (0.0, 0.5), "east": (0.5, 0.0), "south": (0.0, -0.5), "west": (-0.5, 0.0)}
_FINER_COST = 8  # four times the cells and twice the steps
_USELESS = 0.05  # of an equal share in the design's benefit, and of what the design leaves

# Any measure changes the time steps a little, and with them every depth. A rise counts once it
# passes both this part of the asset's water and this depth over its area.
_NOISE_PART, _NOISE_DEPTH = 1e-3, 1e-5


def assess(
    scenario: Scenario,
    design: Iterable[Measure],
    *,
    workers: int | None = None,
    should_stop: Callable[[], bool] | None = None,
    progress: Callable[[float, str], None] | None = None,
) -> Assessment:
    """Check whether a design's benefit is real, and whom it harms, in all the scenario's floods.

    It takes about as long as 24 simulations, and one more for each measure. `progress` gets the
    share done and what comes next. Raises `Interrupted` when `should_stop` turns true.
    """
    design = Design(design)
    grid = scenario.grid
    can_refine = 4 * grid.size <= MAX_CELLS
    total = 4 + len(SHIFTS) + len(design) + 2 * _FINER_COST * can_refine
    done = 0

    def outcome_of(
        what: str, site: Scenario, measures: Iterable[Measure], baseline: Outcome | None = None
    ) -> Outcome:
        nonlocal done
        if should_stop and should_stop():
            raise Interrupted
        if progress:
            progress(done / total, what)
        done += 1 if site.grid.size == grid.size else _FINER_COST
        measures = Design(measures)
        if baseline and not measures:
            return baseline
        return evaluate(site, measures, baseline=baseline, workers=workers, should_stop=should_stop)

    def benefit_in(what: str, site: Scenario) -> Benefit:
        without = outcome_of(what, site, ())
        return Benefit(without.objective, outcome_of(what, site, design, without).objective)

    baseline = outcome_of("The flood with no measures", scenario, ())
    outcome = outcome_of("The design", scenario, design, baseline)
    shifted = {}
    for direction, (east, north) in SHIFTS.items():
        moved = [m.placed(m.x + east * grid.dx, m.y + north * grid.dy) for m in design]
        found = outcome_of(f"Half a cell {direction}", scenario, moved, baseline)
        shifted[direction] = Benefit(baseline.objective, found.objective)

    checks = []
    gain = max(baseline.objective - outcome.objective, 0)
    by_flood = [freeboards(design, flood) for flood in outcome.floods]
    for k, name in enumerate(measure_names(design)):
        rest = outcome_of(f"Without {name}", scenario, design[:k] + design[k + 1 :], baseline)
        loss = rest.objective - outcome.objective
        least = min((free for flood in by_flood if (free := flood[k]) is not None), default=None)
        useless = loss <= _USELESS * min(gain / len(design), outcome.objective)
        checks.append(MeasureCheck(name, design[k].rise > 0, least, loss, bool(useless)))

    larger = benefit_in("A flood a fifth larger", scenario.scaled(LARGER))
    finer = benefit_in("Cells of half the size", refined(scenario)) if can_refine else None
    wetter = deepening(baseline, outcome) > DEEPER
    if progress:
        progress(1.0, "Checked")
    return Assessment(
        as_designed=Benefit(baseline.objective, outcome.objective),
        finer=finer,
        shifted=shifted,
        larger=larger,
        wetter=wetter,
        wetter_area=int(wetter.sum()) * grid.cell_area,
        worse_off=_worse_off(scenario, baseline, outcome),
        measures=tuple(checks),
    )


def deepening(baseline: Outcome, outcome: Outcome) -> np.ndarray:
    """The most that the design deepens each cell in any one flood, m."""
    pairs = zip(baseline.floods, outcome.floods, strict=True)
    return np.maximum.reduce([after.max_depth - before.max_depth for before, after in pairs])


def _worse_off(scenario: Scenario, baseline: Outcome, outcome: Outcome) -> tuple[WorseOff, ...]:
    """Each flood is judged alone, so that a gain in one does not hide harm in another."""
    found = []
    for flood, without, built in zip(scenario.cases, baseline.floods, outcome.floods, strict=True):
        for asset in scenario.assets:
            before, after = without.asset_objectives[asset.name], built.asset_objectives[asset.name]
            noise = max(_NOISE_PART * before, _NOISE_DEPTH * asset.weight * asset.geometry.area)
            if after - before > noise:
                found.append(WorseOff(asset.name, flood, before, after))
    return tuple(sorted(found, key=lambda entry: entry.before - entry.after))
