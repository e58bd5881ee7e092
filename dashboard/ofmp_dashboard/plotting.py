"""Interactive pictures for a notebook."""

from typing import Any

from ofmp_core import Comparison, Flood, InputError, Outcome, Scenario
from ofmp_core.frontend.model import Result


def plot(thing: Scenario | Flood | Outcome | Result | Comparison, what: str | None = None) -> Any:
    """A HoloViews object, to overlay with `*` and lay out with `+`.

    Maps are in the scenario's own coordinates. `what` is "map", "convergence", "frontier",
    "sections" or "gauges", and by default the first of these that `thing` has.
    """
    from ofmp_dashboard.charts.notebook import pictures, prepare  # HoloViews is slow to import

    offered = pictures(thing)
    if not offered:
        raise InputError(
            f"plot draws a scenario, a flood, a run or a comparison, not {type(thing).__name__}."
        )
    if what not in (None, *offered):
        raise InputError(
            f"This {type(thing).__name__} has no {what!r} to plot. Choose from: "
            f"{', '.join(offered)}."
        )
    prepare()
    return offered[what or next(iter(offered))]()
