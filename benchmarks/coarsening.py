"""Searching on coarser cells against searching on the full grid, on two large sites."""

import argparse

import numpy as np
import shapely

from benchmarks.reporting import DATA, machine, print_table, share_stated
from ofmp_core import Asset, load_scenario, optimize
from ofmp_core.site.resample import refined

SHARE = 1 / 3  # of the full-grid search's time


def pickering():
    return refined(load_scenario(DATA / "pickering" / "scenario.toml"), 4)


def malpasset():
    """With made-up assets on the plain below the gorge, and made-up walls."""
    centres = [(10_900, 2_700), (11_500, 3_300), (11_750, 2_800), (12_700, 2_500)]
    assets = [
        Asset(f"Made-up asset {k + 1}", shapely.box(x - 100, y - 100, x + 100, y + 100))
        for k, (x, y) in enumerate(centres)
    ]
    return load_scenario(DATA / "malpasset" / "scenario_15m.toml").replace(
        assets=assets, sizes={"wall": {"length": 500, "width": 60, "height": 6}}
    )


def spread(shares):
    return f"{np.mean(shares):.1%} ({min(shares):.0%} to {max(shares):.0%})"


def row(name, scenario, seconds, seeds):
    full, coarse = (
        [optimize(scenario, 4, seconds=budget, seed=seed, coarsen=how) for seed in range(seeds)]
        for budget, how in ((seconds, 1), (SHARE * seconds, None))
    )
    removed = [[share_stated(run) for run in runs] for runs in (full, coarse)]
    factor = max(trial.coarsening for trial in coarse[0].history)
    return (
        name,
        f"{scenario.grid.size:,}",
        f"{spread(removed[0])} in {seconds:g} s",
        f"{spread(removed[1])} in {SHARE * seconds:g} s",
        f"{factor * scenario.grid.spacing:g} m",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, nargs=2, default=(45, 75), help="for each site")
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: {DATA} is absent.")
        return
    print(f"{machine()}\n")
    sites = {"Pickering, 12.5 m": pickering, "Malpasset, 15 m": malpasset}
    print_table(
        ("Site", "Cells", "Removed, full grid", "Removed, coarsened", "Coarsest cells"),
        (
            row(name, make(), seconds, options.seeds)
            for (name, make), seconds in zip(sites.items(), options.seconds, strict=True)
        ),
    )


if __name__ == "__main__":
    main()
