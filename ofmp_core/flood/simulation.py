"""Running one flood."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from ofmp_core.cores import available_cores
from ofmp_core.errors import InputError, Interrupted, SimulationError, unknown, whole_number
from ofmp_core.flood.bands import CELLS_PER_BAND, Bands
from ofmp_core.flood.checkpoints import Trail, fast_forward
from ofmp_core.flood.compilation import warm_up
from ofmp_core.flood.domain import Domain
from ofmp_core.flood.kernels import layout
from ofmp_core.flood.kernels.lanes import LANES
from ofmp_core.flood.kernels.stepping import advance
from ofmp_core.flood.results import LEDGER_TOLERANCE, Flood, Volumes
from ofmp_core.flood.snapshots import Recorder
from ofmp_core.measures import Design, Measure
from ofmp_core.site.scenario import Scenario

EFFORT = 8_000_000 // LANES  # blocks between looks at `should_stop`: a few hundredths of a second

ShouldStop = Callable[[], bool]


class Observer(Protocol):
    """Is shown the state at the first step that ends at or after `due`."""

    due: float

    def record(self, state: layout.State) -> None: ...


class Simulation:
    """One design's flood on a domain, to its end or until its objective passes `bound`.

    It starts from a checkpoint if any of `trails` has one for it.
    """

    def __init__(
        self, domain: Domain, design: Design, trails: Iterable[Trail] = (), bound: float = math.inf
    ) -> None:
        warm_up()
        self._domain = domain
        self._state = domain.first_state(design)
        self._bound = bound * (1 + 1e-9)  # the kernel sums in another order than the objective
        fast_forward(self._state, design, trails, self._bound)
        self._clock = self._state.clock[0]
        self._seconds = 0.0

    @property
    def objective(self) -> float:
        """A lower bound on the objective, from the flood so far."""
        return float(self._clock["objective"])

    @property
    def cell_steps(self) -> int:
        """The work from time zero, counting what a checkpoint saved."""
        return int(self._clock["blocks"]) * LANES

    def run(
        self,
        *,
        observers: Iterable[Observer] = (),
        workers: int = 1,
        should_stop: ShouldStop | None = None,
    ) -> bool:
        """Simulate, and return whether the end was reached."""
        model, state, clock = self._domain.model, self._state, self._clock
        observers, work = list(observers), self._domain.workspace()
        large = workers > 1 and self._domain.grid.size >= 2 * CELLS_PER_BAND
        bands = Bands(self._domain, workers) if large else None
        try:
            while True:
                for observer in observers:
                    if clock["time"] >= observer.due:
                        observer.record(state)
                if clock["time"] >= model.duration:
                    return True
                if should_stop is not None and should_stop():
                    raise Interrupted
                until = min([model.duration, *(observer.due for observer in observers)])
                started = time.perf_counter()
                if bands and (cuts := bands.split(state)):
                    status = bands.advance(state, cuts, until, self._bound, EFFORT)
                else:
                    status = advance(model, state, work, until, self._bound, EFFORT)
                self._seconds += time.perf_counter() - started
                if status == layout.BEATEN:
                    return False
                if status == layout.UNSTABLE:
                    raise self._failure(f"became unstable after {clock['time']:.6g} s")
        finally:
            if bands:
                bands.close()

    def flood(self, recorder: Recorder | None = None) -> Flood:
        """The result of a run that reached the end."""
        domain, cells, clock = self._domain, self._state.cells, self._clock
        case = domain.case
        volumes = Volumes(
            domain.initial_volume,
            float(clock["inflow"]),
            float(clock["outflow"]),
            domain.volume(cells),
        )
        if not volumes.error <= LEDGER_TOLERANCE:
            raise self._failure(f"cannot account for {volumes.error:.2g} of its water ({volumes})")
        ground = domain.view(cells, layout.BED) + np.float32(domain.datum)
        ground[ground > layout.SOLID / 2] = np.nan
        max_depth = domain.view(cells, layout.MAX_DEPTH).copy()
        harm = case.exposure.harm(max_depth)
        return Flood(
            name=case.name,
            grid=case.grid,
            ground=ground,
            max_depth=max_depth,
            arrival_time=domain.view(cells, layout.ARRIVAL).copy(),
            final_depth=domain.view(cells, layout.H).copy(),
            final_u=domain.view(cells, layout.U).copy(),
            final_v=0 - domain.view(cells, layout.V),
            volumes=volumes,
            objective=float(harm.sum()),
            asset_objectives=dict(zip(domain.asset_names, harm.tolist(), strict=True)),
            steps=int(clock["steps"]),
            cell_steps=self.cell_steps,
            seconds=self._seconds,
            snapshots=recorder.snapshots() if recorder else None,
        )

    def _failure(self, what: str) -> SimulationError:
        return SimulationError(
            f"The simulation of {self._domain.case.name!r} {what}, so it has no result. "
            "Look for spikes in the terrain, and check the units of depths and inflows."
        )


def simulate(
    scenario: Scenario,
    design: Iterable[Measure] = (),
    *,
    flood: str | None = None,
    snapshots: bool = False,
    workers: int | None = None,
    should_stop: ShouldStop | None = None,
) -> Flood:
    """Simulate a flood with the scenario's existing measures and those of `design`.

    `flood` names it when the scenario lists several. `snapshots` keeps the flow through time.
    A large flood uses `workers` threads, by default all cores, with the same result as one.
    """
    cases = checked_scenario(scenario).cases
    if flood is None and len(cases) > 1:
        raise InputError(
            f"{scenario.name!r} has several floods. Name one with flood= ({', '.join(cases)}), "
            "or use evaluate for all of them."
        )
    if flood is not None and flood not in cases:
        raise unknown("flood", flood, cases)
    domain = Domain(cases[flood or next(iter(cases))])
    recorder = Recorder(domain) if snapshots else None
    simulation = Simulation(domain, Design(design))
    simulation.run(
        observers=[recorder] if recorder else [],
        workers=checked_workers(workers),
        should_stop=should_stop,
    )
    return simulation.flood(recorder)


def checked_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"Expected a Scenario, not {type(scenario).__name__}. "
            "Open a file or a built-in with load_scenario first."
        )
    return scenario


def checked_workers(workers: int | None) -> int:
    return available_cores() if workers is None else whole_number("workers", workers, 1)
