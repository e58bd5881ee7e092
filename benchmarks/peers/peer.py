"""What the speed benchmark asks of another solver."""

import os
import subprocess
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, maximum_filter

from ofmp_core.site.scenario import Scenario


class Peer(Protocol):
    def takes(self, scenario: Scenario) -> bool:
        """Whether it is timed on such a case."""

    def seconds(self, scenario: Scenario) -> float:
        """The time that its stepping takes, with no start-up and no output."""

    def final_depth(self, scenario: Scenario) -> NDArray[np.float64]:
        """Its depth at the end, north-up on the scenario's cells."""


def unforced(scenario: Scenario) -> bool:
    """Whether all the water is there from the start."""
    return not scenario.inflows and not scenario.rain


def without_holes(scenario: Scenario) -> NDArray[np.float64]:
    """The terrain with no-data as land above all water, rising so that splashes run back."""
    solid = np.isnan(scenario.terrain)
    highest = np.nanmax(scenario.terrain + scenario.initial_depth)
    return np.where(solid, highest + 5 * distance_transform_edt(solid), scenario.terrain)


def water_surface(scenario: Scenario) -> NDArray[np.float64]:
    """The first water level, fit to interpolate: the peers take any level below the bed as dry.

    It runs level into the banks, or they would start with water on them. Far from water it lies
    under the ground, so that rounding wets nothing.
    """
    level, wet = without_holes(scenario) + scenario.initial_depth, scenario.initial_depth > 0
    beside = maximum_filter(np.where(wet, level, -np.inf), size=3)
    shore = np.where(np.isfinite(beside), np.minimum(level, beside), level)
    return np.where(maximum_filter(wet, size=5), shore, level - 1)


def run_on_one_thread(*command: str | os.PathLike[str], folder: Path | None = None) -> str:
    """Run a program to its end and return what it printed."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    done = subprocess.run(
        command, cwd=folder, env=os.environ | threads, capture_output=True, text=True
    )
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout
