"""Nuflood (lanl/nuflood on GitHub), the solver that Tasseff et al. (2019) used."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers.peer import run_on_one_thread, unforced, water_surface, without_holes
from ofmp_core.site.scenario import Scenario

EDGES = {"critical": "criticalDepth", "open": "open", "closed": "wall"}


@dataclass(frozen=True)
class Nuflood:
    """`binary` is its `kurganov_petrova` program."""

    binary: Path

    def takes(self, scenario: Scenario) -> bool:
        return unforced(scenario)

    def seconds(self, scenario: Scenario) -> float:
        with TemporaryDirectory() as folder:
            summary = self._run(scenario, Path(folder), output={})
        # Its own clock starts once the grids are read.
        return float(re.findall(r"Time elapsed \(s\):\s+(\S+)", summary)[0])

    def final_depth(self, scenario: Scenario) -> NDArray[np.float64]:
        with TemporaryDirectory() as folder:
            # It writes at intervals only, and ignores one that is as long as the run.
            interval = scenario.duration * (1 - 1e-6)
            output = {"folder": folder, "grids": ["depth"], "timeStep": interval}
            self._run(scenario, Path(folder), output)
            last = max(Path(folder).glob("depth-*_s.asc"), key=lambda path: float(path.name[6:-6]))
            return np.loadtxt(last, skiprows=6)

    def _run(self, scenario: Scenario, folder: Path, output: dict[str, object]) -> str:
        bed, surface = folder / "bed.asc", folder / "surface.asc"
        _write_corners(bed, without_holes(scenario), scenario.grid.dx)
        _write_corners(surface, water_surface(scenario), scenario.grid.dx)
        # Tracking costs more than it saves unless most of the grid stays dry.
        mostly_dry = np.mean(np.isnan(scenario.terrain)) > 0.5
        parameters = {
            "topography": {"elevationFile": str(bed), "metric": True},
            "conserved": {"waterSurfaceElevationFile": str(surface)},
            "friction": {"manningValue": float(np.nanmax(scenario.manning))},
            "boundaryConditions": {side: EDGES[str(e)] for side, e in scenario.boundary.items()},
            "constants": {"trackWetCells": bool(mostly_dry)},
            "time": {"end": scenario.duration},
            "output": output,
        }
        (folder / "case.json").write_text(json.dumps({"parameters": parameters}))
        return run_on_one_thread(self.binary, folder / "case.json")


def _write_corners(path: Path, cells: NDArray[np.float64], spacing: float) -> None:
    """Nuflood reads values at cell corners, and averages them back to the centres."""
    padded = np.pad(cells, 1, mode="edge")
    corners = (padded[1:, 1:] + padded[1:, :-1] + padded[:-1, 1:] + padded[:-1, :-1]) / 4
    rows, columns = corners.shape
    header = (
        f"ncols {columns}\nnrows {rows}\nxllcorner 0\nyllcorner 0\n"
        f"cellsize {spacing}\nNODATA_value -9999"
    )
    np.savetxt(path, corners, fmt="%.6f", header=header, comments="")
