"""What a second thread adds to a search.

A seed gives one search on any number of threads, so every run does the same trials. A core that
is shared, as in a cloud, changes its speed from second to second, so each run measures that too.
"""

import argparse
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.reporting import machine, print_table
from ofmp_core import Design, Scenario, load_scenario, optimize
from ofmp_core.flood import simulation
from ofmp_core.flood.compilation import warm_up
from ofmp_core.scoring.problem import Problem

SIMULATIONS = {"village": 600, "jacksboro": 120}
ALONE = "floods alone, in separate processes"  # they share nothing: the most that a machine gives
SEARCHES = (
    ("village", ALONE),
    ("village", "guided"),
    ("village", "de-pl-s"),
    ("village", "de-pl"),
    ("jacksboro", "guided"),
    ("jacksboro", "de-pl-s"),
)
ROUNDS = 10


class Timing(NamedTuple):
    searching: float  # s to the last trial
    whole: float  # s to the end of the confirmation
    speed: float  # blocks of cells that the kernel did for each second on a core


@contextmanager
def metered(scenario: Scenario) -> Iterator[list[tuple[int, float]]]:
    """The blocks and processor time of each call to the kernel, on the scenario's own cells."""
    calls, advance = [], simulation.advance

    def meter(model: Any, state: Any, *rest: Any) -> Any:
        blocks, started = state.clock[0]["blocks"], time.thread_time()
        status = advance(model, state, *rest)
        if model.dx == scenario.grid.dx:
            calls.append((state.clock[0]["blocks"] - blocks, time.thread_time() - started))
        return status

    with patch.object(simulation, "advance", meter):
        yield calls


def speed_of(calls: list[tuple[int, float]]) -> float:
    return float(np.divide(*np.sum(calls, axis=0)))


def floods(name: str, count: int) -> Timing:
    problem = Problem(load_scenario(name))
    problem.attempt(Design())  # loads the kernels
    with metered(problem.scenario) as calls:
        started = time.perf_counter()
        for _ in range(count):
            problem.attempt(Design())
        seconds = time.perf_counter() - started
    return Timing(seconds, seconds, speed_of(calls))


def timed(name: str, solver: str, workers: int, processes: Executor) -> Timing:
    if solver == ALONE:
        each = list(
            processes.map(floods, [name] * workers, [SIMULATIONS[name] // workers] * workers)
        )
        return Timing(*np.mean(each, axis=0))
    scenario = load_scenario(name)
    with metered(scenario) as calls:
        run = optimize(scenario, solver=solver, simulations=SIMULATIONS[name], workers=workers)
    return Timing(run.history[-1].seconds, run.seconds, speed_of(calls))


def gain(one: Any, two: Any) -> str:
    """The ratio of the totals, and its standard error over the rounds."""
    ratio = one.sum() / two.sum()
    error = np.std(one - ratio * two, ddof=1) / np.sqrt(len(two)) / two.mean()
    return f"{ratio:.2f} ± {error:.2f}"


def rows(rounds: int) -> Iterator[list[str]]:
    times = np.empty((len(SEARCHES), len(Timing._fields), 2, rounds))
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        list(processes.map(floods, ["village"] * 2, [1] * 2))  # starts them both
        # Each round has every search, so that a slow spell of minutes cannot take all runs of one.
        for turn, k, second in np.ndindex(rounds, len(SEARCHES), 2):
            extra = (second + turn) % 2  # one thread and two take turns to go first
            times[k, :, extra, turn] = timed(*SEARCHES[k], 1 + extra, processes)
    for (name, solver), (searching, whole, speed) in zip(SEARCHES, times, strict=True):
        yield [
            ALONE if solver == ALONE else f"`{solver}` on `{name}`",
            *(f"{rate:.3g}" for rate in SIMULATIONS[name] / searching.mean(axis=1)),
            gain(*searching),
            f"{np.divide(*searching.min(axis=1)):.2f}",
            f"{np.divide(*whole.sum(axis=1)):.2f}",
            gain(*searching * speed),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="runs on each number of threads")
    rounds = parser.parse_args().rounds
    if rounds < 2:
        parser.error("--rounds must be at least 2, to give a standard error.")
    print(f"{machine()}.\n")
    warm_up()
    header = ["designs a second", "one thread", "two threads", "gain", "quickest runs"]
    print_table([*header, "with confirming", "at one core speed"], rows(rounds))


if __name__ == "__main__":
    main()
