"""From a draft to a scheme: try its lines at full height, cut them down, and simulate those."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ofmp_core.assessment.fates import Fate, fates
from ofmp_core.measures import Design, Levee
from ofmp_core.scoring.feasibility import Rules
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.planning import crests
from ofmp_core.search.planning.drafts import Built, Draft, harm_by_asset
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.water import levels
from ofmp_core.search.study import Proposal, Study, Tried

LEAKS = 0.01  # of the harm with no measures: cutting a scheme down may add no more than this
LOST_FREEBOARD = 0.02  # m that the water may stand higher than the crests were made for


class Stage(NamedTuple):
    """A draft on its way: with no `polder_costs` yet, it is at full height."""

    draft: Draft
    polder_costs: tuple[float, ...] | None = None
    refitted: bool = False


class Builder:
    """Takes drafts through their simulations. Those begun are finished after a Continue."""

    def __init__(self, study: Study, rules: Rules) -> None:
        self._study, self._scenario, self._rules = study, study.scenario, rules
        self._waiting: deque[Proposal] = deque()
        self._running: deque[Proposal] = deque()

    def build(
        self, next_draft: Callable[[], Draft | None], ahead: int
    ) -> Iterator[tuple[Draft, Built | None]]:
        """Yield each draft with its scheme, or None if it may not be built, until none is left."""

        def proposals() -> Iterator[Proposal]:
            while self._waiting or self._begin(next_draft()):
                self._running.append(self._waiting.popleft())
                yield self._running[-1]

        self._waiting.extendleft(reversed(self._running))
        self._running.clear()
        while self._waiting or self._begin(next_draft()):
            with closing(self._study.attempts(proposals(), ahead)) as attempts:
                for tried in attempts:
                    self._running.popleft()
                    result = self._advance(tried)
                    if isinstance(result, Proposal):
                        self._waiting.append(result)
                    else:
                        yield tried.proposal.tag.draft, result

    def _begin(self, draft: Draft | None) -> bool:
        if draft is not None:
            scenario = self._scenario
            rings = [Levee(crests.tallest(scenario, _line(p.ring))) for p in draft.polders]
            banks = [crests.raised(scenario, bank) for bank in draft.banks]
            stage = Stage(draft, None if rings or banks else ())
            design = Design([*draft.fixed, *banks, *rings])
            self._waiting.append(Proposal(design, tag=stage, guarded=True))
        return draft is not None

    def _advance(self, tried: Tried) -> Proposal | Built | None:
        """The next simulation that a draft needs, or else its scheme."""
        stage, outcome, scenario = tried.proposal.tag, tried.outcome, self._scenario
        if outcome is None:
            return None
        draft, lasting = stage.draft, tried.lasting or outcome
        held = lasting.floods if draft.held is None else [lasting.floods[k] for k in draft.held]
        level, first = levels(scenario, held), len(draft.fixed)
        if stage.polder_costs is not None:
            fitted = [crests.lowered(scenario, m, level) for m in outcome.design[first:]]
            if stage.refitted or not self._too_low(outcome.design[first:], level):
                return self._scheme(stage, outcome, tried.trial.objective)
            stage = stage._replace(refitted=True)
        else:
            ground = np.nan_to_num(outcome.floods[0].ground.ravel().astype(float), nan=np.inf)
            groups = [crests.levees_on(scenario, p.ring, level, ground) for p in draft.polders]
            fitted = [crests.lowered(scenario, bank, level) for bank in draft.banks]
            fitted += [levee for group in groups for levee in group]
            costs = tuple(sum(levee.cost(scenario) for levee in group) for group in groups)
            stage = stage._replace(polder_costs=costs)
        if any(map(self._rules.objection, fitted)):
            return None
        design = Design([*draft.fixed, *fitted])
        if _same_flow(design[first:], outcome.design[first:], lasting):
            return self._scheme(stage, replace(outcome, design=design), tried.trial.objective)
        return Proposal(design, tag=stage, guarded=True)

    def _too_low(self, levees: tuple, level: Values) -> bool:
        """Whether the water stands higher than it did, where a crest could still be raised."""
        for levee in levees:
            wanted = crests.lowered(self._scenario, levee, level)
            now, then = levee.section(self._scenario), wanted.section(self._scenario)
            lack = np.interp(now.distance, then.distance, then.crest) - now.crest
            if np.median(lack) > LOST_FREEBOARD or lack.max() > crests.STEP:
                return True
        return False

    def _scheme(self, stage: Stage, outcome: Outcome, score: float) -> Built:
        baseline = self._study.baseline
        worse = fates(self._scenario, baseline, outcome) == Fate.WORSE_OFF
        added = np.maximum(harm_by_asset(outcome) - harm_by_asset(baseline), 0)[worse].sum()
        cost = outcome.design.cost(self._scenario)
        return Built(stage.draft, outcome, cost, score + added, stage.polder_costs or ())


def _line(ring: shapely.Polygon) -> shapely.LineString:
    return shapely.LineString(ring.exterior)


def _same_flow(fitted: tuple, tried: tuple, lasting: Outcome) -> bool:
    """Whether the solver cannot tell the two sets of lines apart, even on the longer run.

    That is so when both close the same faces wherever any water came, and neither is topped.
    """
    grid, depth = lasting.floods[0].grid, lasting.max_depth.ravel()
    level = np.where(depth > 0, lasting.floods[0].ground.ravel() + depth, -np.inf)
    closed = []
    for levees in (fitted, tried):
        closed.append(set())
        for levee in levees:
            distance, left, right = crests.faces(grid, levee.line)
            corners = levee.vertices
            turns = np.r_[0, np.cumsum(np.hypot(*np.diff(corners[:, :2], axis=0).T))]
            water = np.maximum(level[left], level[right])
            if (
                np.interp(distance, turns, corners[:, 2]) < water + crests.LEAST_FREEBOARD / 2
            ).any():
                return False
            wet = np.isfinite(water)
            closed[-1].update(zip(left[wet].tolist(), right[wet].tolist(), strict=True))
    return closed[0] == closed[1]
