"""What is known about a scenario before any search. Visitors share it: it is the same for all."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from weakref import WeakKeyDictionary

from ofmp_core import Outcome, Scenario, evaluate, load_scenario
from ofmp_core.frontend.model import Pathlines, trace_pathlines, warm_up
from ofmp_dashboard.state.tasks import ShouldStop, teller


class _Survey:
    def __init__(self) -> None:
        # Ten visitors who open one scenario wait for one simulation.
        self.lock = threading.RLock()
        self.tellers: list[Callable[[float], None]] = []  # of the jobs that wait for it
        self.baseline: Outcome | None = None
        self.filmed: Outcome | None = None
        self.pathlines: Pathlines | None = None

    def tell(self, share: float) -> None:
        for tell in self.tellers:
            tell(share)


_surveys: WeakKeyDictionary[Scenario, _Survey] = WeakKeyDictionary()
_simulated = threading.Event()


@cache
def builtin(name: str) -> Scenario:
    return load_scenario(name)


def any_simulated() -> bool:
    return _simulated.is_set()


def baseline_of(scenario: Scenario, should_stop: ShouldStop) -> Outcome:
    """The floods with no new measures."""
    survey = _surveys.setdefault(scenario, _Survey())
    if survey.baseline is not None:
        return survey.baseline
    survey.tellers.append(teller())
    with survey.lock:
        if survey.baseline is None:
            warm_up()  # or compiling would count as the time that a flood takes
            filmed = evaluate(
                scenario, snapshots=True, should_stop=should_stop, progress=survey.tell
            )
            survey.filmed = filmed
            floods = tuple(replace(flood, snapshots=None) for flood in filmed.floods)
            survey.baseline = replace(filmed, floods=floods)
            _simulated.set()
        survey.tellers = []
        return survey.baseline


def pathlines_of(scenario: Scenario, should_stop: ShouldStop) -> Pathlines:
    """The paths by which those floods reach the assets."""
    baseline_of(scenario, should_stop)
    survey = _surveys[scenario]
    with survey.lock:
        if survey.pathlines is None:
            assert survey.filmed is not None
            survey.pathlines = trace_pathlines(scenario, survey.filmed.floods)
            survey.filmed = None
        return survey.pathlines
