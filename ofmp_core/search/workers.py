"""Who runs the simulations."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from ofmp_core.cores import Share
from ofmp_core.errors import Interrupted
from ofmp_core.flood.simulation import ShouldStop
from ofmp_core.measures import Design
from ofmp_core.scoring.problem import Attempt, Problem

T = TypeVar("T")


class Workers(Protocol):
    size: int

    def submit(
        self, problem: Problem, design: Design, bound: float, should_stop: ShouldStop
    ) -> Future[Attempt]: ...

    def close(self) -> None: ...


class Threads:
    """One design a thread, on this machine's cores, in turn with other searches."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._share = Share()
        self._pool = ThreadPoolExecutor(size, "ofmp-worker")

    def submit(
        self, problem: Problem, design: Design, bound: float, should_stop: ShouldStop, **how: Any
    ) -> Future[Attempt]:
        return self.run(
            lambda stop: problem.attempt(design, bound, should_stop=stop, **how), should_stop
        )

    def run(self, task: Callable[[ShouldStop], T], should_stop: ShouldStop) -> Future[T]:
        """Do anything that needs a core. The task calls its argument every so often."""

        def take_turns() -> bool:
            self._share.give_way()
            return should_stop()

        def work() -> T:
            if should_stop():
                raise Interrupted
            with self._share.core():
                return task(take_turns)

        return self._pool.submit(work)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
