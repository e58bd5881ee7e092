"""What a search is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ofmp_core.errors import InputError, number, unknown, whole_number
from ofmp_core.limits import MAX_MEASURES
from ofmp_core.measures import KINDS
from ofmp_core.search.strategies import solver_names

DEFAULT_WALLS = 4
DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Settings:
    """The choices behind a run. `measures` is the number of each kind to place.

    None means: five cells for `alpha`, no such limit for `seconds` and `simulations` (but 60 s
    if both are None), every core for `workers`, and a choice by the size of the flood for
    `coarsen`, the number of cells a side that the search merges into one.
    """

    measures: Mapping[str, int] = field(default_factory=lambda: {"wall": DEFAULT_WALLS})
    solver: str = "guided"
    alpha: float | None = None
    seconds: float | None = None
    simulations: int | None = None
    seed: int = 0
    workers: int | None = None
    coarsen: int | None = None

    def __post_init__(self) -> None:
        counts = {kind: count for kind, count in checked_counts(self.measures).items() if count}
        if not 1 <= sum(counts.values()) <= MAX_MEASURES:
            raise InputError(
                f"Ask for 1 to {MAX_MEASURES} walls and plantings in all, "
                f"not {sum(counts.values())}."
            )
        if self.solver not in solver_names():
            raise unknown("solver", self.solver, solver_names())
        checked: dict[str, object] = {
            "measures": counts,
            "seed": whole_number("seed", self.seed, 0),
        }
        for name in ("alpha", "seconds"):
            if getattr(self, name) is not None:
                checked[name] = number(name, getattr(self, name), above=0)
        for name, most in (("simulations", None), ("workers", 1024), ("coarsen", 64)):
            if getattr(self, name) is not None:
                checked[name] = whole_number(name, getattr(self, name), 1, most)
        if self.seconds is None and self.simulations is None:
            checked["seconds"] = DEFAULT_SECONDS
        self.__dict__.update(checked)


def checked_counts(measures: object) -> dict[str, int]:
    if not isinstance(measures, Mapping):
        raise InputError('measures must give a number for each kind, as in {"wall": 4}.')
    for kind in measures.keys() - KINDS.keys():
        raise unknown("kind of measure", kind, KINDS)
    return {k: whole_number(f"The number of {k} measures", n, 0) for k, n in measures.items()}
