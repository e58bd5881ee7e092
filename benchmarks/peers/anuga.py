"""ANUGA, run in an interpreter of its own, with as many triangles as OFMP has cells."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers.peer import run_on_one_thread, unforced, water_surface, without_holes
from ofmp_core.site.scenario import Scenario


@dataclass(frozen=True)
class Anuga:
    """`python` is an interpreter that can import `anuga`."""

    python: Path

    def takes(self, scenario: Scenario) -> bool:
        return unforced(scenario)

    def seconds(self, scenario: Scenario) -> float:
        return float(self._run(scenario)["seconds"])

    def final_depth(self, scenario: Scenario) -> NDArray[np.float64]:
        return self._run(scenario)["depth"]

    def _run(self, scenario: Scenario) -> dict[str, NDArray[np.float64]]:
        with TemporaryDirectory() as folder:
            case, result = Path(folder, "case.npz"), Path(folder, "result.npz")
            np.savez(
                case,
                bed=without_holes(scenario),
                surface=water_surface(scenario),
                spacing=scenario.grid.dx,
                manning=np.nanmax(scenario.manning),
                duration=scenario.duration,
                closed=[side for side, edge in scenario.boundary.items() if edge == "closed"],
                **_river(scenario),
            )
            # -P keeps this folder off its path, where this file would hide the real package.
            driver = Path(__file__).with_name("anuga_driver.py")
            run_on_one_thread(self.python, "-P", driver, case, result)
            with np.load(result) as arrays:
                return dict(arrays)


def _river(scenario: Scenario) -> dict[str, NDArray[np.float64]]:
    """One inflow over an area and one defence, from the map's south-western corner."""
    if not scenario.defences:
        return {}
    (inflow,), (defence,) = scenario.inflows, scenario.defences
    corner = np.array([scenario.grid.west, scenario.grid.south, 0])
    return {
        "wall": np.array(defence.coords) - corner,
        "source": np.array(inflow.where.exterior.coords)[:-1] - corner[:2],
        "hydrograph": np.array([inflow.hydrograph.times, inflow.hydrograph.values]),
    }
