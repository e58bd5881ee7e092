"""RBFOpt-D and RBFOpt-PL: section 4.2 of Tasseff et al. (2019), on the rbfopt package."""

from typing import ClassVar

import numpy as np

from ofmp_core.measures import Design
from ofmp_core.restriction import Restriction
from ofmp_core.search.history import Trial
from ofmp_core.search.regions import Regions
from ofmp_core.search.strategies.rbfopt_process import RbfoptProcess
from ofmp_core.search.strategies.strategy import Strategy
from ofmp_core.search.study import Proposal, Study
from ofmp_core.search.variables import Variables, Vectors

PATIENCE = 40  # infeasible proposals in a row that end a round; RBFOpt refines every 20 or so
BARREN_DRAWS = 300  # designs in a row, all infeasible, that end the search


class Surrogate(Strategy):
    """Works in rounds. Each gives RBFOpt the best designs so far and some new random ones.

    A round ends when RBFOpt has used its evaluations, or keeps proposing infeasible designs: it
    knows only bounds, and within them few designs have all their measures in the restriction.
    Simulations are never cut short, since the surrogate needs their true values.
    """

    pathlines: ClassVar[bool]

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._variables = Variables(study.templates, study.scenario.grid)
        self._process: RbfoptProcess | None = None
        self._region: Restriction | None = None
        self._traced: Design | None = None
        self._nodes: list[tuple[float, Vectors]] = []
        # Finished may come at any wait, so all that a round has reached is kept here.
        self._draws: list[Vectors] = []
        self._box: tuple[Vectors, Vectors] | None = None  # RBFOpt's, while it has a job
        self._point: Vectors | None = None
        self._wanted = len(self._variables) + 1
        self._infeasible = 0
        if study.start == study.templates:
            self._draws.append(self._variables.vector(study.start))

    @property
    def _rbfopt(self) -> RbfoptProcess:
        self._process = self._process or RbfoptProcess.borrow()
        return self._process

    def prepare(self) -> None:
        self._rbfopt.await_ready(self.study.check)

    def run(self) -> None:
        while True:
            self._follow_the_flow()
            if self._wanted > 0:
                self._draw()
            elif self._box is None:
                self._begin_round()
            else:
                self._step(*self._box)

    def close(self) -> None:
        if self._process is not None:
            self._process.give_back()
            self._process = None

    def _follow_the_flow(self) -> None:
        """Algorithm 1 widens the restriction whenever the best design changes."""
        design = Design() if self._region is None else self.study.best.design
        if self.pathlines and design != self._traced:
            self._region = Regions(self.study).around(design, self._region)
            self._traced = design

    def _draw(self) -> None:
        """Simulate random designs, in parallel, towards the number that a round starts with."""
        study = self.study
        if not self._draws:
            self._draws = list(self._variables.sample(study, self._wanted, self._region))
        for _, trial in study.try_all([self._proposal(vector) for vector in self._draws]):
            self._record(self._draws.pop(0), trial)
            self._wanted -= trial.complete
        if self._infeasible >= BARREN_DRAWS:
            self._infeasible = 0
            study.give_up()

    def _begin_round(self) -> None:
        self._rbfopt.await_ready(self.study.check)
        fresh = len(self._variables) + 1
        best = sorted(self._nodes[:-fresh], key=lambda node: node[0])[:fresh]
        self._nodes = best + self._nodes[-fresh:]
        values, vectors = (np.array(column) for column in zip(*self._nodes, strict=True))
        lower, upper = self._box = self._bounds()
        nodes = np.clip((vectors - lower) / (upper - lower), 0, 1)
        seed = int(self.study.rng.integers(2**31))
        self._rbfopt.begin(nodes.tolist(), (values / self.study.baseline.objective).tolist(), seed)

    def _bounds(self) -> tuple[Vectors, Vectors]:
        """The box around the restriction, or else the map."""
        variables, templates = self._variables, self.study.templates
        if self._region is None:
            return variables.lower, variables.upper
        west, south, east, north = self._region.geometry.bounds
        lower = variables.vector(measure.placed(west, south, 0) for measure in templates)
        upper = variables.vector(measure.placed(east, north, 0) for measure in templates)
        return lower, np.where(upper > lower, upper, variables.upper)  # angles keep their range

    def _step(self, lower: Vectors, upper: Vectors) -> None:
        study = self.study
        if self._point is None:
            message = self._rbfopt.receive(study.check)
            if "done" in message:
                if message["done"]:
                    study.note(f"RBFOpt failed and was started again: {message['done']}")
                self._end_round()
                return
            self._point = lower + np.array(message["point"]) * (upper - lower)
        trial = study.try_one(self._proposal(self._point))
        self._record(self._point, trial)
        self._point = None
        if self._infeasible < PATIENCE:
            self._rbfopt.answer(trial.objective / study.baseline.objective)
        else:
            self._rbfopt.drop()
            self._end_round()

    def _end_round(self) -> None:
        self._box, self._wanted = None, len(self._variables) + 1

    def _proposal(self, vector: Vectors) -> Proposal:
        outside = float(self._variables.outside(vector[None], self._region)[0])
        return Proposal(self._variables.design(vector), outside=outside)

    def _record(self, vector: Vectors, trial: Trial) -> None:
        if trial.complete:
            self._nodes.append((trial.objective, vector))
            self._infeasible = 0
        else:
            self._infeasible += 1


class Direct(Surrogate):
    name, pathlines = "rbfopt-d", False
    summary = "RBFOpt fits a smooth guess to the designs tried, anywhere on the map."


class OnPathlines(Surrogate):
    name, pathlines = "rbfopt-pl", True
    summary = "RBFOpt fits a smooth guess to the designs tried, near the water's paths to assets."
