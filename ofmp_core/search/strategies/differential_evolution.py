"""DE-D, DE-PL and their sequential forms: sections 3.2 and 4.2 of Tasseff et al. (2019)."""

import math
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from ofmp_core.measures import Design
from ofmp_core.restriction import Restriction
from ofmp_core.search.history import Trial
from ofmp_core.search.strategies.strategy import Strategy
from ofmp_core.search.study import Proposal, Study
from ofmp_core.search.variables import Variables, Vectors

MEMBERS_PER_VARIABLE = 15
MUTATION, RECOMBINATION = (0.5, 1), 0.9


class Population:
    """Evolves the measures `free` of a design, between those fixed `before` and `after` them.

    SciPy breeds each generation. Selection is done here, so that a trial's simulation can stop
    once it has lost to its parent, and so that a search can pause at any trial.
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
        size = MEMBERS_PER_VARIABLE * len(self._variables)
        self._members = self._variables.sample(study, size, region)
        if keep_free:
            self._members[0] = self._variables.vector(free)
        self._scores = np.full(size, math.inf)
        self._trials, self._next = self._members.copy(), 0

    def generation(self) -> Iterator[Trial]:
        """Try the rest of this generation, or all of the next."""
        if self._next == len(self._trials):
            self._trials, self._next = self._breed(), 0
        proposals = (
            Proposal(self._design(vector), score, self._variables.outside(vector, self.region))
            for vector, score in zip(
                self._trials[self._next :], self._scores[self._next :], strict=True
            )
        )
        for _, trial in self._study.try_all(proposals):
            k, self._next = self._next, self._next + 1
            if trial.status != "cut short" and trial.objective <= self._scores[k]:
                self._members[k], self._scores[k] = self._trials[k], trial.objective
            yield trial

    def _design(self, vector: Vectors) -> Design:
        return Design(self._before + self._variables.design(vector) + self._after)

    def _breed(self) -> Vectors:
        from scipy.optimize import differential_evolution

        # SciPy moves the best member to the front; sorting keeps trials beside their parents.
        order = np.argsort(self._scores, kind="stable")
        self._members, self._scores = self._members[order], self._scores[order]
        asked: list[Vectors] = []

        def answer(_: Callable[..., Any], vectors: Vectors) -> Vectors:
            asked.append(np.array(vectors))
            return self._scores

        differential_evolution(
            sum,
            list(zip(self._variables.lower, self._variables.upper, strict=True)),
            strategy="best1bin",
            mutation=MUTATION,
            recombination=RECOMBINATION,
            init=self._members,
            maxiter=1,
            polish=False,
            updating="deferred",
            workers=answer,
            rng=self._study.rng,
        )
        return asked[-1]


class Evolution(Strategy):
    pathlines: ClassVar[bool]

    def prepare(self) -> None:
        import_module("scipy.optimize")


class Joint(Evolution):
    """Algorithm 1: all measures at once, widening the restriction as the best design changes."""

    _population: Population | None = None
    _traced = Design()

    def run(self) -> None:
        study = self.study
        if self._population is None:
            region = study.restriction(Design()) if self.pathlines else None
            parts = Design(), study.templates, Design()
            self._population = Population(study, parts, region, study.start == study.templates)
        population = self._population
        while True:
            for _ in population.generation():
                pass
            if self.pathlines and study.best.design != self._traced:
                population.region = study.restriction(study.best.design, population.region)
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
        study, count = self.study, len(self.study.templates)
        if self._winner is not None and self._turn == count - 1:
            self._close_turn()
        while True:
            population = self._population = self._population or self._open_turn()
            ends = study.spent + (1 - study.spent) / (count - self._turn)
            while study.spent < ends or self._winner is None:
                for trial in population.generation():
                    if trial.complete and (
                        self._winner is None or trial.objective < self._winner.objective
                    ):
                        self._winner = trial
                    if study.spent >= ends and self._winner is not None:
                        break
            study.check()
            self._close_turn()

    def _open_turn(self) -> Population:
        study, turn = self.study, self._turn
        before, after = Design(self._placed[:turn]), Design(self._placed[turn + 1 :])
        again = turn < len(self._placed)
        free = Design([(self._placed if again else study.templates)[turn]])
        region = study.restriction(Design(before + after)) if self.pathlines else None
        return Population(study, (before, free, after), region, again)

    def _close_turn(self) -> None:
        assert self._winner is not None
        best = self.study.best.design
        self._placed = best if len(best) == len(self._winner.design) else self._winner.design
        self._turn = (self._turn + 1) % len(self.study.templates)
        self._population = self._winner = None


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
