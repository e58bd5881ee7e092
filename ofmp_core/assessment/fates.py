"""What a design does for each asset."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH
from ofmp_core.flood.results import Flood
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.site.scenario import Scenario

WET = ARRIVAL_DEPTH  # m: an asset with no more than this against it is dry
WORSE = 0.02  # m: a smaller rise is within what a change of time steps can do


class Fate(IntEnum):
    NEVER_WET = 0
    SAVED = 1
    STILL_WET = 2
    WORSE_OFF = 3


def fates(scenario: Scenario, baseline: Outcome, outcome: Outcome) -> NDArray[np.int8]:
    """A `Fate` for each asset. It is wet where water does it harm, in any of the floods.

    Each flood is judged alone, so that a gain in one does not hide harm in another.
    """
    before = np.array([_harmful_depths(scenario, flood) for flood in baseline.floods])
    after = np.array([_harmful_depths(scenario, flood) for flood in outcome.floods])
    more_harm = [
        _harms(built) > _harms(without)
        for without, built in zip(baseline.floods, outcome.floods, strict=True)
    ]
    worse = ((after > before + WORSE) & more_harm).any(axis=0)
    return np.select(
        [worse, after.any(axis=0), before.any(axis=0)],
        [Fate.WORSE_OFF, Fate.STILL_WET, Fate.SAVED],
        Fate.NEVER_WET,
    ).astype(np.int8)


def _harms(flood: Flood) -> NDArray[np.float64]:
    return np.fromiter(flood.asset_objectives.values(), np.float64)


def _harmful_depths(scenario: Scenario, flood: Flood) -> NDArray[np.float64]:
    depths = scenario.exposure.depths(flood.max_depth, flood.ground)
    return np.where((depths > WET) & (_harms(flood) > 0), depths, 0.0)
