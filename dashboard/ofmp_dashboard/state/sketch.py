"""The visitor's own design."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import param

from ofmp_core import (
    Asset,
    Design,
    InputError,
    Levee,
    Outcome,
    Protection,
    Scenario,
    Wall,
    evaluate,
)
from ofmp_core.frontend.model import (
    KINDS,
    MAX_MEASURES,
    Measure,
    Rules,
    fit_crests,
    levels,
    lowered,
    measure_names,
)
from ofmp_dashboard.state.controls import Controls
from ofmp_dashboard.state.levees import CHOSEN, Crest, Points, crested, reshaped
from ofmp_dashboard.state.site import Site
from ofmp_dashboard.state.tasks import ShouldStop, Tasks, teller

MOST_UNDONE = 100
LEVEE, WALL, PROPERTY, LOOK = Levee.kind, Wall.kind, Protection.kind, "look"

Verdict = tuple[dict[int, str], Outcome | None]
Part = tuple[Measure, Crest]


class _Draft(NamedTuple):
    design: Design = Design()
    crests: tuple[Crest, ...] = ()
    unfitted: tuple[int, ...] = ()  # the levees whose crests are as yet a guess


class Sketch(param.Parameterized):
    """It is simulated after every change, under the rules that bind the optimiser."""

    kind = param.String(WALL, doc="What a tap on the map makes, or LOOK for nothing.")
    crest = param.Parameter(Crest(CHOSEN), doc="That of the next levee.")
    design = param.Parameter(Design())
    problems = param.Dict({}, doc="Why measures may not stand where they do, by their index.")
    outcome = param.Parameter(doc="The last one simulated: see `scored`.")

    def __init__(self, tasks: Tasks, controls: Controls, site: Site) -> None:
        super().__init__()
        self._tasks, self._controls, self._site = tasks, controls, site
        self._histories: dict[Scenario, list[_Draft]] = {}
        self._rules = lru_cache(maxsize=1)(Rules)
        site.param.watch(self._resume, "baseline")
        site.param.watch(self._suit, "scenario")
        controls.param.watch(self._resume, ["overtopping_penalty", "deepening_penalty"])

    @property
    def scored(self) -> bool:
        """Whether `outcome` is that of the design as it now stands."""
        return self.outcome is not None and self.outcome.design == self.design and self.fitted

    @property
    def fitted(self) -> bool:
        """Whether every crest that is chosen for the visitor has been."""
        return not self._history[-1].unfitted

    @property
    def crests(self) -> tuple[Crest, ...]:
        return self._history[-1].crests

    @property
    def designs(self) -> dict[Scenario, Design]:
        """The visitor's design for each site that they have drawn on."""
        return {site: drafts[-1].design for site, drafts in self._histories.items()}

    @property
    def can_undo(self) -> bool:
        return len(self._history) > 1

    @property
    def tool(self) -> Measure | None:
        """What a tap places, if that is a measure of a fixed size."""
        if self.kind not in KINDS:
            return None
        measure = self._controls.measure(self._site.scenario, self.kind)
        stacks = self._controls.stack
        return replace(measure, stacks=stacks) if isinstance(measure, Wall) else measure

    def place(self, x: float, y: float, angle: float = 90.0) -> None:
        if (tool := self.tool) is not None:
            self._add(tool.placed(x, y, angle), Crest())

    def draw(self, points: Points) -> None:
        self._add(self._topped(Levee([(x, y, 0) for x, y in points]), self.crest), self.crest)

    def protect(self, asset: Asset) -> int:
        """Returns the position of its protection in the design, new or not."""
        for index, measure in enumerate(self.design):
            if asset.name in measure.protects:
                return index
        protection = Protection.of(asset, self._site.scenario.protection_depth)
        self._exchange(len(self.design), (protection, Crest()))
        return len(self.design) - 1

    def move(self, index: int, x: float, y: float, angle: float) -> None:
        if index < len(self.design):
            self._exchange(index, (self.design[index].placed(x, y, angle), self.crests[index]))

    def reshape(self, index: int, points: Points) -> None:
        if (levee := self.levee(index)) is not None:
            crest = self.crests[index]
            self._exchange(index, (self._topped(reshaped(levee, points), crest), crest))

    def set_crest(self, index: int, crest: Crest) -> None:
        if (levee := self.levee(index)) is not None:
            self._exchange(index, (self._topped(levee, crest), crest))

    def levee(self, index: int) -> Levee | None:
        measure = self.design[index] if 0 <= index < len(self.design) else None
        return measure if isinstance(measure, Levee) else None

    def remove(self, index: int) -> None:
        self._exchange(index)

    def set(self, design: Design) -> None:
        self._change((measure, Crest()) for measure in design)

    def undo(self) -> None:
        if self.can_undo:
            self._history.pop()
            self._resume()

    def take_over(self, other: "Sketch") -> None:
        self._histories = {site: list(drafts) for site, drafts in other._histories.items()}
        self.param.update(kind=other.kind, crest=other.crest)
        self._resume()

    @property
    def _history(self) -> list[_Draft]:
        return self._histories.setdefault(self._site.scenario, [_Draft()])

    def _suit(self, _: object) -> None:
        """A level that was typed for one site means nothing on another."""
        self.param.update(kind=LEVEE if self._controls.planning else WALL, crest=Crest(CHOSEN))

    def _topped(self, levee: Levee, crest: Crest) -> Measure:
        """Until it is simulated, a chosen crest stands above the flood with no measures."""
        site, baseline = self._site.scenario, self._site.baseline
        if crest.rule == CHOSEN and baseline is not None:
            return lowered(site, levee, levels(site, baseline.floods))
        return crested(site, levee, crest)

    def _add(self, *part: *Part) -> None:
        if sum(not measure.protects for measure in self.design) >= MAX_MEASURES:
            raise InputError(f"A design holds at most {MAX_MEASURES} levees, walls and plantings.")
        self._exchange(len(self.design), part)

    def _exchange(self, index: int, *new: Part) -> None:
        parts = list(zip(self.design, self.crests, strict=True))
        self._change([*parts[:index], *new, *parts[index + 1 :]])

    def _change(self, parts: Iterable[Part]) -> None:
        measures, crests = tuple(zip(*parts, strict=True)) or ((), ())
        # Any change can move the water, and so every crest that follows it.
        unfitted = tuple(k for k, crest in enumerate(crests) if crest.rule == CHOSEN)
        draft, history = _Draft(Design(measures), crests, unfitted), self._history
        if draft != history[-1]:
            history[:] = [*history[-MOST_UNDONE:], draft]
        self._resume()

    def _resume(self, *_: object) -> None:
        site, baseline = self._site.scenario, self._site.baseline
        if site is None:
            return
        design, _, unfitted = self._history[-1]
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
            built, told = design, teller()
            if unfitted:
                first, told = teller(0, 2), teller(1, 2)
                built = fit_crests(
                    scenario, design, only=unfitted, should_stop=should_stop, progress=first
                )
            return {}, evaluate(
                scenario, built, baseline=baseline, should_stop=should_stop, progress=told
            )

        self._tasks.submit("sketch", judge, self._judged)
        self.param.update(design=design, problems={})

    def _judged(self, verdict: Verdict) -> None:
        problems, outcome = verdict
        if outcome is None or self.fitted:
            self.param.update(problems=problems, outcome=outcome)
        else:
            self._history[-1] = _Draft(outcome.design, self.crests)
            self.param.update(design=outcome.design, problems=problems, outcome=outcome)
