"""Brings back what was kept: one thing on request, or all that a tab had open before a restart."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeVar

import param

from ofmp_core import Design, OfmpError, Run, Scenario, load_design, load_run, load_scenario
from ofmp_core.frontend.files import builtin_scenarios
from ofmp_dashboard.state.display import OPTIMISER, YOURS
from ofmp_dashboard.state.identity import fingerprint, known_fingerprint
from ofmp_dashboard.state.searches import MOST_RUNS
from ofmp_dashboard.state.store import DESIGN, DRAFT, RUN, SITE, Entry, Shelf
from ofmp_dashboard.state.survey import builtin

if TYPE_CHECKING:
    from ofmp_dashboard.state.workbench import Workbench

T = TypeVar("T")
RECALL = "recall"
Found = tuple[Scenario, list[tuple[Entry, Run]], Design]


class Recall(param.Parameterized):
    place = param.String("", doc="What is open, as JSON for the tab to remember. It holds keys.")

    def __init__(self, bench: "Workbench") -> None:
        super().__init__()
        self._bench = bench
        self.home: Scenario | None = None
        """The site that the visit started on."""
        bench.site.param.watch(self._identify, "scenario")
        bench.searches.param.watch(self._note_place, "changed")
        bench.controls.param.watch(self._note_place, list(bench.controls.values()))
        bench.display.param.watch(self._note_place, ["mode", "opening"])

    def open(self, entry: Entry) -> None:
        bench, shelf, home = self._bench, self._bench.shelf, self.home
        assert shelf is not None

        def find(_: object) -> Found:
            if entry.kind == RUN:
                run = _load_run(shelf, entry)
                return run.scenario, [(entry, run)], Design()
            site = _find_site(shelf, entry.key, entry.title, home)
            return site, [], _find_design(shelf, site) if entry.kind == DESIGN else Design()

        def show(found: Found) -> None:
            self._show(found)
            bench.display.mode = YOURS if entry.kind == DESIGN else OPTIMISER

        if entry.kind == DRAFT:
            bench.display.param.update(draft=entry.key, opening="resume")
        else:
            bench.tasks.submit(RECALL, find, show)

    def resume(self, remembered: str) -> None:
        """Go back to a `place`, unless the server now starts on something else."""
        bench, shelf, home = self._bench, self._bench.shelf, self.home
        assert shelf is not None and home is not None

        def find(_: object) -> tuple[dict[str, Any], Found] | None:
            # The browser may remember anything, or things that have since been forgotten.
            with suppress(OfmpError, ValueError, LookupError, TypeError):
                place = json.loads(remembered)
                if place["home"] != fingerprint(home):
                    return None
                site = _find_site(shelf, place["site"], place["name"], home)
                kept, runs = {entry.key: entry for entry in shelf.entries(RUN)}, []
                for key in place["runs"][-MOST_RUNS:]:
                    with suppress(KeyError, OfmpError):
                        runs.append((kept[key], _load_run(shelf, kept[key])))
                return place, (site, runs, _find_design(shelf, site))
            return None

        def show(result: tuple[dict[str, Any], Found] | None) -> None:
            if result is not None and bench.site.scenario is home and not bench.searches.live:
                self._show(result[1])
                with suppress(ValueError, LookupError, TypeError):
                    self._arrange(result[0])
            self._note_place()

        bench.tasks.submit(RECALL, find, show)

    def _show(self, found: Found) -> None:
        bench, (site, runs, design) = self._bench, found
        bench.keeper.given.add(site)
        bench.site.adopt(site)
        for entry, run in runs:
            bench.open_run(run, entry)
        if design:
            bench.sketch.set(design)

    def _arrange(self, place: dict[str, Any]) -> None:
        bench = self._bench
        for attempt in bench.searches.attempts:
            if attempt.key == place["shown"]:
                bench.searches.show(attempt)
        bench.controls.restore(place["controls"])
        bench.display.param.update(
            mode=place["mode"], opening="resume" if place["editing"] else None
        )

    def _identify(self, _: object) -> None:
        sites = self._bench.site.scenario, self.home or self._bench.site.scenario
        self._bench.tasks.submit(
            "keep place", lambda _: [*map(fingerprint, sites)], self._note_place
        )

    def _note_place(self, *_: object) -> None:
        bench, site = self._bench, self._bench.site.scenario
        if site is None or self.home is None or RECALL in bench.tasks.busy:
            return
        home, key, shown = (
            known_fingerprint(self.home),
            known_fingerprint(site),
            bench.searches.shown,
        )
        if home and key:
            place = {
                "home": home,
                "site": key,
                "name": site.name,
                "runs": [attempt.key for attempt in bench.searches.attempts],
                "shown": shown and shown.key,
                "controls": bench.controls.values(),
                "mode": bench.display.mode,
                "editing": bool(bench.display.opening),
            }
            self.place = json.dumps(place)


def _find_site(shelf: Shelf, key: str, name: str, home: Scenario | None) -> Scenario:
    namesakes = [builtin(n) for n, known in builtin_scenarios().items() if known.title == name]
    for site in (home, *namesakes):
        if site is not None and fingerprint(site) == key:
            return site
    if (entry := shelf.find(SITE, key)) is None:
        raise OfmpError(f"The site {name} is no longer kept. Open its files again first.")
    site = _load(shelf, entry, "scenario.zip", load_scenario)
    fingerprint(site)
    return site


def _find_design(shelf: Shelf, site: Scenario) -> Design:
    entry = shelf.find(DESIGN, fingerprint(site))
    if entry is None:
        return Design()
    return _load(shelf, entry, "design.geojson", lambda path: load_design(path, site))


def _load_run(shelf: Shelf, entry: Entry) -> Run:
    run = _load(shelf, entry, "run.ofmp", load_run)
    if not isinstance(run, Run):
        raise OfmpError(f"What is kept of {entry.title} is damaged.")
    fingerprint(run.scenario)
    return run


def _load(shelf: Shelf, entry: Entry, name: str, load: Callable[[Path], T]) -> T:
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(shelf.read(entry))
        return load(path)
