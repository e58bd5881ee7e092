"""OFMP on screen: `Dashboard(scenario)` and `plot(run)` show themselves in a notebook."""

from ofmp_dashboard.app import Dashboard
from ofmp_dashboard.plotting import plot

__all__ = ["Dashboard", "plot"]
