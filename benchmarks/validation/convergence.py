"""The order of convergence on a smooth wave, against a spectral solution in double precision.

A closed square basin is a quarter of a periodic one with mirrored data, which a Fourier method
solves to near rounding error while the wave stays smooth.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.signal import resample

from benchmarks.validation.analytic import GRAVITY
from ofmp_core import Scenario, simulate

Values = NDArray[np.float64]
SIDE = 100.0  # m
DURATION = 6.0  # s
LEAST_ORDER = 1.8


def bed_and_depth(points: Values) -> tuple[Values, Values]:
    """At `points` along both axes; symmetric about the basin's edges."""
    x, y = np.meshgrid(points * np.pi / SIDE, points * np.pi / SIDE)
    bed = 0.4 * np.cos(2 * x) * np.cos(y)
    return bed, 2 + 0.2 * np.cos(x) * np.cos(2 * y) - bed


def spectral_depth(modes: int = 64) -> Values:
    """The final depth on `modes` × `modes` points of the periodic basin."""
    bed, depth = bed_and_depth(np.arange(modes) * 2 * SIDE / modes)
    wavenumbers = 2j * np.pi * np.fft.fftfreq(modes, 2 * SIDE / modes)

    def dx(field: Values) -> Values:
        return np.fft.ifft(wavenumbers * np.fft.fft(field)).real

    def dy(field: Values) -> Values:
        return dx(field.T).T

    def rates(_: float, state: Values) -> Values:
        h, u, v = state.reshape(3, modes, modes)
        head = GRAVITY * (h + bed)
        return -np.ravel(
            [
                dx(h * u) + dy(h * v),
                u * dx(u) + v * dy(u) + dx(head),
                u * dx(v) + v * dy(v) + dy(head),
            ]
        )

    start = np.ravel([depth, 0 * depth, 0 * depth])
    end = solve_ivp(rates, (0, DURATION), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    return end.reshape(3, modes, modes)[0]


def errors(sides: Sequence[int]) -> Values:
    """The mean error of the depth in metres, for each number of cells a side (16 or more)."""
    reference = spectral_depth()
    found = []
    for cells in sides:
        bed, depth = bed_and_depth((np.arange(cells) + 0.5) * SIDE / cells)
        scenario = Scenario(
            bed, DURATION, cell_size=SIDE / cells, manning=0, initial_depth=depth, boundary="closed"
        )
        half_cells = resample(resample(reference, 4 * cells, axis=0), 4 * cells, axis=1)
        exact = half_cells[1 : 2 * cells : 2, 1 : 2 * cells : 2]
        found.append(np.abs(simulate(scenario).final_depth - exact).mean())
    return np.array(found)


def orders(errors: Values) -> Values:
    """The order between each grid and the next, which has cells of half the size."""
    return np.log2(errors[:-1] / errors[1:])
