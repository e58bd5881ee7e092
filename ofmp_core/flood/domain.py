"""A scenario with one flood, translated into the solver's layout."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ofmp_core.flood.ghosts import place_ghosts
from ofmp_core.flood.kernels import layout
from ofmp_core.flood.kernels.lanes import LANES
from ofmp_core.flood.kernels.layout import FIELDS, GRAVITY, MARGIN, Curves, Model, State, Workspace
from ofmp_core.measures import Design
from ofmp_core.measures.design import Earthworks
from ofmp_core.site.forcing import Series
from ofmp_core.site.scenario import Scenario

MM_PER_HOUR = 1e-3 / 3600  # m/s
_GIVEN = [layout.H, layout.BED, layout.FRICTION]  # the other fields of a first state follow


def aligned_zeros(*shape: int) -> NDArray[np.float32]:
    """Zeros that start on a cache line, with slack so that a vector may read past either end."""
    size = math.prod(shape)
    raw = np.zeros(size + 48, np.float32)
    start = 16 + -raw.__array_interface__["data"][0] % 64 // 4
    return raw[start : start + size].reshape(shape)


class Domain:
    """The model and the first state of a flood. Read-only, so threads can share it."""

    def __init__(self, case: Scenario, skip_dry: bool = True) -> None:
        self.case, self.grid = case, case.grid
        grid = self.grid
        self.width = -(-(grid.columns + 2 * MARGIN) // LANES) * LANES
        self.shape = grid.rows + 2 * MARGIN, FIELDS, self.width
        self.datum = float(np.nanmin(case.terrain))
        self.existing = Design(case.existing)
        self.asset_names = [asset.name for asset in case.assets]

        cells = self._bare_cells()
        ghosts = place_ghosts(case, cells, self.datum)
        self._given = cells[:, _GIVEN]
        # On a small grid a copy kept ready costs little memory, and saves a share of each run.
        self._ready = self._first_cells() if cells.nbytes < 4e6 else None
        self._rough = bool(case.manning.max() > 0)

        entries = case.inflow_cells
        rain = case.rain.scaled(MM_PER_HOUR) if case.rain else Series.constant(0, 1)
        exposure = case.exposure
        # Footprints that share a cell become one entry, so that their number costs nothing.
        pairs, entry = np.unique(exposure.cell + 1j * exposure.harmless, return_inverse=True)
        self.model = Model(
            dx=grid.dx,
            dy=grid.dy,
            duration=case.duration,
            skip_dry=skip_dry,
            land_area=float(np.count_nonzero(~np.isnan(case.terrain)) * grid.cell_area),
            curves=_curves([*(i.hydrograph for i in case.inflows), rain, *ghosts.levels]),
            inflow_first=_offsets([len(flat) for flat, _ in entries]),
            inflow_cell=self.index(np.concatenate([[], *(flat for flat, _ in entries)])),
            inflow_depth=np.concatenate([[], *(share for _, share in entries)]) / grid.cell_area,
            inflow_peak=np.array([share.max() for _, share in entries]) / grid.cell_area,
            ghost_first=ghosts.first,
            ghosts=ghosts.table,
            lowest_edge=ghosts.lowest,
            asset_cell=self.index(pairs.real) + layout.MAX_DEPTH * self.width,
            asset_weight=np.bincount(entry, exposure.weight, len(pairs)).astype(float),
            asset_harmless=pairs.imag.copy(),
            look_every=min(4 + 200 * len(pairs) // grid.size, 64),
        )
        self.initial_volume = self.volume(cells)
        self._wet, self._clock = self._first_wetness(cells[:, layout.H])

    def _bare_cells(self) -> NDArray[np.float32]:
        case, cells = self.case, aligned_zeros(*self.shape)
        ground = ~np.isnan(case.terrain)
        cells[:, layout.BED] = layout.SOLID
        cells[:, layout.FRICTION] = layout.OUTSIDE
        np.copyto(self.view(cells, layout.BED), case.terrain - self.datum, where=ground)
        np.copyto(self.view(cells, layout.FRICTION), GRAVITY * case.manning**2, where=ground)
        np.copyto(self.view(cells, layout.H), case.initial_depth, where=ground)
        return cells

    def _first_wetness(self, depth: NDArray[np.float32]) -> tuple[NDArray[np.int64], NDArray[Any]]:
        wet = depth > layout.DRY
        near = wet | np.roll(wet, 1, axis=1) | np.roll(wet, -1, axis=1)
        blocks = near.reshape(len(near), -1, LANES).any(axis=2)
        blocks = np.pad(blocks, ((0, 0), (0, -blocks.shape[1] % 64)))
        rows = np.flatnonzero(wet.any(axis=1))
        clock = np.zeros(1, layout.CLOCK)
        clock["top"], clock["bottom"] = (rows[0], rows[-1] + 1) if len(rows) else (len(wet), 0)
        wave_speed = math.sqrt(GRAVITY * depth.max())
        clock["rate"] = wave_speed * (1 / self.grid.dx + 1 / self.grid.dy)
        return np.packbits(blocks, axis=1, bitorder="little").view(np.int64), clock

    def _build(self, cells: NDArray[np.float32], works: Earthworks) -> None:
        """Set the ground of the changed cells to the bare terrain plus `works`."""
        at = np.divmod(works.cells, self.grid.columns)
        level = self.case.terrain[at] - self.datum + works.rise
        friction = GRAVITY * (self.case.manning[at] + works.roughness) ** 2
        solid = np.isnan(level)
        self.view(cells, layout.BED)[at] = np.where(solid, layout.SOLID, level)
        self.view(cells, layout.FRICTION)[at] = np.where(solid, layout.OUTSIDE, friction)

    def _first_cells(self) -> NDArray[np.float32]:
        cells = aligned_zeros(*self.shape)
        cells[:, _GIVEN] = self._given
        depth = cells[:, layout.MAX_DEPTH] = self._given[:, 0]
        cells[:, layout.ARRIVAL] = np.nan
        cells[:, layout.ARRIVAL][depth > layout.ARRIVAL_DEPTH] = 0
        return cells

    def first_state(self, design: Design) -> State:
        if self._ready is None:
            cells = self._first_cells()
        else:
            cells = aligned_zeros(*self.shape)
            cells[:] = self._ready
        built = Design(self.existing + design)
        self._build(cells, built.earthworks(self.grid))
        return State(
            cells=cells,
            wet=self._wet.copy(),
            active=np.zeros_like(self._wet),
            ghost_depth=np.zeros(len(self.model.ghosts), np.float32),
            clock=self._clock.copy(),
            rough=self._rough or any(measure.roughness for measure in built),
        )

    def workspace(self, shared: bool = False) -> Workspace:
        """Buffers for one thread; `shared` if other threads work on the same state."""
        span = self.width + LANES
        return Workspace(
            faces=aligned_zeros(layout.RING, layout.FACE_FIELDS, span),
            edge=aligned_zeros(4, span),
            starts=np.zeros((layout.RING, span // LANES), np.int32),
            halo=aligned_zeros(2 * layout.HALO if shared else 0, FIELDS, self.width),
        )

    def view(self, cells: NDArray[np.float32], field: int) -> NDArray[np.float32]:
        """One field on the terrain's grid."""
        return cells[MARGIN:-MARGIN, field, MARGIN : MARGIN + self.grid.columns]

    def index(self, flat: NDArray[Any]) -> NDArray[np.int64]:
        """Where the terrain's flat cells are in the state."""
        rows, columns = np.divmod(flat.astype(np.int64), self.grid.columns)
        return (rows + MARGIN) * FIELDS * self.width + columns + MARGIN

    def volume(self, cells: NDArray[np.float32]) -> float:
        return float(self.view(cells, layout.H).sum(dtype=np.float64)) * self.grid.cell_area


def _offsets(counts: Sequence[int]) -> NDArray[np.int64]:
    return np.cumsum([0, *counts], dtype=np.int64)


def _curves(series: Sequence[Series]) -> Curves:
    return Curves(
        _offsets([len(one.times) for one in series]),
        np.concatenate([one.times for one in series]),
        np.concatenate([one.values for one in series]),
        np.concatenate([one.cumulative for one in series]),
    )
