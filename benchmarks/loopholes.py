"""Winners on generated sites, scored again under conditions that the search never saw.

Each figure comes from plain `evaluate` on a changed scenario, with none of the guards' shortcuts.
"""

import argparse

import numpy as np

from benchmarks.generated import generated
from benchmarks.reporting import print_table
from ofmp_core import evaluate, optimize
from ofmp_core.assessment.findings import TOLERANCE
from ofmp_core.site.resample import refined

SURVEY_ERROR = 0.03  # of a wall's height


def resurveyed(site):
    noise = np.random.default_rng(0).normal(size=site.grid.shape)
    return site.replace(terrain=site.terrain + SURVEY_ERROR * site.sizes["wall"]["height"] * noise)


CONDITIONS = {
    "four times as long": lambda site: site.replace(duration=4 * site.duration),
    "cells of a third the size": lambda site: refined(site, 3),
    "a third smoother": lambda site: site.replace(manning=site.manning / 1.5),
    "half as rough again": lambda site: site.replace(manning=site.manning * 1.5),
    "noise in the ground": resurveyed,
    "a flood a fifth smaller": lambda site: site.scaled(0.8),
    "a flood a fifth larger": lambda site: site.scaled(1.2),
}


def share_removed(site, design):
    without = evaluate(site, workers=1).objective
    return 1 - evaluate(site, design, workers=1).objective / without if without else np.nan


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=16)
    parser.add_argument("--first", type=int, default=0, help="the first site's seed")
    parser.add_argument("--simulations", type=int, default=400)
    options = parser.parse_args()
    claimed, stated, found, verdicts = [], [], [], []
    for seed in range(options.first, options.first + options.sites):
        site = generated(seed)
        run = optimize(site, 4, simulations=options.simulations)
        if run.confirmation is not None:
            claimed.append(run.share_removed)
            stated.append(run.confirmation.share)
            verdicts.append(run.confirmation.verdict)
            found.append(
                [share_removed(change(site), run.design) for change in CONDITIONS.values()]
            )
    print(
        f"{len(stated)} designs, {verdicts.count('confirmed')} confirmed. They remove "
        f"{np.mean(claimed):.1%} as simulated, and their headlines state {np.mean(stated):.1%}.\n"
    )
    falls = np.array(stated)[:, None] - np.array(found)
    print_table(
        ("Condition", "Removed", "Greatest fall, points", "Falls of over 5 points"),
        (
            (
                name,
                f"{np.nanmean(shares):.1%}",
                f"{100 * np.nanmax(fall):.0f}",
                sum(fall > TOLERANCE),
            )
            for name, shares, fall in zip(CONDITIONS, np.transpose(found), falls.T, strict=True)
        ),
    )


if __name__ == "__main__":
    main()
