"""Who runs the simulations."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, Protocol, TypeVar

from ofmp_core.assessment.guards import Bar, Guards, Vetted
from ofmp_core.cores import Share
from ofmp_core.errors import Interrupted
from ofmp_core.flood.simulation import ShouldStop
from ofmp_core.measures import Design

T = TypeVar("T")


class Job(NamedTuple):
    """The arguments of `Guards.attempt`."""

    design: Design
    bound: float
    bar: Bar
    detailed: bool

    def do(self, guards: Guards, workers: int = 1, stop: ShouldStop | None = None) -> Vetted:
        return guards.attempt(*self[:3], detailed=self.detailed, workers=workers, should_stop=stop)


class Workers(Protocol):
    @property
    def size(self) -> int: ...

    def submit(self, guards: Guards, job: Job, should_stop: ShouldStop) -> Future[Vetted]: ...

    def close(self) -> None: ...


class Threads:
    """One design a thread, on this machine's cores, in turn with other searches."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._share = Share()
        self._pool = ThreadPoolExecutor(size, "ofmp-worker")

    def submit(
        self, guards: Guards, job: Job, should_stop: ShouldStop, workers: int = 1
    ) -> Future[Vetted]:
        return self.run(lambda stop: job.do(guards, workers, stop), should_stop)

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
