"""A set of measures, and what it does to the ground."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ofmp_core.errors import InputError
from ofmp_core.measures.measure import Measure
from ofmp_core.site.grid import Grid


class Earthworks(NamedTuple):
    """The flat cells that a design changes, in order, and what each gains."""

    cells: NDArray[np.intp]
    rise: NDArray[np.float64]
    roughness: NDArray[np.float64]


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

    def __repr__(self) -> str:
        return f"Design({list(self)!r})"

    def earthworks(self, grid: Grid) -> Earthworks:
        """Heights add up where measures overlap; roughness takes the maximum (equations 4, 5)."""
        if not self:
            return Earthworks(np.empty(0, np.intp), np.empty(0), np.empty(0))
        covered = [measure.cells(grid) for measure in self]
        counts = [len(cells) for cells in covered]
        cells, position = np.unique(np.concatenate(covered), return_inverse=True)
        rise, roughness = np.zeros((2, len(cells)))
        np.add.at(rise, position, np.repeat([m.rise for m in self], counts))
        np.maximum.at(roughness, position, np.repeat([m.roughness for m in self], counts))
        return Earthworks(cells, rise, roughness)
