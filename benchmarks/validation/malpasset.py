"""The Malpasset dam break of 1959, against the police survey and EDF's scale model."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ofmp_core import Flood, load_scenario, simulate

Values = NDArray[np.float64]
SOLID_LEVEL = 100.0  # m: the level of a point that falls on no-data
LIMITS = {"survey": 3.2, "scale_model": 4.2}  # m, for the RMSE on cells of 30 m


@dataclass(frozen=True)
class Marks:
    """Maximum levels in metres, and arrival times in seconds, at points of one kind."""

    names: list[str]
    observed: Values
    modelled: Values
    geoclaw: Values
    observed_arrival: Values
    modelled_arrival: Values

    def rmse(self, levels: Values) -> float:
        return float(np.sqrt(np.mean((levels - self.observed) ** 2)))


def run(folder: Path, cell_size: int) -> tuple[Flood, dict[str, Marks]]:
    """Simulate the scenario as it stands, and read the cell that holds each observation."""
    scenario = load_scenario(folder / f"scenario_{cell_size}m.toml")
    flood = simulate(scenario)
    level = np.nan_to_num(scenario.terrain, nan=SOLID_LEVEL) + flood.max_depth
    with (folder / "observations.csv").open(newline="") as file:
        observations = list(csv.DictReader(file))

    def marks(kind: str) -> Marks:
        rows = [row for row in observations if row["kind"] == kind]
        x, y, observed, geoclaw, arrival = (
            np.array([float(row[column] or "nan") for row in rows])
            for column in ("x", "y", "max_level_m", "geoclaw_max_level_m", "arrival_s")
        )
        cells = scenario.grid.locate(x, y)
        names = [row["id"] for row in rows]
        modelled_arrival = flood.arrival_time[cells].astype(float)
        return Marks(names, observed, level[cells], geoclaw, arrival, modelled_arrival)

    return flood, {kind: marks(kind) for kind in LIMITS}
