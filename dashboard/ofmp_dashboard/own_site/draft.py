"""The state of the editor: a site on its way to becoming a scenario."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import param

from ofmp_core import InputError, Run, Scenario
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.crs import checked_crs
from ofmp_core.flood.estimate import estimate_seconds
from ofmp_core.views.facts import Check, check_scenario
from ofmp_dashboard.own_site import readings
from ofmp_dashboard.own_site.contents import Contents, Inlet
from ofmp_dashboard.own_site.readings import Ground, Source
from ofmp_dashboard.own_site.uploads import Uploads
from ofmp_dashboard.state.survey import baseline_of
from ofmp_dashboard.state.tasks import Tasks

SHAPE_SLOTS = ("assets", "no_build", "existing")
TYPED = "The typed hydrograph"
_USUAL_DEPTH = 3.0  # m, at the deepest point of a river flood
_CHOICES = ("crop", "cell_size", "crs")
_MAKING = {"terrain", "ground", *SHAPE_SLOTS, "hydrograph", "scenario"}


@dataclass(frozen=True)
class Assembled:
    scenario: Scenario
    check: Check
    seconds: float


class Draft(param.Parameterized):
    """Data flows one way: source → ground → (with contents and settings) → assembled → preview.

    Each step is a job. One that fails leaves a problem under its name, and changes nothing else.
    """

    crop = param.Parameter(doc="West, south, east and north in the terrain file's coordinates.")
    cell_size = param.Parameter(doc="None leaves the choice to `read_ground`.")
    crs = param.Parameter(doc="In place of the terrain file's own.")
    contents = param.Parameter(Contents())
    settings = param.Dict({}, doc="The fields of the scenario that the user has set.")
    inlet = param.Integer(0, doc="The inflow that a click or a hydrograph goes to.")

    ground = param.Parameter()
    assembled = param.Parameter()
    preview = param.Parameter(doc="The outcome of the flood with no new measures.")
    run = param.Parameter(doc="A saved run that was dropped, which needs no editing.")
    problems = param.Dict({})

    def __init__(self, scenario: Scenario | None = None) -> None:
        super().__init__()
        self.tasks, self.uploads = Tasks(), Uploads()
        self._source: Source | None = None
        self._last_good: tuple[Source | None, dict[str, Any]] = None, dict.fromkeys(_CHOICES)
        self._notes: dict[str, list[str]] = {}
        self._imported: dict[str, tuple[Any, ...]] = {}
        self._waiting: Callable[[Scenario], object] | None = None
        self.param.watch(lambda *_: self._read_ground(), list(_CHOICES))
        self.param.watch(lambda *_: self._assemble(), ["ground", "contents", "settings"])
        if scenario is not None:
            work = partial(readings.source_of, scenario, self.uploads.folder("scratch"))
            self._job("terrain", work, self._take_source)

    def _job(self, name: str, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        def attempt(_: object) -> Any:
            try:
                return work()
            except InputError as error:
                return error

        def finish(result: Any) -> None:
            if isinstance(result, InputError):
                self.problems = self.problems | {name: result}
            else:
                self._solved(name)
                then(result)

        self.tasks.submit(name, attempt, finish)

    def _solved(self, name: str) -> None:
        if name in self.problems:
            self.problems = {key: error for key, error in self.problems.items() if key != name}

    def give_up(self, name: str) -> None:
        """Drops a problem, and with it the file, crop or cell size that caused it."""
        if name in ("terrain", "ground") and "ground" in self.problems:
            self._solved("ground")
            with param.discard_events(self):
                self._source, chosen = self._last_good
                self.param.update(chosen)
            self.param.trigger("ground")
        self._solved(name)

    def read(self, slot: str) -> None:
        """Reads what has been uploaded for a slot. It replaces what the slot gave before."""
        path, answers = self.uploads.main_file(slot), self.uploads.answers(slot)
        if path is None:
            self.tasks.cancel(slot)
            self._solved(slot)
            if slot in SHAPE_SLOTS:
                self._take_shapes(slot, ((), []))
        elif slot == "terrain":
            work = partial(readings.open_source, path, answers, self.uploads.folder("scratch"))
            self._job(slot, work, self._take_source)
        elif self.ground is not None:
            reading = partial(readings.read_upload, slot, path, answers, self.ground.whole)
            take = self._take_shapes if slot in SHAPE_SLOTS else self._take_hydrograph
            self._job(slot, reading, partial(take, slot if slot in SHAPE_SLOTS else self.inlet))

    def settle(self, name: str, value: str) -> None:
        """Answers the question that the problem under `name` asks, and tries again."""
        question, slot = self.problems[name], "terrain" if name == "ground" else name
        assert isinstance(question, Ambiguity)
        answer: str | float = value.strip()
        if question.option in ("nodata", "fill", "band"):
            try:
                answer = (int if question.option == "band" else float)(value.replace(",", "."))
            except ValueError:
                raise InputError(f"{question.option} must be a number, not {value!r}.") from None
        elif question.option == "crs":
            checked_crs(value, "the file")  # a slip must leave the question open
        self.uploads.answer(slot, question, answer)
        self._read_ground() if name == "ground" else self.read(slot)

    def _take_source(self, source: Source | Run) -> None:
        if isinstance(source, Run):
            self.run = source
            return
        # The same terrain comes again when its .prj follows it.
        same = self._source and not source.scenario and source.keys == self._source.keys
        self._source = source
        if not same:
            with param.discard_events(self):
                self.param.update(dict.fromkeys(_CHOICES))
        self._read_ground()

    def _read_ground(self) -> None:
        source, chosen = self._source, {name: getattr(self, name) for name in _CHOICES}
        if source is None:
            return

        def take(ground: Ground) -> None:
            changes: dict[str, Any] = {"contents": self.contents.moved_to(ground.scenario.crs)}
            if source.scenario and source is not self._last_good[0]:
                changes = {"contents": Contents.of(source.scenario), "settings": {}, "inlet": 0}
                self._notes = {}
            self._notes["terrain"] = list(source.scenario.notes) if source.scenario else []
            self._last_good = source, chosen
            self.param.update(ground=ground, **changes)
            for slot in self.problems.keys() & set(SHAPE_SLOTS):
                self.read(slot)  # it may only have lacked the terrain's CRS

        answers = self.uploads.answers("terrain")
        self._job("ground", partial(readings.read_ground, source, answers, **chosen), take)

    def _take_shapes(self, slot: Any, result: tuple[Any, list[str]]) -> None:
        found, self._notes[slot] = result
        contents = self.contents.adding(slot, found, without=self._imported.get(slot, ()))
        items = getattr(contents, slot)
        self._imported[slot] = items[len(items) - len(found) :]
        self.contents = contents

    def type_hydrograph(self, text: str) -> None:
        """Typed rows are read just as a file's are."""
        self.change_inlet(text=text, hydrograph=None)
        if text.strip():
            self.uploads.write("hydrograph", TYPED, text.encode(errors="replace"), True, True)
            self.read("hydrograph")
        else:
            self.tasks.cancel("hydrograph")
            self._solved("hydrograph")

    def _take_hydrograph(self, index: Any, result: tuple[Any, list[str]]) -> None:
        hydrograph, self._notes["hydrograph"] = result
        if index < len(self.contents.inlets):
            file, inlet = self.uploads.main_file("hydrograph"), self.contents.inlets[index]
            text = inlet.text if file and file.name == TYPED else ""
            self.contents = self.contents.changing(
                "inlets", index, Inlet(inlet.where, hydrograph, text)
            )

    def change_inlet(self, **changes: Any) -> None:
        inlet = replace(self.contents.inlets[self.inlet], **changes)
        self.contents = self.contents.changing("inlets", self.inlet, inlet)

    def add_inlet(self) -> None:
        contents = self.contents.adding("inlets", [Inlet()])
        self.param.update(contents=contents, inlet=len(contents.inlets) - 1)

    def remove_inlet(self) -> None:
        self.tasks.cancel("hydrograph")
        self._solved("hydrograph")
        contents = self.contents.changing("inlets", self.inlet)
        contents = contents if contents.inlets else contents.adding("inlets", [Inlet()])
        self.param.update(contents=contents, inlet=min(self.inlet, len(contents.inlets) - 1))

    def _assemble(self) -> None:
        if self.ground is None or self._source is None:
            return
        ground, contents, fields = self.ground.scenario, self.contents, dict(self.settings)
        ends = [inlet.hydrograph.times[-1] for inlet in contents.inlets if inlet.hydrograph]
        if self._source.scenario is None and max(ends, default=0) > 0:
            fields.setdefault("duration", 2 * max(ends))  # time for the water to spread
        notes = [note for some in self._notes.values() for note in some]

        def work() -> Assembled:
            scenario = contents.put_on(ground, notes, **fields)
            return Assembled(scenario, check_scenario(scenario), _seconds(scenario))

        self.tasks.cancel("preview")
        self.preview = None
        self._job("scenario", work, lambda done: setattr(self, "assembled", done))

    @property
    def missing(self) -> str:
        """What the user must still do before the flood can be simulated, if anything."""
        if self.assembled is None:
            return "Open a terrain file."
        for inlet in self.contents.inlets:
            if inlet.where and not inlet.hydrograph:
                return "Upload or type the inflow's hydrograph."
            if inlet.hydrograph and not inlet.where:
                return "Click where the water enters."
        cases = self.assembled.scenario.cases.values()
        return "" if any(map(_has_water, cases)) else "Say where the water enters, and how much."

    def when_ready(self, action: Callable[[Scenario], object]) -> None:
        """Acts on the scenario once it holds every edit so far, unless one of them fails."""
        self._waiting = action
        self.tick()

    def tick(self) -> None:
        """Takes in whatever the jobs have finished."""
        self.tasks.deliver()
        if self._waiting is not None and not self.tasks.busy & _MAKING:
            action, self._waiting = self._waiting, None
            if not self.problems:
                self.tasks.guard(self._act, action)

    def _act(self, action: Callable[[Scenario], object]) -> None:
        if self.missing:
            raise InputError(f"The site is not ready. {self.missing}")
        action(self.assembled.scenario)

    def simulate(self, scenario: Scenario) -> None:
        work = partial(baseline_of, scenario)
        self.tasks.submit("preview", work, lambda outcome: setattr(self, "preview", outcome))

    def close(self) -> None:
        self.tasks.cancel(*self.tasks.busy)
        self.uploads.close()


def _seconds(scenario: Scenario) -> float:
    """The cell size is chosen before the water is given, so until then a usual depth stands in."""
    if not any(map(_has_water, scenario.cases.values())):
        depth = np.zeros(scenario.grid.shape)
        depth.flat[np.nanargmin(scenario.terrain)] = _USUAL_DEPTH
        scenario = scenario.replace(initial_depth=depth)
    return estimate_seconds(scenario)


def _has_water(case: Scenario) -> bool:
    has_level = not all(isinstance(edge, str) for edge in case.boundary.values())
    return bool(case.inflows or case.rain or has_level or case.initial_depth.any())
