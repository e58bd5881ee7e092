"""The restrictions that a strategy asks for as its design changes."""

from concurrent.futures import Future

import shapely

from ofmp_core.measures import Design
from ofmp_core.restriction import Pathlines, Restriction, restrict, trace_pathlines
from ofmp_core.restriction.region import widened
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.study import Study


class Regions:
    """Finds them on the study's grid, and has the user shown each one that is used."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._foreseen: dict[Design, Future[Restriction]] = {}

    def foresee(self, design: Design) -> None:
        """Start on the region of a design that will probably be asked for next."""
        if design not in self._foreseen:
            self._foreseen = {design: self._begin(design)}

    def _begin(self, design: Design) -> Future[Restriction]:
        """Ahead of the trials that wait, which keep the other workers busy meanwhile."""
        return self._study.watch(design, self._traced, first=True)

    def _traced(self, seen: Outcome) -> Restriction:
        scenario = self._study.scenario
        return restrict(scenario, trace_pathlines(scenario, seen.floods), self._study.alpha)

    def around(
        self, flow: Design | Pathlines, grown_from: Restriction | None = None, margin: float = 0
    ) -> Restriction:
        """The region around a design's pathlines, or given ones.

        It is widened by `margin`, or by alpha if that is less, and always holds the centres of
        the design to start from.
        """
        study, scenario = self._study, self._study.scenario
        if isinstance(flow, Design):
            foreseen = self._foreseen.pop(flow, None)
            region = study.result(foreseen or self._begin(flow))
        else:
            region = restrict(scenario, flow, study.alpha)
        if margin:
            region = widened(scenario, region, min(margin, study.alpha))
        if grown_from is not None:
            region = grown_from.joined(region.geometry)
        elif study.start:
            centres = shapely.multipoints([(measure.x, measure.y) for measure in study.start])
            region = region.joined(centres.buffer(scenario.grid.spacing, quad_segs=2))
        study.show(region)
        return region
