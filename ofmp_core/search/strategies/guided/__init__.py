"""The default solver, which proposes measures from the flow. Points are complex: x + iy."""

from ofmp_core.search.strategies.guided.solver import Guided

__all__ = ["Guided"]
