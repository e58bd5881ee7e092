"""What runs on a Dask worker."""

import threading
import time
from typing import Any

from distributed import WorkerPlugin, get_worker

from ofmp_core.measures import Design
from ofmp_core.scoring.problem import Attempt, Problem


class Resident(WorkerPlugin):
    """Keeps a scenario on a worker, ready to score designs."""

    def __init__(self, problem: Problem) -> None:
        self._scenario = problem.scenario
        self._baseline = problem.baseline and problem.baseline.without_snapshots()
        self._problem: Problem | None = None

    def setup(self, worker: Any) -> None:
        self._lock = threading.Lock()

    def problem(self) -> Problem:
        with self._lock:
            self._problem = self._problem or Problem(self._scenario, self._baseline)
            return self._problem


def attempt(name: str, design: Design, bound: float) -> Attempt:
    plugins: Any = get_worker().plugins
    deadline = time.monotonic() + 10
    while name not in plugins and time.monotonic() < deadline:  # a worker that has just joined
        time.sleep(0.05)
    resident: Resident = plugins[name]
    return resident.problem().attempt(design, bound)
