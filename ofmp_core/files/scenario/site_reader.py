"""Reading the files of one scenario onto its terrain."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.errors import InputError
from ofmp_core.files.ambiguity import under_key
from ofmp_core.files.design import read_measures
from ofmp_core.files.folder import Folder
from ofmp_core.files.rasters.layers import read_layer
from ofmp_core.files.rasters.source import open_raster
from ofmp_core.files.rasters.terrain import read_terrain
from ofmp_core.files.scenario import schema
from ofmp_core.files.series.reader import Quantity, Recording, read_series
from ofmp_core.files.vectors.areas import read_assets, read_zones
from ofmp_core.measures import Design
from ofmp_core.site.assets import Asset


class SiteReader:
    """Reads the terrain at once, and other files on request. `notes` says what was converted."""

    def __init__(self, keys: schema.ScenarioKeys, folder: Folder) -> None:
        self.folder, self.cropped = folder, keys.crop is not None
        self.notes: list[str] = []
        source = keys.terrain.model_copy(update={"crs": keys.terrain.crs or keys.crs})
        with self._file("terrain", source.file) as path, open_raster(path, source) as raster:
            raster = replace(raster, in_true_metres=not keys.reproject)
            self.terrain = read_terrain(raster, keys.crop, keys.cell_size, self.notes)
        self.grid = self.terrain.grid

    @contextmanager
    def _file(self, key: str, name: str) -> Iterator[Path]:
        try:
            path = self.folder.find(name)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        with under_key(key, name):
            yield path

    def layer(self, key: str, source: schema.LayerKeys | float) -> NDArray[np.float64] | float:
        if not isinstance(source, schema.LayerKeys):
            return source
        with self._file(key, source.file) as path, open_raster(path, source) as raster:
            return read_layer(raster, self.terrain, source.fill, key != "manning", self.notes)

    def series(self, key: str, source: schema.SeriesKeys, quantity: Quantity) -> Recording:
        with self._file(key, source.file) as path:
            return read_series(path, source, quantity, self.notes)

    def assets(self, source: schema.AssetKeys) -> list[Asset]:
        if self.cropped and source.off_map is None:
            source = source.model_copy(update={"off_map": "skip"})
        with self._file("assets", source.file) as path:
            return read_assets(path, source, self.grid, self.notes)

    def zones(self, source: schema.VectorKeys) -> list[BaseGeometry]:
        with self._file("no_build", source.file) as path:
            return read_zones(path, source, self.grid, self.notes)

    def measures(self, source: schema.VectorKeys) -> Design:
        with self._file("existing", source.file) as path:
            return read_measures(path, source, self.grid, self.notes, self.cropped)
