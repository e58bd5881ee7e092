"""A set of measures."""

from collections.abc import Iterable
from typing import Self

from ofmp_core.errors import InputError
from ofmp_core.measures.measure import Measure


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
