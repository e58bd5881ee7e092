"""The long section of a levee: ground, crest and water along its line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ofmp_core.flood import walls
from ofmp_core.measures import Levee
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.site.scenario import Scenario


class LongSection(NamedTuple):
    """Levels in m by distance from the line's start. `levels` is by flood, and NaN where dry."""

    distance: NDArray[np.float64]
    ground: NDArray[np.float64]
    crest: NDArray[np.float64]
    levels: dict[str, NDArray[np.float64]]


def long_section(scenario: Scenario, outcome: Outcome, measure: Levee) -> LongSection:
    distance, ground, crest = measure.section(scenario)
    levels = {
        name: walls.levels_along(measure.line, flood, distance)
        for name, flood in zip(scenario.cases, outcome.floods, strict=True)
    }
    return LongSection(distance, ground, crest, levels)
