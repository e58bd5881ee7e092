"""Quantities and results in words, the same in every view."""

import math
from collections.abc import Mapping

from ofmp_core.measures.naming import noun
from ofmp_core.search.run import Run
from ofmp_core.site.scenario import Scenario


def figure(value: float) -> str:
    """Three significant figures, or all the whole units, and never an exponent."""
    if abs(value) < 0.0005:
        return "0"
    decimals = min(max(2 - math.floor(math.log10(abs(value))), 0), 3)
    return f"{value:,.{decimals}f}".replace("-", "−")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def volume(cubic_metres: float) -> str:
    return f"{figure(cubic_metres)} m³"


def area(square_metres: float) -> str:
    if square_metres >= 1e4:
        return f"{square_metres / 1e4:,.1f} ha"
    return f"{square_metres:,.0f} m²"


def length(metres: float) -> str:
    return f"{metres / 1000:.4g} km" if metres >= 1000 else f"{metres:.4g} m"


def duration(seconds: float) -> str:
    if seconds >= 7200:
        return f"{seconds / 3600:,.1f} h".replace(".0 ", " ")
    return f"{seconds / 60:.3g} min" if seconds >= 300 else f"{max(seconds, 0.001):.3g} s"


def percent(share: float) -> str:
    """Not rounded up to 100% while more than a trace is left."""
    if 0.995 <= share < 0.99995:
        return f"{math.floor(share * 1000) / 10:g}%"
    return f"{round(share * 100):,}%".replace("-", "−")


def change(before: float, after: float) -> str:
    """How `after` compares with `before`, as in "35% less"."""
    if not before:
        return "newly wet" if after else "dry"
    share = 1 - after / before
    if abs(share) < 0.005:
        return "no change"
    return f"{percent(abs(share))} {'less' if share > 0 else 'more'}"


def objective_name(scenario: Scenario) -> str:
    """What the objective measures in this scenario."""
    penalised = scenario.overtopping_penalty or scenario.deepening_penalty
    return "water on assets, with penalties" if penalised else "water on assets"


def headline(scenario: Scenario, before: float, after: float) -> str:
    """As in "82% less water on assets"."""
    if not before:
        return "Water now reaches the assets" if after else "No water on assets"
    difference = change(before, after)
    start = "No change in" if difference == "no change" else difference
    return f"{start} {objective_name(scenario)}"


def describe_measures(counts: Mapping[str, int]) -> str:
    """As in "4 walls and 1 planting"."""
    parts = [counted(count, noun(kind)) for kind, count in counts.items() if count]
    return " and ".join(parts) or "no measures"


def describe_budget(seconds: float | None, simulations: int | None) -> str:
    limits = [duration(seconds)] if seconds else []
    limits += [counted(simulations, "simulation")] if simulations else []
    return " or ".join(limits)


def describe_site(scenario: Scenario) -> str:
    grid = scenario.grid
    cell = length(grid.dx) if grid.dx == grid.dy else f"{grid.dx:.4g} × {grid.dy:.4g} m"
    durations = {case.duration for case in scenario.cases.values()}
    lasting = "up to " * (len(durations) > 1) + duration(max(durations))
    return (
        f"{grid.columns:,} × {grid.rows:,} cells of {cell} · "
        f"{counted(len(scenario.assets), 'asset')} · "
        f"{counted(len(scenario.cases), 'flood')} of {lasting}"
    )


def printable(text: str) -> str:
    """`text` on one line, without the control characters that would steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def describe_search(run: Run) -> str:
    """What was asked for, and what it took."""
    settings = run.settings
    return (
        f"{describe_measures(settings.measures)} · solver {settings.solver}, seed {settings.seed}"
        f" · {counted(run.simulations, 'simulation')} in {duration(run.seconds)}"
    )
