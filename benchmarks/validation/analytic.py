"""Cases from SWASHES (Delestre et al. 2013), at the sizes and times that it prescribes."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core import Inflow, Scenario, Series, simulate

Values = NDArray[np.float64]
ROWS = 4  # a channel is this many cells wide
GRAVITY = 9.81


@dataclass(frozen=True)
class Comparison:
    """Depths at the end of a case, as maps whose columns lie at `x`."""

    x: Values
    bed: Values
    exact: Values
    depth: Values

    @property
    def error(self) -> float:
        """The relative L1 error of the depth, over every cell."""
        return float(np.abs(self.depth - self.exact).sum() / self.exact.sum())


@dataclass(frozen=True)
class Case:
    """`run` takes the number of cells along x. `limit` is the error allowed with `cells`."""

    title: str
    run: Callable[[int], Comparison]
    cells: int
    limit: float


def swashes(*choice: int) -> Values:
    """The columns of a reference solution: dimension, type, domain, choice, then cell counts."""
    command = [sys.executable, "-m", "swashes", *map(str, choice)]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return np.loadtxt(text.splitlines()).T


def channel(
    x: Values,
    bed: Values,
    exact: Values,
    start: Values,
    duration: float,
    *,
    discharge: float = 0,
    outlet_level: float | None = None,
    manning: float = 0,
) -> Comparison:
    """A straight channel. `discharge`, in m²/s, enters its first cell, beside a closed edge."""
    spacing = 2 * x[0]
    width = ROWS * spacing
    inlet = shapely.LineString([(x[0], 0), (x[0], width)])
    boundary: dict[str, str | Series] = dict.fromkeys(("west", "east", "south", "north"), "closed")
    if outlet_level is not None:
        boundary["east"] = Series.constant(outlet_level, duration)
    bed, exact, start = (np.tile(values, (ROWS, 1)) for values in (bed, exact, start))
    scenario = Scenario(
        bed,
        duration,
        cell_size=spacing,
        manning=manning,
        initial_depth=start,
        inflows=[Inflow(inlet, Series.constant(discharge * width, duration))] if discharge else [],
        boundary=boundary,
    )
    return Comparison(x, bed, exact, simulate(scenario).final_depth.astype(float))


def dam_break(choice: int, tailwater: float, cells: int) -> Comparison:
    x, exact, _, bed = swashes(1, 3, 1, choice, cells)[:4]
    return channel(x, bed, exact, np.where(x < 5, 0.005, tailwater), duration=6)


def bump(choice: int, discharge: float, level: float, cells: int) -> Comparison:
    x, exact, _, bed = swashes(1, 1, 1, choice, cells)[:4]
    return channel(x, bed, exact, level - bed, 600, discharge=discharge, outlet_level=level)


def macdonald(cells: int) -> Comparison:
    # SWASHES integrates this bed to first order, so it is taken from much finer cells.
    finer = 101
    x, exact, _, bed = swashes(1, 2, 1, 2, cells * finer)[:4, finer // 2 :: finer]
    dry = np.zeros(cells)
    return channel(x, bed, exact, dry, 3000, discharge=2, outlet_level=0.748324, manning=0.033)


def thacker(cells: int) -> Comparison:
    """After three periods the exact solution is again at rest, as it was at the start."""
    columns = swashes(2, 1, 1, 1, cells, cells).reshape(-1, cells, cells)
    x, exact, bed = columns[0, :, 0], columns[2], columns[6]
    period = 2 * np.pi / np.sqrt(8 * GRAVITY * 0.1)
    scenario = Scenario(
        bed, 3 * period, cell_size=4 / cells, manning=0, initial_depth=exact, boundary="closed"
    )
    return Comparison(x, bed, exact, simulate(scenario).final_depth.astype(float))


CASES = {
    "stoker": Case("Dam break, wet bed (Stoker)", lambda n: dam_break(1, 0.001, n), 400, 0.005),
    "ritter": Case("Dam break, dry bed (Ritter)", lambda n: dam_break(2, 0, n), 400, 0.005),
    "subcritical": Case("Bump, subcritical", lambda n: bump(1, 4.42, 2, n), 400, 0.005),
    "transcritical": Case("Bump, transcritical", lambda n: bump(2, 1.53, 0.66, n), 400, 0.005),
    "shock": Case("Bump, with a shock", lambda n: bump(3, 0.18, 0.33, n), 400, 0.005),
    "macdonald": Case("Channel with friction (MacDonald)", macdonald, 400, 0.01),
    "thacker": Case("Oscillating bowl (Thacker)", thacker, 200, 0.03),
}
