"""DE-D, DE-PL and their sequential forms: sections 3.2 and 4.2 of Tasseff et al. (2019)."""

import math
from collections.abc import Iterator
from itertools import count, takewhile
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ofmp_core.measures import Design
from ofmp_core.restriction import Restriction
from ofmp_core.search.history import Trial
from ofmp_core.search.regions import Regions
from ofmp_core.search.strategies.strategy import Strategy
from ofmp_core.search.study import MOST_INFEASIBLE, REPEATABLE_AHEAD, Proposal, Study
from ofmp_core.search.variables import Variables, Vectors

MEMBERS_PER_VARIABLE = 15
MUTATION, RECOMBINATION = (0.5, 1), 0.9
BROOD = 8  # simulations whose trials are bred together: on arrays, that costs little more than one
LARGEST_BROOD = 256  # a larger one saves next to nothing
UNDER_WAY = 1 / 8  # of a large population, where that may not depend on the workers
NOTICE = 2  # trials for each worker that are left of a turn, when the next one's region is begun

Members = NDArray[np.intp]
Turns = NDArray[np.intp]
"""Trials by their number, counted through all generations."""


class Population:
    """Evolves the measures `free` of a design, between those fixed `before` and `after` them.

    The scheme is best/1/bin. Trials are bred from the population as it stands, while a few earlier
    ones are still under way, so that no worker waits for the end of a generation. SciPy's either
    waits for that, or runs one trial at a time.
    """

    def __init__(
        self,
        study: Study,
        parts: tuple[Design, Design, Design],
        region: Restriction | None,
        keep_free: bool,
    ) -> None:
        self._study, self.region = study, region
        self._before, free, self._after = parts
        self._variables = Variables(free, study.scenario.grid)
        self._size = MEMBERS_PER_VARIABLE * len(self._variables)
        self._members = self._variables.sample(study, self._size, region)
        if keep_free:
            self._members[0] = self._variables.vector(free)
        self._scores = np.full(self._size, math.inf)
        self._tried = 0

    @property
    def generations(self) -> int:
        """Those whose trials have all been judged."""
        return self._tried // self._size

    def trials(self, simulations: float = math.inf) -> Iterator[Trial]:
        """Evolve for as long as the caller goes on, from the last trial that it was given.

        A caller that knows how many `simulations` it wants spares the workers any beyond them.
        """
        study = self._study
        ahead = max(REPEATABLE_AHEAD, int(UNDER_WAY * self._size)) if study.repeatable else None
        enough = study.submitted + simulations
        wanted = takewhile(lambda _: study.submitted < enough, self._proposals())
        for proposal, trial in study.try_all(wanted, ahead):
            turn, vector = proposal.tag
            k = turn % self._size
            if trial.status != "cut short" and trial.objective <= self._scores[k]:
                self._members[k], self._scores[k] = vector, trial.objective
            self._tried = turn + 1
            yield trial
        if study.submitted < enough:
            study.give_up()

    def _proposals(self) -> Iterator[Proposal]:
        """A rival for each member in turn, whose simulation stops once it has lost."""
        latest = self._tried
        for turns, vectors in self._broods():
            kept, distances = self._hopeful(turns % self._size, vectors)
            brood = turns[kept].tolist(), vectors[kept], self._variables.measures(vectors[kept])
            for latest, vector, measures, outside in zip(*brood, distances.tolist(), strict=True):
                design = Design([*self._before, *measures, *self._after])
                yield Proposal(design, self._scores[latest % self._size], outside, (latest, vector))
            if turns[-1] - latest > MOST_INFEASIBLE:
                return
            if not len(kept):
                self._study.check()

    def _hopeful(self, parents: Members, vectors: Vectors) -> tuple[Members, NDArray[np.float64]]:
        """The rivals that have not lost by straying from the region, and how far they stray.

        With several measures nearly all have lost, and making designs of those would take as long
        as simulating the rest.
        """
        leeway = self._scores[parents] - self._study.baseline.objective
        distances = np.where(self._variables.inside(vectors, self.region), 0, math.inf)
        if (open_to_doubt := (distances > 0) & (leeway > 0)).any():
            distances[open_to_doubt] = self._variables.outside(vectors[open_to_doubt], self.region)
        kept = np.flatnonzero(distances <= np.maximum(leeway, 0))
        return kept, distances[kept]

    def _broods(self) -> Iterator[tuple[Turns, Vectors]]:
        """A few turns at a time, and their rivals. In the first generation, the members."""
        study, trials_each = self._study, 1
        begun, first = divmod(self._tried, self._size)
        for generation in count(begun):
            scale = study.rng.uniform(*MUTATION)
            while first < self._size:
                brood, before = min(BROOD * trials_each, LARGEST_BROOD), study.submitted
                parents = np.arange(first, min(first + brood, self._size))
                rivals = self._bred(parents, scale) if generation else self._members[parents]
                yield generation * self._size + parents, rivals
                first += len(parents)
                # Results come too late to go by: hundreds of trials may be bred meanwhile.
                trials_each = (len(parents) + 1) // (study.submitted - before + 1)
            first = 0

    def _bred(self, parents: Members, scale: float) -> Vectors:
        rng, members, size = self._study.rng, self._members, self._size
        lower, upper = self._variables.lower, self._variables.upper
        # Two members that are neither each other nor the parent, and a variable that must change.
        choices = rng.random((len(parents), 3)) * (size - 1, size - 2, len(lower))
        one, other, sure = choices.astype(np.intp).T
        other += other >= one
        spread = members[(parents + 1 + one) % size] - members[(parents + 1 + other) % size]
        mutants = members[self._scores.argmin()] + scale * spread
        chance, place = rng.random((2, *mutants.shape))
        chance[np.arange(len(parents)), sure] = 0
        vectors = np.where(chance < RECOMBINATION, mutants, members[parents])
        astray = (vectors < lower) | (vectors > upper)
        return np.where(astray, lower + place * (upper - lower), vectors)


