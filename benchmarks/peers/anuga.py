"""ANUGA, run in an interpreter of its own, with as many triangles as OFMP has cells."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers.peer import run_on_one_thread, water_surface, without_holes
from ofmp_core.site.scenario import Scenario


@dataclass(frozen=True)
class Anuga:
    """`python` is an interpreter that can import `anuga`."""

    python: Path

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
                closed=scenario.boundary["west"] == "closed",
            )
            # -P keeps this folder off its path, where this file would hide the real package.
            driver = Path(__file__).with_name("anuga_driver.py")
            run_on_one_thread(self.python, "-P", driver, case, result)
            with np.load(result) as arrays:
                return dict(arrays)
