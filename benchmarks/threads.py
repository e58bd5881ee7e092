"""What a second thread adds to a search, beside what the machine's second core can give at all.

The searches run in processes of their own, which are held and let go in short turns. So a slow
spell of the machine falls on all alike. This needs POSIX signals.
"""

import argparse
import json
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.reporting import machine, print_table

SEARCHES = (
    ("village", 600, ("guided", "de-pl-s", "de-pl")),
    ("jacksboro", 100, ("guided", "de-pl-s")),
)
TEAMS = ((1,), (2,), (1, 1))  # the threads of each process that runs in a turn
REPEATS = 2  # searches for each thread, so that all end at about the same time
TURN = 0.25  # s

# Its clock stands still while it is held. A seed gives one search on any number of threads.
# That is timed up to its last trial: confirming the winner scores no further designs.
SEARCH = """
import json, sys, time
import numpy as np
from ofmp_core import load_scenario, optimize

path, name, repeats, options = json.loads(sys.argv[1])
held, clock = memoryview(np.memmap(path, float, "r")), time.perf_counter
time.perf_counter = lambda: clock() - held[0]
scenario = load_scenario(name)
optimize(load_scenario("one-house"), solver=options["solver"], simulations=10)
ends = [optimize(scenario, **options).history[-1] for _ in range(repeats)]
print(sum(end.simulations for end in ends) / sum(end.seconds for end in ends))
"""


class Team:
    """Processes that run together, each repeating one search."""

    def __init__(self, path: Path, name: str, options: dict, threads: tuple[int, ...]) -> None:
        self._held = np.memmap(path, float, "w+", shape=1)
        tasks = ([str(path), name, REPEATS * n, options | {"workers": n}] for n in threads)
        self._processes = [
            subprocess.Popen([sys.executable, "-c", SEARCH, json.dumps(t)], stdout=subprocess.PIPE)
            for t in tasks
        ]
        self._hold()

    def _send(self, order: signal.Signals) -> None:
        for process in self._processes:
            process.send_signal(order)

    def _hold(self) -> None:
        self._send(signal.SIGSTOP)
        self._since = time.perf_counter()

    @property
    def busy(self) -> bool:
        return any(process.poll() is None for process in self._processes)

    def take_turn(self) -> None:
        self._held[0] += time.perf_counter() - self._since
        self._send(signal.SIGCONT)
        time.sleep(TURN)
        self._hold()

    def rate(self) -> float:
        """Designs a second, of them all."""
        if any(process.returncode for process in self._processes):
            raise SystemExit("A search failed. Its error is above.")
        return sum(float(process.communicate()[0]) for process in self._processes)

    def close(self) -> None:
        self._send(signal.SIGKILL)


def rates(name: str, options: dict) -> list[float]:
    with TemporaryDirectory() as folder, ExitStack() as stack:
        teams = [Team(Path(folder, str(k)), name, options, team) for k, team in enumerate(TEAMS)]
        for team in teams:
            stack.callback(team.close)
        while busy := [team for team in teams if team.busy]:
            for team in busy:
                team.take_turn()
        return [team.rate() for team in teams]


def rows() -> Iterator[list[str]]:
    for name, simulations, solvers in SEARCHES:
        for solver in solvers:
            one, two, apart = rates(name, {"solver": solver, "simulations": simulations})
            gains = f"{two / one:.2f}×", f"{apart / one:.2f}×"
            yield [f"`{solver}` on `{name}`", f"{one:.3g}", f"{two:.3g}", *gains]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print(f"{machine()}.\n")
    header = ["designs a second", "one thread", "two threads", "gain", "gain of two processes"]
    print_table(header, rows())


if __name__ == "__main__":
    main()
