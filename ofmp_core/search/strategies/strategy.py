"""What every solver has in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ofmp_core.search.study import Study

STRATEGIES: dict[str, type["Strategy"]] = {}


class Strategy(ABC):
    """Proposes designs to a study. A subclass with a `name` is a solver that users can choose.

    It draws all its random numbers from `study.rng`.
    """

    name: ClassVar[str]
    summary: ClassVar[str]  # one line in plain words
    starts_coarse: ClassVar[bool] = False  # also on grids that other solvers search whole
    # Whether new leaders' walls are trimmed. Only they are, which would mislead a population.
    trims: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            STRATEGIES[cls.name] = cls

    def __init__(self, study: Study) -> None:
        self.study = study

    def prepare(self) -> None:  # noqa: B027
        """Start-up that is not charged to the budget, such as a slow import."""

    @abstractmethod
    def run(self) -> None:
        """Search until the study raises Finished. It is called again if the budget is extended."""

    def close(self) -> None:  # noqa: B027
        """Free what `prepare` or `run` took."""
