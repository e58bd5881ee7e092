"""Solvers × numbers of measures × seeds, at equal budgets."""

from ofmp_core.comparison.experiment import compare
from ofmp_core.comparison.scores import Comparison

__all__ = ["Comparison", "compare"]
