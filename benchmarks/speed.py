"""OFMP's flood solver beside Nuflood, ANUGA and SFINCS, on one thread each."""

import argparse
import importlib.util
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import cases
from benchmarks.peers.anuga import Anuga
from benchmarks.peers.nuflood import Nuflood
from benchmarks.peers.peer import Peer, unforced
from benchmarks.peers.sfincs import Sfincs
from benchmarks.reporting import machine, print_table
from ofmp_core import Scenario, simulate
from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH


def available_peers(
    nuflood: Path | None,
    anuga_python: Path | None,
    sfincs: Path | None,
    sfincs_threshold: float | None = None,
) -> dict[str, Peer]:
    peers: dict[str, Peer] = {}
    if sfincs and sfincs.is_file():
        peers["SFINCS"] = Sfincs(sfincs.absolute(), sfincs_threshold)
    else:
        print("SFINCS is skipped: give the path of its program with --sfincs.")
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


def speeds(found: dict[str, Scenario], peers: dict[str, Peer]) -> Iterator[list[str]]:
    for name, scenario in found.items():
        own = median_seconds(partial(own_seconds, scenario))
        theirs = [
            median_seconds(partial(peer.seconds, scenario)) if peer.takes(scenario) else None
            for peer in peers.values()
        ]
        yield [name, f"{own:.3g} s", *(f"{s:.3g} s, {s / own:.1f}×" if s else "" for s in theirs)]


def agreement(found: dict[str, Scenario], peers: dict[str, Peer]) -> Iterator[list[str]]:
    for case, scenario in found.items():
        # Later, released water has drained or settled, and any two solvers would agree.
        early = scenario.replace(duration=scenario.duration / (10 if unforced(scenario) else 2))
        own = simulate(early).final_depth
        moved = np.abs(own - early.initial_depth).sum()
        for name, peer in peers.items():
            if not peer.takes(early):
                continue
            depth = peer.final_depth(early)
            ours, theirs = own > ARRIVAL_DEPTH, depth > ARRIVAL_DEPTH
            yield [
                case,
                name,
                f"{depth.sum() / own.sum():.1%}",
                f"{(ours & theirs).sum() / (ours | theirs).sum():.0%}",
                f"{np.abs(depth - own).sum() / moved:.1%}",
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nuflood", type=Path, help="Nuflood's kurganov_petrova program")
    parser.add_argument("--anuga-python", type=Path, help="a Python with ANUGA (default: this)")
    parser.add_argument("--sfincs", type=Path, help="SFINCS's program")
    parser.add_argument("--sfincs-threshold", type=float, help="its huthresh, m (default: its own)")
    parser.add_argument("--case", action="append", choices=cases.FLOODS, help="default: all")
    options = parser.parse_args()
    peers = available_peers(
        options.nuflood, options.anuga_python, options.sfincs, options.sfincs_threshold
    )
    found = {name: cases.FLOODS[name]() for name in cases.available(options.case or cases.FLOODS)}
    simulate(cases.small())

    print(f"\n{machine()}. One thread each; after a peer's time, how much faster OFMP is.\n")
    print_table(["case", "OFMP", *peers], speeds(found, peers))
    if peers:
        print("Against OFMP, part of the way through:\n")
        measures = ["volume", "wet area in common", "depth difference, of the change so far"]
        print_table(["case", "peer", *measures], agreement(found, peers))


if __name__ == "__main__":
    main()
