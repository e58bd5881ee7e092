"""Flood storage: a bank across a valley, with an outlet through it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import shapely

from ofmp_core.errors import InputError
from ofmp_core.measures.levee import Levee
from ofmp_core.measures.measure import Quantity, priced
from ofmp_core.site.scenario import Scenario
from ofmp_core.site.structures import Culvert


@dataclass(frozen=True)
class Storage(Levee):
    """A levee that holds a flood back upstream, while its `outlet` passes the everyday flow."""

    kind: ClassVar[str] = "storage"
    outlet: Culvert

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.outlet, Mapping):  # as `record` gives it
            object.__setattr__(self, "outlet", Culvert(**self.outlet))
        if not isinstance(self.outlet, Culvert):
            raise InputError("The outlet of a storage must be a Culvert(line, diameter).")

    @property
    def culverts(self) -> tuple[Culvert, ...]:
        return (self.outlet,)

    def quantities(self, scenario: Scenario) -> tuple[Quantity, ...]:
        return (
            *self._bank("Storage bank", scenario),
            priced("Outlet", 1, "each", scenario.costs.outlet_each),
            priced("Outlet, bore", self.outlet.area, "m²", scenario.costs.outlet_per_square_metre),
        )

    def properties(self) -> dict[str, Any]:
        return super().properties() | {"outlet": self.outlet.properties()}

    def placed(self, x: float, y: float, angle: float | None = None) -> Self:
        pipe = shapely.transform(self.outlet.line, lambda points: points - (self.x - x, self.y - y))
        return replace(super().placed(x, y), outlet=replace(self.outlet, line=pipe))
