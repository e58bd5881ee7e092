"""Charts, drawn by HoloViews. Importing this does not import it, because that takes seconds."""

from ofmp_dashboard.charts.chart import Chart
from ofmp_dashboard.charts.data import Hydrograph, LongSection

__all__ = ["Chart", "Hydrograph", "LongSection"]
