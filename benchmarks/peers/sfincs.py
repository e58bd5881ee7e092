"""SFINCS (Deltares/SFINCS on GitHub), on the same cells and with its default settings."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from scipy.io import FortranEOFError, FortranFile

from benchmarks.peers.peer import run_on_one_thread
from ofmp_core import Scenario, Series

INACTIVE, ACTIVE, OUTFLOW = 0, 1, 3
LEVELS_ONLY = 3  # a kind of restart file
SIDES = {"west": np.s_[:, 0], "east": np.s_[:, -1], "north": np.s_[0], "south": np.s_[-1]}
START = datetime(2000, 1, 1)


@dataclass(frozen=True)
class Sfincs:
    """`binary` is its `sfincs` program. `threshold` is its `huthresh`, the least flowing depth."""

    binary: Path
    threshold: float | None = None

    def takes(self, scenario: Scenario) -> bool:
        """Its reduced equations are for real ground, where friction matters."""
        return bool(scenario.roughness.max() > 0)

    def seconds(self, scenario: Scenario) -> float:
        with TemporaryDirectory() as folder:
            log = self._run(scenario, Path(folder), dtmaxout=0)
        return float(re.findall(r"Total simulation time\s*:\s*(\S+)", log)[0])

    def final_depth(self, scenario: Scenario) -> NDArray[np.float64]:
        with TemporaryDirectory() as folder:
            self._run(scenario, Path(folder), dtout=scenario.duration)
            with FortranFile(Path(folder, "zs.dat")) as file:
                try:
                    while True:
                        levels = file.read_reals(np.float64)
                except FortranEOFError:
                    pass
        depth, active = np.zeros(scenario.grid.shape), _turned(~scenario.solid)
        _turned(depth)[active] = levels - _turned(scenario.terrain)[active].astype(np.float32)
        return np.maximum(depth, 0)

    def _run(self, scenario: Scenario, folder: Path, **output: float) -> str:
        grid = scenario.grid
        settings = {
            "mmax": grid.columns,
            "nmax": grid.rows,
            "dx": grid.dx,
            "dy": grid.dy,
            "tref": f"{START:%Y%m%d %H%M%S}",
            "tstart": f"{START:%Y%m%d %H%M%S}",
            "tstop": f"{START + timedelta(seconds=scenario.duration):%Y%m%d %H%M%S}",
            "outputformat": "bin",
            **output,
            **({} if self.threshold is None else {"huthresh": self.threshold}),
            **_write_maps(scenario, folder),
            **_write_forcing(scenario, folder),
        }
        (folder / "sfincs.inp").write_text("".join(f"{k} = {v}\n" for k, v in settings.items()))
        run_on_one_thread(self.binary, folder=folder)
        return (folder / "sfincs.log").read_text()


def _turned(cells: NDArray[np.generic]) -> NDArray[np.generic]:
    """A view in SFINCS's order: column after column, each from the south."""
    return cells[::-1].T


def _write_maps(scenario: Scenario, folder: Path) -> dict[str, str]:
    mask = np.full(scenario.grid.shape, ACTIVE, np.int8)
    for side, edge in scenario.boundary.items():
        if edge != "closed":
            mask[SIDES[side]] = OUTFLOW
    mask[scenario.solid] = INACTIVE
    active = _turned(mask) != INACTIVE
    np.append(active.sum(), np.flatnonzero(active) + 1).astype(np.int32).tofile(folder / "index")
    _turned(mask)[active].tofile(folder / "msk")
    bed, manning, depth = (
        _turned(np.broadcast_to(cells, mask.shape))[active].astype(np.float32)
        for cells in (scenario.terrain, scenario.roughness, scenario.initial_depth)
    )
    bed.tofile(folder / "dep")
    manning.tofile(folder / "manning")
    with FortranFile(folder / "rst", "w") as restart:
        restart.write_record(np.int32(LEVELS_ONLY))
        restart.write_record(bed + depth)
    return {f"{name}file": name for name in ("index", "msk", "dep", "manning", "rst")}


def _write_forcing(scenario: Scenario, folder: Path) -> dict[str, str]:
    """An inflow becomes a point source in each of its cells."""
    grid, tables = scenario.grid, {}
    series = [inflow.hydrograph for inflow in scenario.inflows]
    given = (one.times for one in (*series, scenario.rain) if one)
    times = np.unique(np.concatenate([[0, scenario.duration], *given]))

    def sampled(one: Series) -> NDArray[np.float64]:
        return np.interp(times, one.times, one.values)

    if series:
        cells, shares = zip(*scenario.inflow_cells, strict=True)
        rows, columns = np.divmod(np.concatenate(cells), grid.columns)
        tables["src"] = [(columns + 0.5) * grid.dx, (grid.rows - rows - 0.5) * grid.dy]
        tables["dis"] = [times, *map(np.outer, map(sampled, series), shares)]
    if scenario.rain:
        tables["precip"] = [times, sampled(scenario.rain)]
    for name, table in tables.items():
        np.savetxt(folder / name, np.column_stack(table), fmt="%.8g")
    return {f"{name}file": name for name in tables}
