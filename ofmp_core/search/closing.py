"""The end of a search: its winner is rid of useless measures, and confirmed."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from ofmp_core.assessment.confirmation import FINER, LONGER, SHIFTED, Checks, verdict_on
from ofmp_core.assessment.examiner import DIAGONALS, FINER_COST, Candidate, Examiner
from ofmp_core.assessment.findings import Benefit
from ofmp_core.errors import Interrupted, SimulationError
from ofmp_core.flood.bands import CELLS_PER_BAND
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.scoring.problem import works
from ofmp_core.search.frontier import scheme_of
from ofmp_core.search.history import Answer
from ofmp_core.search.resources import Resources
from ofmp_core.search.study import Study

SHARE = 0.3  # of the budget, at most
OVERRUN = 0.05  # of a budget in seconds, to finish a check that is slower than foreseen
GRACE = 1.5  # s that any search may take over this, even after Stop
ALWAYS_AFFORDABLE = 1e8  # cell-steps, about a second's worth, whatever the budget in simulations
MARGIN = 1.4  # floods with measures are deeper, and so slower, than the one that was timed
USUAL_WORKS = 4  # in a plan
CONFIRMING_COST = 1 + len(DIAGONALS)  # floods: the winner in detail, and shifted
BASIC_COST = CONFIRMING_COST + 1  # and its run on


class Closing:
    """Keeps back a share of the budget, and spends it on the best design."""

    def __init__(self, resources: Resources, study: Study) -> None:
        self._shared, self._study = resources, study
        self._deadline, self._kept_back = math.inf, 0.0
        self.abandoned = False
        # A large flood was timed on all the cores, and a small one on one.
        banded = study.scenario.grid.size >= 2 * CELLS_PER_BAND
        side_by_side = 1 if banded else min(resources.threads.size, 2)
        self._seconds_each = MARGIN * study.baseline.seconds / side_by_side

    def reserve(self) -> None:
        """End the search early enough. Called before each spell of work."""
        budget = self._shared.budget
        most = SHARE * (budget.most_seconds - budget.started)
        floods = BASIC_COST + 2 * (len(self._study.templates) or USUAL_WORKS)
        if (floods + FINER_COST) * self._seconds_each <= most:
            floods += FINER_COST
        budget.reserve = min(floods * self._seconds_each, most)

    def close(self) -> None:
        history, budget = self._shared.history, self._shared.budget
        leader = history.best
        earlier = history.answer
        settled = earlier and earlier.confirmation.verdict != "not checked" and earlier.worth
        if not (earlier and earlier.leader == leader.design and settled):
            limit = (1 + OVERRUN) * budget.most_seconds
            self._deadline = max(0 if budget.stopped else limit, budget.seconds + GRACE)
            history.answer = self._best_answer() if leader.design else None
        if (answer := history.answer) is not None and history.frontier:
            final = scheme_of(self._study.scenario, history.baseline, *answer[1:3])
            others = [
                scheme
                for scheme in history.frontier
                if scheme.design not in (answer.leader, final.design)
                and (scheme.cost < final.cost or scheme.objective < final.objective)
            ]
            history.frontier = tuple(sorted([*others, final], key=lambda scheme: scheme.cost))

    def _best_answer(self) -> Answer:
        """The leader's. If its benefit falls in the checks, an earlier leader's may be more."""
        history = self._shared.history
        best = self._answer(history.best)
        for earlier in reversed(history.finalists):
            claimed = Benefit(history.baseline.objective, earlier.objective).share_removed
            if best.confirmation.verdict != "lower" or claimed <= best.confirmation.share:
                break
            if earlier.design != history.best.design and self._affords(BASIC_COST):
                other = self._answer(earlier)
                found, known = other.confirmation, best.confirmation
                if found.checks.keys() >= known.checks.keys() and found.share > known.share:
                    best = other._replace(leader=history.best.design)
        return best

    def _answer(self, leader: Outcome) -> Answer:
        history = self._shared.history
        best, worth = Candidate(leader, history.checks.get(leader.design, {})), None
        why_not = "the search was stopped" if self._stopped() else "the budget left no time"
        try:
            examiner = self._examiner
            if LONGER not in best.checks:
                best = examiner.vet(leader.design)
            if self._affords(len(works(leader.design)) + 1, always=True):
                best, worth = self._pruned(best)
            if LONGER not in best.checks:
                best = examiner.vet(best.outcome.design)
            elif best.outcome.floods[0].max_speed is None:
                in_detail = partial(self._study.problem.solve, best.outcome.design, detailed=True)
                best = best._replace(outcome=self._spread([in_detail])[0])
            best = best._replace(checks={**best.checks, **self._on_other_cells(examiner, best)})
        except Interrupted:
            pass
        except SimulationError:
            why_not = "a check became unstable"
        claimed = Benefit(history.baseline.objective, best.outcome.objective)
        return Answer(leader.design, best.outcome, verdict_on(claimed, best.checks, why_not), worth)

    def _pruned(self, best: Candidate) -> tuple[Candidate, tuple[float, ...] | None]:
        """As far as there is time for, short of what confirming takes."""
        steps: list[tuple[Candidate, tuple[float, ...] | None]] = [(best, None)]
        self._kept_back = CONFIRMING_COST * self._seconds_each
        try:
            for step in self._examiner.pruning(best):
                steps.append(step)
        except Interrupted:
            pass
        finally:
            self._kept_back = 0.0
        return steps[-1]

    @cached_property
    def _examiner(self) -> Examiner:
        return Examiner(self._study.guards(self._out_of_time), self._spread)

    def _on_other_cells(self, examiner: Examiner, best: Candidate) -> Checks:
        design = best.outcome.design
        # Whoever pressed Stop is waiting, and finer cells are the dearest check.
        if examiner.can_refine and not self._stopped() and self._affords(FINER_COST):
            with suppress(Interrupted):
                return {FINER: examiner.finer(design)}
            self._deadline += GRACE
        moves = DIAGONALS if self._affords(len(DIAGONALS), always=True) else DIAGONALS[:1]
        return {SHIFTED: max(examiner.shifted(design, moves), key=lambda b: b.objective)}

    def _affords(self, floods: int, always: bool = False) -> bool:
        """Whether there is time for so many floods, and unless `always`, simulations too."""
        budget, work = self._shared.budget, self._study.work
        if floods * self._seconds_each > self._deadline - budget.seconds:
            return False
        cheap = floods * work <= ALWAYS_AFFORDABLE
        return always or cheap or floods <= SHARE * budget.most_simulations

    def _stopped(self) -> bool:
        return self._shared.budget.stopped

    def _out_of_time(self) -> bool:
        now = self._shared.budget.seconds
        if self._stopped():
            self._deadline = min(self._deadline, now + GRACE)
        return self.abandoned or now > self._deadline - self._kept_back

    def _spread(self, tasks: Sequence[Callable[..., Any]]) -> list[Any]:
        threads = self._shared.threads
        workers = max(threads.size // max(len(tasks), 1), 1)

        def start(task: Callable[..., Any]) -> Future[Any]:
            return threads.run(
                lambda stop: task(workers=workers, should_stop=stop), self._out_of_time
            )

        return [pending.result() for pending in list(map(start, tasks))]
