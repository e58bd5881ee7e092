"""Letting a flood run on, to tell protection from delay."""

from collections.abc import Iterator

import numpy as np

from ofmp_core.flood.results import Flood
from ofmp_core.flood.simulation import ShouldStop
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.scoring.problem import Attempt, Problem
from ofmp_core.site.forcing import Series
from ofmp_core.site.scenario import Scenario

LONGER = 4.0  # times the scenario's duration
LEGS = (1.15, 1.5, 2.0, 3.0, LONGER)
GROWING = 0.02  # the growth in harm over the first leg that is worth a word
SETTLED = 0.05  # of the depth on assets, or of their volume: the most that water may go on to rise


def run_on(
    problem: Problem,
    attempt: Attempt,
    baseline: Outcome | None,
    workers: int = 1,
    should_stop: ShouldStop | None = None,
) -> Iterator[Outcome]:
    """The outcome after each leg of a run four times as long, measured against `baseline`.

    A flood that has settled is not run further, which is what keeps this cheap.
    """
    assert attempt.outcome is not None and problem.baseline is not None
    cases, floods = list(problem.scenario.cases.values()), list(attempt.outcome.floods)
    rising, since = set(range(len(cases))), 1.0
    on_assets = list(map(_on_assets, cases, problem.baseline.floods))
    for leg in LEGS:
        for k in sorted(rising):
            case, simulation, before = cases[k], attempt.simulations[k], floods[k]
            simulation.run_on(leg * case.duration, should_stop, workers=workers)
            floods[k] = simulation.flood()
            ahead = (LONGER - leg) / (leg - since)
            rise, spread = _rise(case, before, floods[k])
            depth, volume = on_assets[k]
            calm = ahead * rise <= SETTLED * depth or ahead * spread <= SETTLED * volume
            if calm and not _more_to_come(case, leg * case.duration):
                rising.remove(k)
        yield problem.score(attempt.outcome.design, floods, baseline)
        since = leg
        if not rising:
            return


def rising_at_the_end(
    problem: Problem, baseline: Attempt, workers: int, should_stop: ShouldStop | None
) -> str | None:
    """A warning, if a glance beyond the end shows the harm with no measures still growing."""
    now, later = baseline.objective, next(run_on(problem, baseline, None, workers, should_stop))
    if not now or later.objective <= (1 + GROWING) * now:
        return None
    return (
        "The flood with no measures is still rising at the end: its harm grows by "
        f"{later.objective / now - 1:.0%} in {LEGS[0] - 1:.0%} more time. Lengthen the duration."
    )


def _rise(case: Scenario, before: Flood, after: Flood) -> tuple[float, float]:
    """The greatest rise of any water that stands high enough to reach an asset, and its volume."""
    lowest = np.fmin.reduce(after.ground.ravel()[case.exposure.cell], initial=np.inf)
    rise = (after.max_depth - before.max_depth)[after.ground + after.max_depth > lowest]
    return float(rise.max(initial=0)), float(rise.sum(dtype=np.float64)) * case.grid.cell_area


def _on_assets(case: Scenario, flood: Flood) -> tuple[float, float]:
    """The depth at which the typical cubic metre stands on the assets, m, and their volume."""
    depths = flood.max_depth.ravel()[case.exposure.cell].astype(np.float64)
    typical = float((depths**2).sum() / depths.sum()) if depths.any() else 0.0
    return typical, float(depths @ case.exposure.area)


def _more_to_come(case: Scenario, time: float) -> bool:
    """Whether an inflow, the rain or a level has yet to rise again."""
    forcing = [inflow.hydrograph for inflow in case.inflows] + [case.rain, *case.boundary.values()]
    for series in forcing:
        if isinstance(series, Series) and time < series.times[-1]:
            end = LONGER * case.duration
            now, last = np.interp([time, end], series.times, series.values)
            between = series.values[(series.times > time) & (series.times < end)]
            if time < series.times[0] < end or between.max(initial=last) > now:
                return True
    return False
