"""This checkout's solver beside that of another commit, on one thread each."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks import cases
from benchmarks.reporting import machine, print_table

HERE = Path(__file__).resolve().parents[1]
ROUNDS = 3
ENOUGH = 15.0  # s for a round, beyond which one is as steady as several

# The solver comes from the working folder, and the cases always from this checkout.
TIMING = """
import json, sys, time
from ofmp_core import simulate
sys.path.insert(0, sys.argv[1])
from benchmarks import cases

scenario, times = cases.ALL[sys.argv[2]](), []
simulate(cases.small())
while sum(times) < 1:
    start = time.process_time()
    flood = simulate(scenario, workers=1)
    times.append(time.process_time() - start)
print(json.dumps([min(times), flood.cell_steps, flood.max_depth.sum(dtype=float)]))
"""


def timed(checkout: Path, case: str) -> list[float]:
    """Processor seconds, cells stepped and the sum of the greatest depths, in a new process."""
    command = [sys.executable, "-c", TIMING, str(HERE), case]
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, cwd=checkout, env=environment))


def rows(other: Path, names: list[str]) -> Iterator[list[str]]:
    for name in names:
        # An older commit may know no structures, and gets the same site without them.
        pair = (other, cases.BARE.get(name, name)), (HERE, name)
        rounds = [[timed(*run) for run in pair]]
        if sum(seconds for seconds, *_ in rounds[0]) < ENOUGH:
            rounds += [[timed(*run) for run in pair] for _ in range(ROUNDS - 1)]
        theirs, ours = (min(results) for results in zip(*rounds, strict=True))
        alike = name not in cases.BARE
        yield [
            name,
            f"{theirs[0]:.3g} s",
            f"{ours[0]:.3g} s",
            f"{theirs[0] / ours[0]:.2f}×" if alike else "",
            " and ".join(f"{1e9 * seconds / steps:.2f}" for seconds, steps, _ in (theirs, ours)),
            f"{ours[2] / theirs[2] - 1:+.2%}" if alike else "",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout, as from `git worktree add`")
    parser.add_argument("--case", action="append", choices=cases.ALL, help="default: all")
    options = parser.parse_args()
    if not (options.other / "ofmp_core").is_dir():
        parser.error(f"{options.other} is no checkout of OFMP: it has no folder ofmp_core")
    names = cases.available(options.case or cases.ALL)
    print(f"{machine()}.\n")
    header = ["case", "the other", "this", "faster by", "ns a cell and step", "greatest depths"]
    print_table(header, rows(options.other.resolve(), names))


if __name__ == "__main__":
    main()
