"""The part of a scenario that says what stands to be harmed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ofmp_core.errors import InputError
from ofmp_core.site.assets import Asset, Exposure
from ofmp_core.site.fields import checked, named_list_of
from ofmp_core.site.ground import Ground


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Town(Ground):
    assets: tuple[Asset, ...] = checked(named_list_of(Asset), ())

    def _check_assets(self) -> None:
        shapes = [asset.geometry for asset in self.assets]
        on_map = shapely.intersects(shapely.box(*self.grid.bounds), shapes)
        if not on_map.all():
            raise InputError(
                f"Asset {self.assets[int(np.argmin(on_map))].name!r} lies off the terrain "
                f"({self.grid.describe_extent()}). Check its coordinates and their CRS."
            )

    @cached_property
    def exposure(self) -> Exposure:
        return Exposure(self.grid, self.assets)
