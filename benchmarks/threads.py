"""What a second thread adds to a search.

A seed gives one search on any number of threads, so every run does the same trials. Whatever
else the machine does can only slow a run, which makes the quickest the least disturbed.
"""

import argparse
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.reporting import machine, print_table
from ofmp_core import Design, load_scenario, optimize
from ofmp_core.flood.compilation import warm_up
from ofmp_core.scoring.problem import Problem

SIMULATIONS = {"village": 600, "jacksboro": 120}
ALONE = "floods alone"  # with no search round them: the most that this machine gives
SEARCHES = (
    ("village", ALONE),
    ("village", "guided"),
    ("village", "de-pl-s"),
    ("village", "de-pl"),
    ("jacksboro", "guided"),
    ("jacksboro", "de-pl-s"),
)
ROUNDS = 10


def timed(name: str, solver: str, workers: int) -> tuple[float, float]:
    """The seconds to the last trial, and to the end of the confirmation."""
    scenario = load_scenario(name)
    if solver == ALONE:
        problem, started = Problem(scenario), time.perf_counter()
        with ThreadPoolExecutor(workers) as pool:
            for _ in pool.map(problem.attempt, [Design()] * SIMULATIONS[name]):
                pass
        return (seconds := time.perf_counter() - started), seconds
    run = optimize(scenario, solver=solver, simulations=SIMULATIONS[name], workers=workers)
    return run.history[-1].seconds, run.seconds


def rows(rounds: int) -> Iterator[list[str]]:
    # Each round has every search, so that a slow spell of minutes cannot take all the runs of one.
    times = [[[timed(*search, n) for n in (1, 2)] for search in SEARCHES] for _ in range(rounds)]
    for (name, solver), runs in zip(SEARCHES, np.swapaxes(times, 0, 1), strict=True):
        searching, whole = runs.T
        one, two = SIMULATIONS[name] / searching.min(axis=1)
        gains = two / one, np.divide(*searching.sum(axis=1)), np.divide(*whole.min(axis=1))
        spread = (searching.max(axis=1) / searching.min(axis=1)).max() - 1
        figures = f"{one:.3g}", f"{two:.3g}", *(f"{gain:.2f}×" for gain in gains)
        label = solver if solver == ALONE else f"`{solver}`"
        yield [f"{label} on `{name}`", *figures, f"+{spread:.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="runs on each number of threads")
    rounds = parser.parse_args().rounds
    print(f"{machine()}.\n")
    warm_up()
    header = ["designs a second", "one thread", "two threads", "gain"]
    print_table([*header, "over all runs", "with confirming", "slowest run"], rows(rounds))


if __name__ == "__main__":
    main()
