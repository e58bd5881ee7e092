"""The visitor's own design."""

from functools import lru_cache

import param

from ofmp_core import Design, Scenario, evaluate
from ofmp_core.errors import InputError
from ofmp_core.limits import MAX_MEASURES
from ofmp_core.measures.naming import measure_names
from ofmp_core.scoring.feasibility import Rules
from ofmp_core.scoring.outcome import Outcome
from ofmp_dashboard.state.controls import Controls
from ofmp_dashboard.state.site import Site
from ofmp_dashboard.state.tasks import ShouldStop, Tasks

Verdict = tuple[dict[int, str], Outcome | None]


class Sketch(param.Parameterized):
    """It is simulated after every change, under the rules that bind the optimiser."""

    kind = param.String("wall", doc="What a tap on the map places.")
    design = param.Parameter(Design())
    problems = param.Dict({}, doc="Why measures may not stand where they do, by their index.")
    outcome = param.Parameter(doc="The last one simulated: see `scored`.")

    def __init__(self, tasks: Tasks, controls: Controls, site: Site) -> None:
        super().__init__()
        self._tasks, self._controls, self._site = tasks, controls, site
        self.designs: dict[Scenario, Design] = {}
        self._rules = lru_cache(maxsize=1)(Rules)
        site.param.watch(self._resume, "baseline")
        controls.param.watch(self._resume, ["overtopping_penalty", "deepening_penalty"])

    @property
    def scored(self) -> bool:
        """Whether `outcome` is that of the design as it now stands."""
        return self.outcome is not None and self.outcome.design == self.design

    def place(self, x: float, y: float, angle: float = 90.0) -> None:
        if len(self.design) >= MAX_MEASURES:
            raise InputError(f"A design holds at most {MAX_MEASURES} measures.")
        measure = self._controls.measure(self._site.scenario, self.kind)
        self.set(Design([*self.design, measure.placed(x, y, angle)]))

    def move(self, index: int, x: float, y: float, angle: float) -> None:
        self.set(
            Design(m.placed(x, y, angle) if k == index else m for k, m in enumerate(self.design))
        )

    def remove(self, index: int) -> None:
        self.set(Design(m for k, m in enumerate(self.design) if k != index))

    def set(self, design: Design) -> None:
        site, baseline = self._site.scenario, self._site.baseline
        self.designs[site] = design
        if not design or baseline is None:
            self._tasks.cancel("sketch")
            self.param.update(design=design, problems={}, outcome=None)
            return
        scenario = self._controls.applied(site)

        def judge(should_stop: ShouldStop) -> Verdict:
            objections = map(self._rules(site).objection, design)
            named = enumerate(zip(measure_names(design), objections, strict=True))
            if problems := {k: f"{name.capitalize()} {why}." for k, (name, why) in named if why}:
                return problems, None
            return {}, evaluate(scenario, design, baseline=baseline, should_stop=should_stop)

        self._tasks.submit("sketch", judge, self._judged)
        self.param.update(design=design, problems={})

    def _judged(self, verdict: Verdict) -> None:
        self.param.update(problems=verdict[0], outcome=verdict[1])

    def _resume(self, *_: object) -> None:
        if self._site.scenario is not None:
            self.set(self.designs.get(self._site.scenario, Design()))

    def take_over(self, other: "Sketch") -> None:
        self.designs, self.kind = dict(other.designs), other.kind
        self._resume()
