"""A visitor's searches: the one that runs, and those before it."""

import secrets
import time
from dataclasses import dataclass, field

import param

from ofmp_core import Design, Run, Scenario, Search
from ofmp_dashboard.state.controls import Controls
from ofmp_dashboard.state.site import Site
from ofmp_dashboard.state.store import Entry
from ofmp_dashboard.state.tasks import Tasks
from ofmp_dashboard.words import describe_settings

MOST_RUNS = 12
SAVED = "Saved run"
QUIET = 0.5  # s between redraws while a search finds nothing better


@dataclass(eq=False)
class Attempt:
    """One press of Start, or a run from a file. `choices` are the controls as they then stood."""

    number: int
    site: Scenario
    label: str
    choices: dict[str, object]
    run: Run | None = None
    state: str = "preparing"
    fraction: float = 0.0
    message: str = ""
    seconds_left: float | None = None
    stopped: bool = False
    from_file: bool = False
    key: str = field(default_factory=secrets.token_hex)
    kept: Run | None = None  # the run as it was last put on the shelf

    @property
    def name(self) -> str:
        return SAVED if self.from_file else f"Run {self.number}"

    @property
    def running(self) -> bool:
        return self.state in ("preparing", "running")


class Searches(param.Parameterized):
    """Only the latest search stays open, to be stopped or continued."""

    shown = param.Parameter(doc="The attempt on screen, or None.")
    changed = param.Event(doc="Any attempt is new, gone or further on.")

    def __init__(self, tasks: Tasks, controls: Controls, site: Site) -> None:
        super().__init__()
        self._tasks, self._controls, self._site = tasks, controls, site
        self._attempts: list[Attempt] = []
        self._search: Search | None = None
        self._latest: Attempt | None = None
        self._polled = 0.0
        site.param.watch(self._follow_site, "scenario")

    @property
    def attempts(self) -> list[Attempt]:
        """Those on the scenario on screen, oldest first."""
        return [attempt for attempt in self._attempts if attempt.site is self._site.scenario]

    @property
    def run(self) -> Run | None:
        return self.shown.run if self.shown else None

    @property
    def live(self) -> Attempt | None:
        return self._latest if self._latest and self._latest.running else None

    @property
    def rival(self) -> Attempt | None:
        """The run from a file, which is the score to beat."""
        return next((attempt for attempt in reversed(self.attempts) if attempt.from_file), None)

    @property
    def can_continue(self) -> bool:
        latest = self._latest
        return latest is not None and latest is self.shown and latest.state == "finished"

    def start(self, design: Design | None = None) -> None:
        """Search with the controls as they stand, from `design` if there is one."""
        site, settings = self._site.scenario, self._controls.settings(design)
        scenario = self._controls.applied(site)
        search = Search(scenario, settings, start=design)
        self.close()
        label = describe_settings(settings, scenario, site)
        self._search = search
        self._latest = self._attempt(f"{label} · from your design" if design else label)
        self._tasks.error = ""
        self.show(self._latest)

    def add(self, run: Run, entry: Entry | None = None) -> Attempt:
        """Show a run from a file, or one of the visitor's own from their shelf's `entry`."""
        for attempt in self.attempts:
            if entry is not None and attempt.key == entry.key:
                self.show(attempt)
                return attempt
        details = entry.details if entry else {}
        label = describe_settings(run.settings, run.scenario, self._site.scenario)
        attempt = self._attempt(details.get("label", label), details.get("name", SAVED) == SAVED)
        attempt.run, attempt.state, attempt.fraction = run, "finished", 1.0
        if entry is not None:
            attempt.key, attempt.kept = entry.key, run
        self.show(attempt)
        return attempt

    def _attempt(self, label: str, from_file: bool = False) -> Attempt:
        number = max((attempt.number for attempt in self.attempts), default=0) + 1
        choices = self._controls.values()
        attempt = Attempt(0 if from_file else number, self._site.scenario, label, choices)
        attempt.from_file = from_file
        if len(self._attempts) >= MOST_RUNS:  # the score to beat is the last to go
            self._attempts.remove(min(self._attempts, key=lambda old: old is self.rival))
        self._attempts.append(attempt)
        return attempt

    def take_unkept(self) -> list[Attempt]:
        """The attempts that have ended, or got further, since this was last asked."""
        found = [a for a in self._attempts if not a.running and a.run is not a.kept]
        for attempt in found:
            attempt.kept = attempt.run
        return found

    def show(self, attempt: Attempt | None) -> None:
        self.param.update(shown=attempt, changed=True)

    def stop(self) -> None:
        if self._search is not None and self.live is not None:
            self.live.stopped = True
            self._search.stop()

    def extend(self) -> None:
        """Add the budget that the controls show to the search on screen."""
        if self.can_continue and self._search is not None:
            controls, self.shown.stopped = self._controls, False
            self._search.extend(seconds=controls.seconds, simulations=controls.simulations or None)
            self.poll()

    def poll(self) -> None:
        """Read the search's progress. A better design or a new state is passed on at once."""
        attempt = self._latest
        if self.shown is not None and not self._attempts:
            # Another page took over, which may not touch this one's views.
            self._tasks.error = "Your runs have moved to another tab of this browser."
            self.show(None)
        if self._search is None or attempt is None:
            return
        progress = self._search.progress
        before, now = (run and run.outcome for run in (attempt.run, progress.run))
        due = attempt.running and time.monotonic() - self._polled > QUIET
        if not (due or now is not before or progress.state != attempt.state):
            return
        self._polled = time.monotonic()
        attempt.run, attempt.state = progress.run, progress.state
        attempt.fraction, attempt.message = progress.fraction, progress.message
        attempt.seconds_left = progress.seconds_left
        if attempt.state == "failed":
            self._tasks.error = progress.message
        if not attempt.running and attempt.run is None:
            self.close()
        self.changed = True

    def _follow_site(self, _: object) -> None:
        self.stop()
        self.show(next(reversed(self.attempts), None))

    def take_over(self, other: "Searches") -> None:
        self._attempts, self._search, self._latest = other._attempts, other._search, other._latest
        other._attempts, other._search, other._latest = [], None, None
        self.show(other.shown)

    def close(self) -> None:
        """End the open search for good. Its run stays, if it got as far as having one."""
        search, attempt = self._search, self._latest
        self._search = self._latest = None
        if search is None or attempt is None:
            return
        search.close()
        if attempt.running:
            attempt.state, attempt.stopped = "finished", True
        if attempt.run is None:
            self._attempts.remove(attempt)
            if self.shown is attempt:
                self.show(next(reversed(self.attempts), None))
