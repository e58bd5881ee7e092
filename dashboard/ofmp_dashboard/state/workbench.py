"""All of one visitor's state, and the actions that span its parts."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import param

from ofmp_core import Design, Run, Scenario, Settings, assess
from ofmp_core.files.results.folder import export
from ofmp_core.scoring.outcome import Outcome
from ofmp_dashboard.state.controls import Controls
from ofmp_dashboard.state.display import (
    ASSESSMENT,
    OPTIMISER,
    RESULTS,
    WITH,
    WITHOUT,
    YOURS,
    Display,
)
from ofmp_dashboard.state.searches import Attempt, Searches
from ofmp_dashboard.state.site import Site
from ofmp_dashboard.state.sketch import Sketch
from ofmp_dashboard.state.tasks import Tasks
from ofmp_dashboard.words import describe_design

Source = Scenario | Run | str | None
"""What a visit starts on. A string is a built-in's name, and None is the first of those."""


class Workbench(param.Parameterized):
    outcome = param.Parameter(doc="That of the design on the map, or None if there is none.")
    assessment = param.Parameter(doc="That of `outcome`, once it has been verified.")
    stages = param.Parameter(doc="What each further measure of `outcome` buys, once known.")
    download = param.Parameter(doc="The name and content of the file last exported.")
    ticked = param.Event(doc="The only moment at which Bokeh's own models may be changed.")

    def __init__(self) -> None:
        super().__init__()
        self.tasks = Tasks()
        self.controls = Controls()
        self.display = Display()
        self.site = Site(self.tasks, self.controls)
        self.searches = Searches(self.tasks, self.controls, self.site)
        self.sketch = Sketch(self.tasks, self.controls, self.site)
        self._assessments: WeakKeyDictionary[Outcome, Any] = WeakKeyDictionary()
        self.searches.param.watch(self._follow, "changed")
        self.sketch.param.watch(self._follow, "outcome")
        self.display.param.watch(self._follow, "mode")
        self.site.param.watch(self._reset_display, "scenario")
        self.display.param.watch(self._show_design, "mode")
        self.sketch.param.watch(self._show_design, "design")
        self.display.param.watch(self._choose_flood, "playing")

    def open(self, source: Source) -> None:
        if isinstance(source, Run):
            self.site.add(source.scenario)
            self.site.baseline = source.baseline
            self.controls.suit(source.scenario, source.settings)
            self.display.mode = OPTIMISER
            self.searches.add(source)
        elif isinstance(source, Scenario):
            self.site.add(source)
        else:
            entries = self.site.catalogue.items()
            self.site.choose(next(title for title, name in entries if source in (name, None)))
        self.display.opening = None

    def tick(self) -> None:
        """Take in whatever the background has finished."""
        self.tasks.guard(self.searches.poll)
        self.tasks.deliver()
        self.ticked = True

    def start(self, design: Design | None = None) -> None:
        self.searches.start(design)
        self.display.param.update(mode=OPTIMISER, view=WITH, playing=False, tab=RESULTS)

    def improve(self) -> None:
        """Have the optimiser start from the visitor's design."""
        self.start(self.sketch.design)

    def bring_back(self, attempt: Attempt) -> None:
        self.searches.show(attempt)
        self.display.param.update(mode=OPTIMISER, playing=False)

    @property
    def run(self) -> Run | None:
        """The search behind the design on the map, if that is the optimiser's."""
        return self.searches.run if self.display.mode == OPTIMISER else None

    @property
    def design(self) -> Design:
        """The design on the map. The visitor's shows before it has been simulated."""
        if self.display.mode == YOURS:
            return self.sketch.design
        return self.outcome.design if self.outcome else Design()

    @property
    def settled(self) -> bool:
        """Whether there is a design on the map that is not about to change."""
        if self.display.mode == YOURS:
            return self.sketch.scored
        return self.outcome is not None and not self.searches.shown.running

    @property
    def scenario(self) -> Scenario:
        """The site, with the sizes and penalties behind the design on the map."""
        return self.run.scenario if self.run else self.controls.applied(self.site.scenario)

    def verify(self) -> None:
        scenario, outcome = self.scenario, self.outcome

        def keep(assessment: object) -> None:
            self.assessment = self._assessments[outcome] = assessment

        self.display.param.update(tab=ASSESSMENT, playing=False)
        if self.assessment is None:
            self.tasks.submit(
                "verify", lambda stop: assess(scenario, outcome.design, should_stop=stop), keep
            )

    def keep_as_existing(self) -> None:
        """Open a copy of the site on which the design on the map is already built."""
        scenario, design = self.scenario, self.design
        name = f"{scenario.name} + {describe_design(design)}"
        self.open(scenario.replace(existing=(*scenario.existing, *design), name=name))

    def export(self, name: str) -> None:
        run, baseline = self.run, self.site.baseline
        if run is None:
            # Maps and designs are written from a run, also where no search made them.
            run = Run(self.scenario, Settings(), self.outcome or baseline, baseline, (), 0, 0.0)
        if self.assessment is not run.assessment:
            run = replace(run, assessment=self.assessment)
        self.tasks.submit(
            f"export {name}",
            lambda _: export(run, name),
            lambda content: self.param.update(download=(name, content)),
        )

    def _follow(self, *_: object) -> None:
        run = self.run
        outcome = run.outcome if run else None
        if self.display.mode == YOURS:
            outcome = self.sketch.outcome
        if outcome is not None and not outcome.design:
            outcome = None
        if outcome is not self.outcome:
            self.tasks.cancel("verify", "stages")
            known = None if outcome is None else self._assessments.get(outcome)
            assessment = known or (run.assessment if run else None)
            self.param.update(outcome=outcome, assessment=assessment, stages=None)
        if run and self.settled and self.stages is None and "stages" not in self.tasks.busy:
            self.tasks.submit("stages", lambda _: run.stages, lambda s: self.param.update(stages=s))

    def _show_design(self, _: object) -> None:
        view = self.display.view
        self.display.param.update(playing=False, view=WITH if view == WITHOUT else view)

    def _choose_flood(self, _: object) -> None:
        """Only one flood can play: the most harmful, unless the visitor chose another."""
        shown = self.outcome or self.site.baseline
        if self.display.playing and self.display.flood < 0 and shown and len(shown.floods) > 1:
            harm = [flood.objective for flood in shown.floods]
            self.display.flood = harm.index(max(harm))

    def _reset_display(self, _: object) -> None:
        self.display.param.update(flood=-1, playing=False, view=WITH, tab=RESULTS)

    def take_over(self, other: "Workbench") -> None:
        """Carry on from the page that this one replaces, with its search still running."""
        self.site.catalogue = other.site.catalogue
        self.site.choose(other.site.title)
        self.controls.param.update(other.controls.values())
        self._assessments = other._assessments
        self.sketch.take_over(other.sketch)
        self.searches.take_over(other.searches)
        kept = ("mode", "view", "flood", "overlays", "tab")
        self.display.param.update({name: getattr(other.display, name) for name in kept})

    def close(self) -> None:
        self.tasks.close()
        with param.discard_events(self.searches):
            self.searches.close()
