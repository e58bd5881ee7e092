"""Made-up towns from a seed, for developing the planner away from the sites it is judged on."""

import numpy as np

from benchmarks.towns.houses import houses, street_blocks
from benchmarks.towns.landscapes import coast, dam_break, hillside, rain, river
from ofmp_core import Scenario

LANDSCAPES = {
    "river": river,
    "coast": coast,
    "dam break": dam_break,
    "rain": rain,
    "streets": hillside,
}


def town(kind: str, seed: int) -> Scenario:
    """A town with the flood of one of `LANDSCAPES`. It takes one simulation to site the houses."""
    rng = np.random.default_rng([seed, list(LANDSCAPES).index(kind)])
    site = LANDSCAPES[kind](rng).replace(name=f"{kind} {seed}")
    if kind == "streets":
        return site.replace(assets=street_blocks(site, rng), buildings="block")
    return site.replace(assets=houses(site, rng))
