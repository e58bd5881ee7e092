"""Inflows and rain."""

from ofmp_core.flood.kernels.curves import integral
from ofmp_core.flood.kernels.lanes import address
from ofmp_core.flood.kernels.layout import RESIDUE, Model, State
from ofmp_core.flood.kernels.wetness import hurry
from ofmp_core.jit import routine


@routine
def deepest_addition(model: Model, start: float, end: float) -> float:
    """A bound on the depth that any one cell is given between two times."""
    inflows = len(model.inflow_peak)
    depth = integral(model.curves, inflows, start, end) * model.most_catch
    for k in range(inflows):
        depth += integral(model.curves, k, start, end) * model.inflow_peak[k]
    return depth


@routine
def add_sources(model: Model, state: State) -> None:
    """Hand this step's water to the cells, and enter it in the ledger."""
    clock, cells = state.clock[0], address(state.cells, 0)
    start, end = clock.time, clock.time + clock.dt
    width, inflows = state.cells.shape[2], len(model.inflow_peak)
    for k in range(inflows):
        volume = integral(model.curves, k, start, end)
        if volume > 0:
            clock.inflow += volume
            for entry in range(model.inflow_first[k], model.inflow_first[k + 1]):
                cell = model.inflow_cell[entry]
                cells[cell + RESIDUE * width] += volume * model.inflow_depth[entry]
                hurry(state, cell)
    clock.rain = integral(model.curves, inflows, start, end)
    clock.inflow += clock.rain * model.land_area
