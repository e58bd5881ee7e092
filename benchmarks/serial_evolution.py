"""What differential evolution loses by updating once a generation, where the paper's is serial."""

import argparse
from contextlib import nullcontext
from itertools import product
from unittest import mock

import numpy as np

from benchmarks.reporting import print_table
from ofmp_core import load_scenario, optimize
from ofmp_core.search.strategies.differential_evolution import MUTATION, RECOMBINATION, Population
from ofmp_core.search.study import Proposal

SITES = ("two-houses", "three-houses", "gaps")
SOLVERS = ("de-d", "de-pl", "de-pl-s")


def serial_generation(population):
    """Best/1/bin, in which each trial is bred from the winners of all the trials before it."""
    study, variables = population._study, population._variables
    members, scores, rng = population._members, population._scores, study.rng
    scale = rng.uniform(*MUTATION)
    for k in range(len(members)):
        vector = members[k].copy()
        if np.isfinite(scores[k]):  # else it is a first member, still to be tried
            one, other = rng.choice(np.delete(np.arange(len(members)), k), 2, replace=False)
            mutant = members[scores.argmin()] + scale * (members[one] - members[other])
            crossed = rng.random(len(vector)) < RECOMBINATION
            crossed[rng.integers(len(vector))] = True
            vector[crossed] = mutant[crossed]
            astray = (vector < variables.lower) | (vector > variables.upper)
            vector[astray] = rng.uniform(variables.lower, variables.upper)[astray]
        outside = variables.outside(vector, population.region)
        trial = study.try_one(Proposal(population._design(vector), scores[k], outside))
        if trial.status != "cut short" and trial.objective <= scores[k]:
            members[k], scores[k] = vector, trial.objective
        yield trial


def shares_left(solver, serial, options):
    how = {"solver": solver, "simulations": options.simulations, "stack": True, "coarsen": 1}
    with (
        mock.patch.object(Population, "generation", serial_generation) if serial else nullcontext()
    ):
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
        ("Water left", "Once a generation", "Serial", "Gain of serial, points"),
        (row(solver, options) for solver in SOLVERS),
    )


if __name__ == "__main__":
    main()
