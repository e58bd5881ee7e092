"""The flood of June 2007 in Merewether, Australia, against five surveyed peak levels."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ofmp_core import load_scenario, simulate

LIMIT = 0.17  # m, for the RMSE with solid buildings


def survey(folder: Path) -> NDArray[np.void]:
    return np.genfromtxt(folder / "observations.csv", delimiter=",", names=True)


def errors(folder: Path, file: str = "scenario.toml", **changes: str) -> NDArray[np.float64]:
    """The ground plus the greatest depth in the cell of each mark, less the surveyed level."""
    scenario, marks = load_scenario(folder / file).replace(**changes), survey(folder)
    level = scenario.terrain + simulate(scenario).max_depth
    return level[scenario.grid.locate(marks["x"], marks["y"])] - marks["surveyed_level_m"]


def rmse(differences: NDArray[np.float64]) -> float:
    return float(np.sqrt(np.mean(differences**2)))
