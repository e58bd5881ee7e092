"""OFMP's flood solver beside Nuflood and ANUGA, on one thread each."""

import argparse
import importlib.util
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import cases
from benchmarks.peers.anuga import Anuga
from benchmarks.peers.nuflood import Nuflood
from benchmarks.peers.peer import Peer
from benchmarks.reporting import DATA, machine, print_table, verdict
from ofmp_core import Scenario, load_scenario, simulate
from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH


class Case(NamedTuple):
    """`target` and `aim` are speed-ups over Nuflood."""

    name: str
    scenario: Scenario
    target: int
    aim: int


def timed_cases() -> list[Case]:
    found = [Case("small", cases.small(), 25, 50), Case("wet", cases.wet(), 12, 25)]
    malpasset = DATA / "malpasset" / "scenario_60m.toml"
    if not malpasset.exists():
        print("Malpasset is skipped: its data belongs in ../shared/data, beside the checkout.")
        return found
    return [*found, Case("Malpasset, 60 m", load_scenario(malpasset), 50, 100)]


def available_peers(nuflood: Path | None, anuga_python: Path | None) -> dict[str, Peer]:
    peers: dict[str, Peer] = {}
    if nuflood and nuflood.is_file():
        peers["Nuflood"] = Nuflood(nuflood.absolute())
    else:
        print("Nuflood is skipped: give the path of its kurganov_petrova program with --nuflood.")
    if anuga_python is None and importlib.util.find_spec("anuga"):
        anuga_python = Path(sys.executable)
    if anuga_python and anuga_python.is_file():
        peers["ANUGA"] = Anuga(anuga_python.absolute())
    else:
        print("ANUGA is skipped: install it, or give a Python that has it with --anuga-python.")
    return peers


def own_seconds(scenario: Scenario) -> float:
    """All of `simulate`, with its set-up and its maps, which the peers' clocks leave out."""
    start = time.perf_counter()
    simulate(scenario, workers=1)
    return time.perf_counter() - start


def median_seconds(run: Callable[[], float]) -> float:
    """Every solver repeats a case until it has spent two seconds on it."""
    times = [run()]
    while sum(times) < 2:
        times.append(run())
    return float(np.median(times))


def speeds(found: list[Case], peers: dict[str, Peer]) -> Iterator[list[str]]:
    for name, scenario, target, aim in found:
        own = median_seconds(partial(own_seconds, scenario))
        theirs = {key: median_seconds(partial(p.seconds, scenario)) for key, p in peers.items()}
        row = [name, f"{own:.3g} s", *(f"{s:.3g} s, {s / own:.0f}×" for s in theirs.values())]
        if "Nuflood" in theirs:
            ratio = theirs["Nuflood"] / own
            row += [f"{goal}×: {verdict(ratio >= goal)}" for goal in (target, aim)]
        yield row


def agreement(found: list[Case], peers: dict[str, Peer]) -> Iterator[list[str]]:
    for case in found:
        # Later the water has drained or settled, and any two solvers would agree.
        early = case.scenario.replace(duration=case.scenario.duration / 10)
        own = simulate(early).final_depth
        moved = np.abs(own - early.initial_depth).sum()
        for name, peer in peers.items():
            depth = peer.final_depth(early)
            ours, theirs = own > ARRIVAL_DEPTH, depth > ARRIVAL_DEPTH
            yield [
                case.name,
                name,
                f"{depth.sum() / own.sum():.1%}",
                f"{(ours & theirs).sum() / (ours | theirs).sum():.0%}",
                f"{np.abs(depth - own).sum() / moved:.1%}",
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nuflood", type=Path, help="Nuflood's kurganov_petrova program")
    parser.add_argument("--anuga-python", type=Path, help="a Python with ANUGA (default: this)")
    options = parser.parse_args()
    peers, found = available_peers(options.nuflood, options.anuga_python), timed_cases()
    simulate(cases.small())

    print(f"\n{machine()}. One thread each; after a peer's time, how much faster OFMP is.\n")
    goals = ["target against Nuflood", "aim"] if "Nuflood" in peers else []
    print_table(["case", "OFMP", *peers, *goals], speeds(found, peers))
    if peers:
        print("Against OFMP, a tenth of the way through:\n")
        measures = ["volume", "wet area in common", "depth difference, of the change so far"]
        print_table(["case", "peer", *measures], agreement(found, peers))


if __name__ == "__main__":
    main()
