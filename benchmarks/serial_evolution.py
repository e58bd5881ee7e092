"""What differential evolution loses by having several trials under way, and not one."""

import argparse
from contextlib import nullcontext
from itertools import product
from unittest import mock

import numpy as np

from benchmarks.reporting import print_table
from ofmp_core import load_scenario, optimize
from ofmp_core.search.strategies import differential_evolution

SITES = ("two-houses", "three-houses", "gaps")
SOLVERS = ("de-d", "de-pl", "de-pl-s")
SERIAL = {"REPEATABLE_AHEAD": 1, "UNDER_WAY": 0, "LARGEST_BROOD": 1}  # as in the paper


def shares_left(solver, serial, options):
    how = {"solver": solver, "simulations": options.simulations, "stack": True, "coarsen": 1}
    with mock.patch.multiple(differential_evolution, **SERIAL) if serial else nullcontext():
        return np.array(
            [
                1 - optimize(load_scenario(name), options.walls, seed=seed, **how).share_removed
                for name, seed in product(SITES, range(options.seeds))
            ]
        )


def row(solver, options):
    ours, serial = (shares_left(solver, serial, options) for serial in (False, True))
    gain = 100 * (ours - serial)
    error = gain.std(ddof=1) / np.sqrt(len(gain))
    return solver, f"{ours.mean():.1%}", f"{serial.mean():.1%}", f"{gain.mean():.1f} ± {error:.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulations", type=int, default=1000)
    parser.add_argument("--walls", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    print_table(
        ("Water left", "Ours", "Serial", "Gain of serial, points"),
        (row(solver, options) for solver in SOLVERS),
    )


if __name__ == "__main__":
    main()
