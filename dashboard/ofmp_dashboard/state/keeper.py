"""Puts a visitor's sites, designs and finished runs on their shelf as they come about."""

from collections.abc import Callable
from functools import partial

import param

from ofmp_core import Design, OfmpError, Scenario
from ofmp_core.frontend.files import design_geojson, export, scenario_zip
from ofmp_core.frontend.views import headline
from ofmp_dashboard.state.identity import fingerprint
from ofmp_dashboard.state.searches import Attempt, Searches
from ofmp_dashboard.state.site import Site
from ofmp_dashboard.state.sketch import Sketch
from ofmp_dashboard.state.store import DESIGN, DRAFT, RUN, SITE, Entry, Shelf
from ofmp_dashboard.state.tasks import Tasks
from ofmp_dashboard.words import describe_design

Write = Callable[[Shelf], object]


class Keeper(param.Parameterized):
    """Keeps nothing until the browser has said which shelf is its own."""

    shelf = param.Parameter()
    entries = param.List([], doc="What is on the shelf, newest first.")
    trouble = param.String("", doc="Why the last thing could not be kept.")

    def __init__(self, tasks: Tasks, site: Site, searches: Searches, sketch: Sketch) -> None:
        super().__init__()
        self._tasks, self._site, self._searches, self._sketch = tasks, site, searches, sketch
        self.given: set[Scenario] = set()
        """Sites that are not to be kept: they already are, or every visit starts with them."""
        self._designs: dict[Scenario, Design] = {}
        self._unwritten: dict[str, Write] = {}
        site.param.watch(self._keep_site, "scenario")
        searches.param.watch(self._keep_runs, "changed")
        sketch.param.watch(self._keep_design, "design")

    def use(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self.refresh()
        self._keep_runs()

    def refresh(self) -> None:
        """List the shelf again, as other tabs and the site editor write to it too."""
        if (shelf := self.shelf) is not None:
            self._tasks.submit("keep list", lambda _: _listed(shelf), self._list)

    def forget(self) -> None:
        """Empty the shelf. What is on screen stays there."""
        self._tasks.cancel(*self._unwritten)
        self._unwritten.clear()
        self._write("nothing", Shelf.empty)

    def take_over(self, other: "Keeper") -> None:
        self.given |= other.given
        self._designs = dict(other._designs)

    def last_writes(self) -> Callable[[], None]:
        """What is still to be kept when the page has gone, to be called on any thread."""
        shelf, writes = self.shelf, list(self._unwritten.values())
        writes += [_run_write(attempt) for attempt in self._searches.take_unkept()]

        def finish() -> None:
            for write in writes if shelf else ():
                _attempt(write, shelf)

        return finish

    def _keep_site(self, _: object) -> None:
        scenario = self._site.scenario
        if scenario not in self.given and not self._site.is_builtin:
            self.given.add(scenario)
            self._write(f"site {id(scenario)}", partial(_put_site, scenario))

    def _keep_runs(self, *_: object) -> None:
        for attempt in self._searches.take_unkept() if self.shelf else ():
            self._write(f"run {attempt.key}", _run_write(attempt))

    def _keep_design(self, _: object) -> None:
        scenario = self._site.scenario
        design = self._sketch.designs.get(scenario, Design())
        if design != self._designs.get(scenario, Design()):
            self._designs[scenario] = design
            self._write(f"design {id(scenario)}", partial(_put_design, scenario, design))

    def _write(self, what: str, write: Write) -> None:
        shelf, name = self.shelf, f"keep {what}"
        if shelf is None:
            return

        def written(trouble: str) -> None:
            self._unwritten.pop(name, None)
            self.trouble = trouble
            self.refresh()

        self._unwritten[name] = write
        self._tasks.submit(name, lambda _: _attempt(write, shelf), written)

    def _list(self, entries: list[Entry]) -> None:
        self.entries = entries


def _listed(shelf: Shelf) -> list[Entry]:
    found = [entry for kind in (RUN, DESIGN, SITE, DRAFT) for entry in shelf.entries(kind)]
    return sorted(found, key=lambda entry: -entry.saved)


def _attempt(write: Write, shelf: Shelf) -> str:
    """A full disk must not stop the work on screen, so the reason is returned."""
    try:
        write(shelf)
    except OfmpError as error:
        return f"Your work is not being kept for next time. {error}"
    return ""


def _put_site(scenario: Scenario, shelf: Shelf) -> None:
    shelf.put(SITE, fingerprint(scenario), scenario.name or "Scenario", scenario_zip(scenario))


def _put_design(scenario: Scenario, design: Design, shelf: Shelf) -> None:
    key = fingerprint(scenario)
    if design:
        content, summary = design_geojson(design, scenario), describe_design(design)
        shelf.put(DESIGN, key, scenario.name or "Scenario", content, summary=summary)
    elif (entry := shelf.find(DESIGN, key)) is not None:
        shelf.remove(entry)


def _run_write(attempt: Attempt) -> Write:
    run, key, name, label = attempt.run, attempt.key, attempt.name, attempt.label
    assert run is not None

    def write(shelf: Shelf) -> None:
        title, content = run.scenario.name or "Scenario", export(run, "run.ofmp")
        shelf.put(RUN, key, title, content, summary=headline(run), name=name, label=label)

    return write
