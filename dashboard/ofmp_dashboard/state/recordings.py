"""Floods simulated again for what a search does not keep: speeds, and the depth through time."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from ofmp_core import Design, Flood, Outcome, Scenario, evaluate, simulate
from ofmp_dashboard.state.tasks import ShouldStop, teller

T = TypeVar("T")
MOST_KEPT = 4  # with and without a design, of each of the two kinds


class Recordings:
    """The last few that a visitor needed, so that a second click waits for nothing."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def detailed(self, scenario: Scenario, design: Design, should_stop: ShouldStop) -> Outcome:
        return self._once(
            (scenario, design),
            lambda: evaluate(scenario, design, should_stop=should_stop, progress=teller()),
        )

    def filmed(
        self, scenario: Scenario, design: Design, flood: int, should_stop: ShouldStop
    ) -> Flood:
        """Its snapshots hold depths only."""

        def film() -> Flood:
            name = scenario.floods[flood].name if scenario.floods else None
            made = simulate(
                scenario,
                design,
                flood=name,
                snapshots=True,
                should_stop=should_stop,
                progress=teller(),
            )
            assert made.snapshots is not None
            depths = made.snapshots.flow[:, :1].copy()
            return replace(made, snapshots=replace(made.snapshots, flow=depths))

        return self._once((scenario, design, max(flood, 0)), film)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()

    def _once(self, key: Hashable, make: Callable[[], T]) -> T:
        made: T = self._kept.get(key) or make()
        with self._lock:
            self._kept.pop(key, None)
            self._kept = dict([*self._kept.items(), (key, made)][-MOST_KEPT:])
        return made
