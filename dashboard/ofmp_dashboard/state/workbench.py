"""All of one visitor's state, and the actions that span its parts."""

import param

from ofmp_core import Design, Run, Scenario
from ofmp_core.frontend.files import export
from ofmp_core.frontend.model import KINDS, Appraisal, Result, in_background
from ofmp_dashboard.state.checker import VERIFY, Checker
from ofmp_dashboard.state.controls import COUNT, MONEY, Controls
from ofmp_dashboard.state.display import (
    ASSESSMENT,
    OPTIMISER,
    RESULTS,
    WITH,
    WITHOUT,
    YOURS,
    Display,
)
from ofmp_dashboard.state.keeper import Keeper
from ofmp_dashboard.state.recall import Recall
from ofmp_dashboard.state.searches import Attempt, Searches
from ofmp_dashboard.state.site import Site, first_builtin
from ofmp_dashboard.state.sketch import Sketch
from ofmp_dashboard.state.store import Entry, Shelf
from ofmp_dashboard.state.sums import covering
from ofmp_dashboard.state.tasks import Tasks
from ofmp_dashboard.words import describe_design

Source = Scenario | Result | str | None
"""What a visit starts on. A string is a built-in's name, and None is the usual one."""


class Workbench(param.Parameterized):
    outcome = param.Parameter(doc="That of the design on the map, or None if there is none.")
    assessment = param.Parameter(doc="That of `outcome`, once it has been verified.")
    result = param.Parameter(doc="The same, with its baseline, cost, warnings and confirmation.")
    offer = param.Parameter(doc="The optimiser's run, showing the scheme that the budget buys.")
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
        self.keeper = Keeper(self.tasks, self.site, self.searches, self.sketch)
        self.recall = Recall(self)
        self.checker = Checker(self.tasks)
        self.checker.param.watch(self._follow, "found")
        self.searches.param.watch(self._follow, "changed")
        self.controls.param.watch(self._follow, "budget")
        self.sketch.param.watch(self._follow, "outcome")
        self.display.param.watch(self._follow, "mode")
        self.site.param.watch(self._reset_display, "scenario")
        self.display.param.watch(self._show_design, "mode")
        self.sketch.param.watch(self._show_design, "design")
        self.display.param.watch(self._choose_flood, "playing")

    def begin(self, source: Source) -> None:
        """Open what every visit starts on, which therefore need not be kept."""
        if source is not None and not isinstance(source, str):
            self.keeper.given.add(source if isinstance(source, Scenario) else source.scenario)
        self.open(source)
        self.searches.take_unkept()
        self.recall.home = self.site.scenario

    def open(self, source: Source) -> None:
        if isinstance(source, Run):
            self.open_run(source)
        elif isinstance(source, Appraisal):
            self.site.adopt(source.scenario)
            self.sketch.set(source.design)
            self.display.mode = YOURS
        elif isinstance(source, Scenario):
            self.site.add(source)
            self.display.mode = OPTIMISER
        else:
            titles = {name: title for title, name in self.site.catalogue.items()}
            self.site.choose(titles[source or first_builtin()])
        self.display.opening = None

    def open_run(self, run: Run, entry: Entry | None = None) -> None:
        """Show a finished run among the others on its site."""
        self.site.adopt(run.scenario)
        if self.site.baseline is None:
            self.site.baseline = run.baseline
        self.controls.suit(run.scenario, run.settings)
        self.display.mode = OPTIMISER
        self.searches.add(run, entry)

    def tick(self) -> None:
        """Take in whatever the background has finished."""
        self.tasks.guard(self.searches.poll)
        self.tasks.deliver()
        self.checker.watch(self.result if self.settled else None)
        self.ticked = True

    def start(self, design: Design | None = None) -> None:
        self.searches.start(design)
        self.display.param.update(mode=OPTIMISER, view=WITH, playing=False, tab=RESULTS)

    def improve(self) -> None:
        """Have the optimiser start from the visitor's design."""
        kinds = {measure.kind for measure in self.sketch.design}
        if not kinds <= KINDS.keys():
            self.controls.question = MONEY
        elif "wall" in kinds:
            self.controls.question = COUNT
        self.start(self.sketch.design)

    def buy(self, cost: float) -> None:
        """Move the budget to the scheme of the plan on screen that costs this much."""
        costs = [scheme.cost for scheme in self.offer.frontier]
        self.controls.param.update(question=MONEY, budget=covering(cost, costs))
        self.display.mode = OPTIMISER

    def bring_back(self, attempt: Attempt) -> None:
        self.controls.question = attempt.choices["question"]
        self.searches.show(attempt)
        self.display.param.update(mode=OPTIMISER, playing=False)

    @property
    def run(self) -> Run | None:
        """The search behind the design on the map, if that is the optimiser's."""
        return self.offer if self.display.mode == OPTIMISER else None

    @property
    def shows_plan(self) -> bool:
        """Whether the run on screen is a plan, or else whether the next one will be."""
        shown = self.searches.shown
        return shown.choices["question"] == MONEY if shown else self.controls.planning

    @property
    def shelf(self) -> Shelf | None:
        return self.keeper.shelf

    @property
    def worth(self) -> tuple[float, ...] | None:
        """What the design on the map loses without each of its measures, if that is known."""
        return self.result.worth if self.result else None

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
        shown = self.searches.shown
        return self.outcome is not None and not (shown and shown.running)

    @property
    def scenario(self) -> Scenario:
        """The site, with the sizes and penalties behind the design on the map."""
        return self.run.scenario if self.run else self.controls.applied(self.site.scenario)

    def verify(self) -> None:
        self.display.param.update(tab=ASSESSMENT, playing=False)
        if self.assessment is None:
            self.checker.verify(self.result)

    def keep_as_existing(self) -> None:
        """Open a copy of the site on which the design on the map is already built."""
        scenario, design = self.scenario, self.design
        name = f"{scenario.name} + {describe_design(design)}"
        self.site.add(scenario.replace(existing=(*scenario.existing, *design), name=name))

    def export(self, name: str) -> None:
        result, baseline = self.result, self.site.baseline
        if result is None:
            result = Appraisal(self.scenario, baseline, baseline, 0.0)
        # With no design, the one flood that there is is the flood without.
        source = name if result.design else name.removeprefix("baseline_")
        self.tasks.submit(
            f"export {name}",
            lambda _: export(result, source),
            lambda content: self.param.update(download=(name, content)),
        )

    def _follow(self, *_: object) -> None:
        run = self.searches.run
        offer = run and self.checker.completed(self._bought(run))
        result = offer if self.display.mode == OPTIMISER else self._appraisal()
        outcome = result.outcome if result and result.design else None
        if outcome is not self.outcome:
            self.tasks.cancel(VERIFY)
        assessment = result.assessment if result else None
        now = {"offer": offer, "result": result, "outcome": outcome, "assessment": assessment}
        self.param.update({name: it for name, it in now.items() if it is not getattr(self, name)})

    def _bought(self, run: Run) -> Run:
        """A plan shows the best scheme within the budget, which may have moved since."""
        budget = self.controls.budget
        if not run.settings.plans or budget == run.settings.budget:
            return run
        dearest = max((scheme.cost for scheme in run.frontier), default=run.cost)
        return run.within(dearest if budget is None else budget)

    def _appraisal(self) -> Appraisal | None:
        mine, baseline = self.sketch.outcome, self.site.baseline
        if mine is None or baseline is None:
            return None
        if isinstance(self.result, Appraisal) and self.result.outcome is mine:
            return self.checker.completed(self.result)
        seconds = mine.seconds
        return self.checker.completed(Appraisal(self.scenario, mine, baseline, seconds))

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
        self.keeper.take_over(other.keeper)
        self.site.catalogue = other.site.catalogue
        self.site.choose(other.site.title)
        self.controls.param.update(other.controls.values())
        self.checker.take_over(other.checker)
        self.sketch.take_over(other.sketch)
        self.searches.take_over(other.searches)
        kept = ("mode", "view", "layer", "flood", "overlays", "tab")
        self.display.param.update({name: getattr(other.display, name) for name in kept})
        self.display.opening = "resume" if other.display.opening else None

    def close(self) -> None:
        self.tasks.close()
        with param.discard_events(self.searches):
            self.searches.close()
        in_background("ofmp-keep", self.keeper.last_writes(), lambda: None)