class Evolution(Strategy):
    pathlines: ClassVar[bool]

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._regions = Regions(study)


class Joint(Evolution):
    """Algorithm 1: all measures at once, widening the restriction as the best design changes."""

    _population: Population | None = None
    _traced = Design()

    def run(self) -> None:
        study = self.study
        if self._population is None:
            region = self._regions.around(Design()) if self.pathlines else None
            parts = Design(), study.templates, Design()
            self._population = Population(study, parts, region, study.start == study.templates)
        population = self._population
        generations = population.generations
        for _ in population.trials():
            anew, generations = population.generations > generations, population.generations
            if self.pathlines and anew and study.best.design != self._traced:
                population.region = self._regions.around(study.best.design, population.region)
                self._traced = study.best.design


class Sequential(Evolution):
    """Equation 20: one measure at a time, each with an equal share of the budget.

    Given more budget, or a design to start from, it places each measure again in turn.
    """

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._placed = study.start or Design()
        self._turn = len(self._placed) % len(study.templates)
        self._population: Population | None = None
        self._winner: Trial | None = None

    def run(self) -> None:
        study, turns = self.study, len(self.study.templates)
        if self._winner is not None and self._turn == turns - 1:
            self._close_turn()
        while True:
            population = self._population = self._population or self._open_turn()
            ends = study.spent + (1 - study.spent) / (turns - self._turn)
            last = self._turn == turns - 1
            foresees, counted = self.pathlines and not last, study.repeatable and not last
            share = study.trials_left / (turns - self._turn) if counted else math.inf
            for trial in population.trials(share):
                if trial.complete and (
                    self._winner is None or trial.objective < self._winner.objective
                ):
                    self._winner = trial
                if self._winner is None:
                    continue
                if (spent := study.spent) >= ends:
                    break
                notice = NOTICE * study.workers * (1 - spent) / max(study.trials_left, 1)
                if foresees and spent + notice >= ends:  # the winner seldom changes so late
                    self._regions.foresee(_without(self._so_far(), self._turn + 1))
                    foresees = False
            study.check()
            if self._winner is not None:
                self._close_turn()

    def _open_turn(self) -> Population:
        study, turn = self.study, self._turn
        before, after = Design(self._placed[:turn]), Design(self._placed[turn + 1 :])
        again = turn < len(self._placed)
        free = Design([(self._placed if again else study.templates)[turn]])
        region = self._regions.around(_without(self._placed, turn)) if self.pathlines else None
        return Population(study, (before, free, after), region, again)

    def _so_far(self) -> Design:
        """The measures that would be placed if the turn ended now."""
        assert self._winner is not None
        best = self.study.best.design
        return best if len(best) == len(self._winner.design) else self._winner.design

    def _close_turn(self) -> None:
        self._placed = self._so_far()
        self._turn = (self._turn + 1) % len(self.study.templates)
        self._population = self._winner = None


def _without(design: Design, k: int) -> Design:
    return Design(design[:k] + design[k + 1 :])


class Direct(Joint):
    name, pathlines = "de-d", False
    summary = "Differential evolution of all measures at once, anywhere on the map."


class OnPathlines(Joint):
    name, pathlines = "de-pl", True
    summary = "Differential evolution of all measures at once, near the water's paths to assets."


class DirectSequential(Sequential):
    name, pathlines = "de-d-s", False
    summary = "Differential evolution of one measure after another, anywhere on the map."


class SequentialOnPathlines(Sequential):
    name, pathlines = "de-pl-s", True
    summary = "Differential evolution of one measure after another, near the water's paths."
