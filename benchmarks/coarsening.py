"""Searching on coarser cells against searching on the full grid, on a large site."""

import argparse

import numpy as np

from benchmarks.reporting import DATA, machine, print_table, share_stated
from ofmp_core import load_scenario, optimize
from ofmp_core.site.resample import refined

SHARE = 1 / 3  # of the full-grid search's time


def pickering():
    return refined(load_scenario(DATA / "pickering" / "scenario.toml"), 4)


def spread(shares):
    return f"{np.mean(shares):.1%} ({min(shares):.0%} to {max(shares):.0%})"


def row(name, scenario, seconds, seeds):
    full, coarse = (
        [optimize(scenario, 4, seconds=budget, seed=seed, coarsen=how) for seed in range(seeds)]
        for budget, how in ((seconds, 1), (SHARE * seconds, None))
    )
    removed = [[share_stated(run) for run in runs] for runs in (full, coarse)]
    factor = max((trial.coarsening for trial in coarse[0].history), default=1)
    return (
        name,
        f"{scenario.grid.size:,}",
        f"{spread(removed[0])} in {seconds:g} s",
        f"{spread(removed[1])} in {SHARE * seconds:g} s",
        f"{factor * scenario.grid.spacing:g} m",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=90, help="on the full grid")
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: {DATA} is absent.")
        return
    print(f"{machine()}\n")
    print_table(
        ("Site", "Cells", "Removed, full grid", "Removed, coarsened", "Coarsest cells"),
        [row("Pickering, 12.5 m", pickering(), options.seconds, options.seeds)],
    )


if __name__ == "__main__":
    main()
