"""A set of measures."""

import math
from collections.abc import Iterable
from typing import Any, Self

from ofmp_core.errors import InputError
from ofmp_core.measures.measure import Measure
from ofmp_core.site.scenario import Scenario


class Design(tuple[Measure, ...]):
    """An immutable sequence of measures."""

    __slots__ = ()

    def __new__(cls, measures: Iterable[Measure] = ()) -> Self:
        found = tuple(measures) if isinstance(measures, Iterable) else None
        if found is None or not all(isinstance(measure, Measure) for measure in found):
            raise InputError(
                "A design is a list of measures, such as [Wall(...)]. "
                "Read one from a file with load_design."
            )
        return super().__new__(cls, found)

    def cost(self, scenario: Scenario) -> float:
        """What it costs to build, at the scenario's prices."""
        return math.fsum(measure.cost(scenario) for measure in self)

    @property
    def protects(self) -> dict[str, float]:
        """The greatest depth that it keeps out of each protected asset, by name."""
        pairs = (pair for measure in self for pair in measure.protects.items())
        return dict(sorted(pairs, key=lambda pair: pair[1]))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "FeatureCollection", "features": [m.__geo_interface__ for m in self]}

    def __repr__(self) -> str:
        return f"Design({list(self)!r})"
