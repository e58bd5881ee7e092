"""How the solver scales with threads, dry land, cells and duration, and how fast it starts."""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import ofmp_core
from benchmarks import cases
from benchmarks.reporting import machine, print_table
from ofmp_core import Flood, Scenario, Search, Settings, load_scenario, simulate
from ofmp_core.files.scenario.builtin import builtin_scenarios

Rows = Iterator[tuple[str, str]]
"""What was measured, and the figure."""


def quickest(*runs: tuple[Scenario, int | None], repeats: int = 3) -> list[Flood]:
    """The quickest of a few simulations of each (scenario, workers), taken in turns."""
    rounds = [[simulate(s, workers=workers) for s, workers in runs] for _ in range(repeats)]
    return [min(floods, key=lambda flood: flood.seconds) for floods in zip(*rounds, strict=True)]


def one_large_simulation() -> Rows:
    tank = cases.wet(1024, duration=10)
    serial, parallel = quickest((tank, 1), (tank, None))
    gain = serial.seconds / parallel.seconds
    yield (
        "One simulation of 1024², on one core and on all",
        f"{serial.seconds:.2f} and {parallel.seconds:.2f} s: {gain:.2f}×",
    )
    search = Search(load_scenario("village"), Settings(seconds=60))
    try:
        while search.progress.state == "preparing":
            time.sleep(0.05)
        beside = simulate(tank)
        searching = search.progress.state == "running"
    finally:
        search.close()
    difference = np.abs(beside.max_depth - serial.max_depth).max()
    yield (
        f"The same on all cores, beside a search that {'runs' if searching else 'has ended'}",
        f"{beside.seconds:.2f} s; depths differ by {difference:g} m",
    )


def dry_land() -> Rows:
    def basin(margin: int) -> Scenario:
        tank = cases.wet(256, duration=60)
        return tank.replace(
            terrain=np.pad(tank.terrain, margin, constant_values=10),
            initial_depth=np.pad(tank.initial_depth, margin),
            manning=0,
        )

    # 362² cells hold as much dry land as water, and 850² hold ten times that.
    near, far = quickest((basin(53), 1), (basin(297), 1))
    added = far.seconds / near.seconds - 1
    yield (
        "A flood of 256², with ten times as much dry land around it",
        f"{near.seconds:.3f} and {far.seconds:.3f} s: {added:+.0%}",
    )


def structures() -> Rows:
    floods = quickest((cases.valley(2), 1), (cases.everything(2), 1))
    bare, full = (1e9 * flood.seconds / flood.cell_steps for flood in floods)
    yield (
        "Time for a cell and step: the valley, and with everything",
        f"{bare:.2f} and {full:.2f} ns: {full / bare - 1:+.0%}",
    )


def grid_sizes() -> Rows:
    sides = {256: 80, 512: 20, 1024: 10, 2048: 5}
    floods = quickest(*((cases.wet(side, duration), 1) for side, duration in sides.items()))
    costs = [1e9 * flood.seconds / (flood.steps * flood.grid.size) for flood in floods]
    spread = max(costs) / min(costs)
    yield (
        "Time for a cell and step, all wet: 256², 512², 1024², 2048²",
        f"{', '.join(f'{cost:.2f}' for cost in costs)} ns: {spread:.2f}×",
    )


def peak_bytes(scenario: Scenario, **options: Any) -> int:
    """The most that a simulation holds at once, with its results but without the scenario."""
    tracemalloc.start()
    try:
        simulate(scenario, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def memory() -> Rows:
    sites = {"a closed tank": cases.wet(1024, 1), "with everything": cases.everything(0.390625, 1)}
    for name, site in sites.items():
        simulate(site)  # a scenario keeps what it works out about itself
        yield (
            f"Peak memory at 1024², {name}",
            f"{peak_bytes(site) / site.grid.size:.0f} bytes a cell",
        )
    short, long = (
        peak_bytes(cases.wet(128, duration).replace(snapshot_interval=0.1), snapshots=True) / 1e6
        for duration in (200, 2000)
    )
    yield (
        "Peak memory at 128², asking for 2,000 snapshots and for 20,000",
        f"{short:.0f} and {long:.0f} MB",
    )


def command(folder: Path, environment: dict[str, str], *prefix: str) -> tuple[float, str]:
    """The seconds that `ofmp simulate one-house` takes from start to end, and its remarks."""
    ofmp = [*prefix, sys.executable, "-c", "from ofmp_core.cli import main; main()"]
    start = time.perf_counter()
    done = subprocess.run(
        [*ofmp, "simulate", "one-house", "--out", "out"],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(f"ofmp simulate failed:\n{done.stderr}")
    return time.perf_counter() - start, done.stderr


def later_runs(label: str, *arguments: Any) -> Rows:
    seconds = float(np.median([command(*arguments)[0] for _ in range(3)]))
    yield label, f"{seconds:.2f} s"


def start_up() -> Rows:
    with TemporaryDirectory() as name:
        folder = Path(name)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
        seconds, remarks = command(folder, environment)
        announced = "compil" in remarks.lower()
        yield (
            "`ofmp simulate one-house`, with the first compilation",
            f"{seconds:.1f} s, {'announced' if announced else 'in silence'}",
        )
        yield from later_runs("The same, later", folder, environment)


def read_only_install() -> Rows:
    with TemporaryDirectory() as name:
        site, home = Path(name, "site"), Path(name, "home")
        package = site / "ofmp_core"
        uncached = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(ofmp_core.__file__).parent, package, ignore=uncached)
        scenarios = builtin_scenarios()["one-house"].path.parents[1]
        shutil.copytree(scenarios, package / "scenarios", dirs_exist_ok=True)
        compileall.compile_dir(site, quiet=1)  # as an installer does
        home.mkdir()
        for path in [site, *site.rglob("*")]:
            path.chmod(0o555)
        environment = {"PATH": os.environ["PATH"], "HOME": str(home), "PYTHONPATH": str(site)}
        # Root ignores permissions, unless it gives up that power.
        prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
        probe = "import os, ofmp_core; exit(os.access(ofmp_core.__file__, os.W_OK))"
        subprocess.run(
            [*prefix, sys.executable, "-c", probe], cwd=home, env=environment, check=True
        )
        command(home, environment, *prefix)
        label = "The same, later, from a read-only install"
        yield from later_runs(label, home, environment, *prefix)


PARTS = (
    one_large_simulation,
    dry_land,
    structures,
    grid_sizes,
    memory,
    start_up,
    read_only_install,
)


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=parts, help="default: all")
    chosen = parser.parse_args().part or parts
    simulate(cases.small())
    print(f"{machine()}.\n")
    print_table(["what", "measured"], (row for name in chosen for row in parts[name]()))


if __name__ == "__main__":
    main()
