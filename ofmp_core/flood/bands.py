"""One large simulation on several cores, each taking a band of rows."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from ofmp_core.flood.domain import Domain
from ofmp_core.flood.kernels.lanes import LANES
from ofmp_core.flood.kernels.layout import HALO, MAX_DEPTH, PACES, RUNNING, SLOWEST, H, Model, State
from ofmp_core.flood.kernels.stepping import begin_step, end_step, sweep_band

CELLS_PER_BAND = 40_000  # on fewer wet cells, handing out the work costs more than it saves
# Of all steps, the share in which each pace is the slowest that is due.
_SHARE_OF_STEPS = 0.5 ** np.minimum(np.arange(PACES) + 1, SLOWEST)


class Bands:
    """Plain threads on serial kernels, which is safe beside any other thread.

    A band reads its neighbours' rows from copies, so results are those of one thread, exactly.
    """

    def __init__(self, domain: Domain, workers: int) -> None:
        self._workspaces = [domain.workspace(shared=True) for _ in range(workers)]
        self._pool = ThreadPoolExecutor(workers - 1, "ofmp-band")

    def split(self, state: State) -> list[int]:
        """Rows that part the flood into bands of equal work; none if it is too small."""
        blocks = np.bitwise_count(state.wet.view(np.uint64)).sum(axis=2)
        work = np.cumsum(blocks @ _SHARE_OF_STEPS) * LANES
        count = min(len(self._workspaces), int(work[-1]) // CELLS_PER_BAND)
        return np.searchsorted(work, [work[-1] * k // count for k in range(1, count)]).tolist()

    def advance(
        self, model: Model, state: State, cuts: list[int], until: float, bound: float, effort: int
    ) -> int:
        """As the kernel `advance`, with the rows parted at `cuts`."""
        clock, status = state.clock[0], RUNNING
        while status == RUNNING and (clock["phase"] or (clock["time"] < until and effort > 0)):
            begin_step(model, state)
            top, bottom = int(clock["top"]), int(clock["bottom"])
            limits = [top, *(cut for cut in cuts if top < cut < bottom), bottom]
            jobs = [
                (model, state, work, *band)
                for work, band in zip(self._workspaces, pairwise(limits), strict=False)
            ]
            for _, _, work, first, last in jobs:
                above = state.cells[max(first - HALO, 0) : first, H:MAX_DEPTH]
                below = state.cells[last : last + HALO, H:MAX_DEPTH]
                work.halo[HALO - len(above) : HALO, H:MAX_DEPTH] = above
                work.halo[HALO : HALO + len(below), H:MAX_DEPTH] = below
            others = [self._pool.submit(sweep_band, *job) for job in jobs[1:]]
            rates, blocks = zip(sweep_band(*jobs[0]), *(f.result() for f in others), strict=True)
            status = end_step(model, state, max(rates), sum(blocks), bound)
            effort -= sum(blocks) + 8
        return status

    def close(self) -> None:
        self._pool.shutdown()
