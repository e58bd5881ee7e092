"""A scenario with one flood, translated into the solver's layout."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ofmp_core.flood.ghosts import place_ghosts
from ofmp_core.flood.kernels import layout
from ofmp_core.flood.kernels.lanes import LANES
from ofmp_core.flood.kernels.layout import (
    FIELDS,
    GRAVITY,
    MARGIN,
    NO_FILM,
    Checkpoint,
    Curves,
    Earthworks,
    Film,
    Model,
    State,
    Workspace,
)
from ofmp_core.flood.kernels.transfer import CHANGING, GIVEN, MAPS, lay_out, portions, read_out
from ofmp_core.measures import Design
from ofmp_core.site.forcing import Series
from ofmp_core.site.scenario import Scenario

MM_PER_HOUR = 1e-3 / 3600  # m/s
_SLACK = 48  # floats around an array, so that a vector may read past either end


def aligned(*shape: int, zeroed: bool = True) -> NDArray[np.float32]:
    """An array that starts on a cache line. Unlike `np.zeros`, this keeps hold of the GIL."""
    size = math.prod(shape)
    if zeroed:
        raw = np.frombuffer(bytearray(4 * (size + _SLACK)), np.float32)
    else:
        raw = np.empty(size + _SLACK, np.float32)
        raw[:_SLACK] = raw[-_SLACK:] = 0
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
        self.ghosts = ghosts = place_ghosts(case, cells, self.datum)
        self._given = cells.take(GIVEN, axis=1)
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
        depth = self.view(cells, layout.H)
        self.initial_volume = float(depth.sum(dtype=np.float64)) * grid.cell_area
        no_rows = np.empty((0, len(CHANGING), self.width), np.float32)
        wet, clock = self._first_wetness(cells[:, layout.H])
        self._start = Checkpoint(0, no_rows, wet, clock, np.zeros(len(ghosts.table)))

    def _bare_cells(self) -> NDArray[np.float32]:
        case, cells = self.case, np.zeros(self.shape, np.float32)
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

    def first_state(
        self, design: Design, checkpoint: Checkpoint | None = None, film: Film = NO_FILM
    ) -> State:
        """The state of a design's flood at time zero, or at a checkpoint that lies on it."""
        top, rows, wet, clock, ghost_outflow = checkpoint or self._start
        # In order of height, so that rounding does not depend on the order of the measures.
        built = sorted(
            self.existing + design, key=lambda one: (not getattr(one, "stacks", True), one.rise)
        )
        covered = [measure.cells(self.grid) for measure in built]
        roughness = [measure.roughness for measure in built]
        works = Earthworks(
            self.grid.columns,
            _offsets([len(cells) for cells in covered]),
            np.concatenate([np.empty(0, np.intp), *covered]),
            np.array([measure.rise for measure in built], float),
            np.array([getattr(measure, "stacks", True) for measure in built], bool),
            np.array(roughness, float),
        )
        state = State(
            cells=aligned(*self.shape, zeroed=False),
            wet=wet.copy(),
            active=np.zeros_like(wet),
            ghost_depth=aligned(len(self.model.ghosts)),
            ghost_outflow=ghost_outflow.copy(),
            clock=clock.copy(),
            rough=self._rough or any(roughness),
            film=film,
        )
        for portion in portions(self.shape[0], self.width):
            lay_out(state, self._given, works, top, rows, portion)
        return state

    def read(self, state: State) -> tuple[NDArray[np.float32], float]:
        """The maps of a state, in the order of `MAPS`, and its volume of water."""
        maps = np.empty((len(MAPS), *self.grid.shape), np.float32)
        depths = 0.0
        for portion in portions(*self.grid.shape):
            depths = read_out(state.cells, self.datum, maps, portion, depths)
        return maps, depths * self.grid.cell_area

    def workspace(self, shared: bool = False) -> Workspace:
        """Buffers for one thread; `shared` if other threads work on the same state."""
        span = self.width + LANES
        return Workspace(
            faces=aligned(layout.RING, layout.FACE_FIELDS, span),
            edge=aligned(4, span),
            starts=np.zeros((layout.RING, span // LANES), np.int32),
            halo=aligned(2 * layout.HALO if shared else 0, FIELDS, self.width),
        )

    def view(self, cells: NDArray[np.float32], field: int) -> NDArray[np.float32]:
        """One field on the terrain's grid."""
        return cells[MARGIN:-MARGIN, field, MARGIN : MARGIN + self.grid.columns]

    def index(self, flat: NDArray[Any]) -> NDArray[np.int64]:
        """Where the terrain's flat cells are in the state."""
        rows, columns = np.divmod(flat.astype(np.int64), self.grid.columns)
        return (rows + MARGIN) * FIELDS * self.width + columns + MARGIN


def _offsets(counts: Sequence[int]) -> NDArray[np.int64]:
    return np.array([0, *accumulate(counts)], np.int64)


def _curves(series: Sequence[Series]) -> Curves:
    return Curves(
        _offsets([len(one.times) for one in series]),
        np.concatenate([one.times for one in series]),
        np.concatenate([one.values for one in series]),
        np.concatenate([one.cumulative for one in series]),
    )
