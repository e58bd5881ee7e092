"""The default solver, which proposes measures from the flow."""

from ofmp_core.search.strategies.differential_evolution import Sequential


class Guided(Sequential):
    name, pathlines = "guided", True
    summary = "Places measures across the water that reaches the assets, then refines them."
