"""OFMP's dashboard: `Dashboard(scenario)` shows itself in a notebook."""

from ofmp_dashboard.app import Dashboard

__all__ = ["Dashboard"]
