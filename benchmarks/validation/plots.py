"""The pictures of docs/validation.md."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.validation.analytic import Comparison, Values
from benchmarks.validation.malpasset import Marks
from ofmp_core.flood.results import LEDGER_TOLERANCE
from ofmp_core.views.palette import AFTER, INK, MUTED, SERIES, TERRAIN


def panels(count: int, height: float = 3.1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(max(3.7 * count, 6), height), dpi=110, layout="constrained")
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def profiles(comparisons: Mapping[str, Comparison]) -> Figure:
    """The water's surface along the middle row of each case, with its error beneath."""
    figure = Figure(figsize=(3.8 * len(comparisons), 3.9), dpi=110, layout="constrained")
    axes = figure.subplots(2, len(comparisons), sharex="col", squeeze=False, height_ratios=(3, 1))
    for (top, bottom), (title, case) in zip(axes.T, comparisons.items(), strict=True):
        bed, exact, depth = (a[len(a) // 2] for a in (case.bed, case.exact, case.depth))
        top.plot(case.x, bed + depth, color=SERIES[4], lw=3.5, label="OFMP")
        top.plot(case.x, bed + exact, color=INK, lw=1, label="exact")
        top.fill_between(case.x, bed.min(), bed, color=TERRAIN[1], lw=0, zorder=3)
        top.set(title=title, ylabel="level (m)")
        top.set_ylim(bed.min(), bed.min() + 1.3 * ((bed + exact)[exact > 0].max() - bed.min()))
        error = 1000 * (depth - exact)
        reach = 1.15 * np.abs(error[8:]).max()  # an inflow's own cells would flatten the rest
        bottom.plot(case.x, error, color=AFTER, lw=1)
        bottom.set(xlabel="x (m)", ylabel="error (mm)", ylim=(-reach, reach))
    for ax in axes.flat:
        ax.spines[["top", "right"]].set_visible(False)
    axes[0, 0].legend(frameon=False, ncols=2, loc="upper right")
    return figure


def convergence(sides: Sequence[int], errors: Values) -> Figure:
    figure, (ax,) = panels(1)
    ax.loglog(sides, errors, "o-", color=AFTER, label="OFMP")
    for order, style in ((1, ":"), (2, "--")):
        guide = errors[0] * (sides[0] / np.array(sides)) ** order
        ax.loglog(sides, guide, style, color=MUTED, lw=1, label=f"order {order}")
    ax.set_xticks(sides, map(str, sides))
    ax.set_xticks([], minor=True)
    ax.set(xlabel="cells a side", ylabel="mean error of depth (m)")
    ax.legend(frameon=False)
    return figure


def malpasset(marks: Mapping[str, Marks]) -> Figure:
    figure, (*levels, arrival) = panels(3, height=3.5)
    model = marks["scale_model"]
    titles = ("Police survey", "Scale model")
    for ax, title, points in zip(levels, titles, marks.values(), strict=True):
        ax.plot(points.names, points.observed, "s", color=INK, mfc="none", label="observed")
        ax.plot(points.names, points.geoclaw, "x", color=SERIES[1], label="GeoClaw")
        ax.plot(points.names, points.modelled, ".", color=AFTER, ms=8, label="OFMP")
        ax.set(title=title, ylabel="maximum level (m)")
    arrival.plot(model.names, model.observed_arrival, "s", color=INK, mfc="none")
    arrival.plot(model.names, model.modelled_arrival, ".", color=AFTER, ms=8)
    arrival.set(title="Scale model", ylabel="arrival (s)")
    for ax in figure.axes:
        ax.tick_params("x", rotation=90, labelsize=8)
    levels[0].legend(frameon=False)
    return figure


def ledger(errors: Mapping[str, float]) -> Figure:
    figure, (ax,) = panels(1, height=2.4)
    ax.semilogx(list(errors.values()), list(errors), "o", color=AFTER)
    ax.axvline(LEDGER_TOLERANCE, color=MUTED, ls="--", lw=1)
    ax.annotate("limit", (LEDGER_TOLERANCE, 0), (-4, 0), textcoords="offset points", ha="right")
    ax.invert_yaxis()
    ax.set(xlabel="share of the water unaccounted for")
    ax.grid(axis="y", color=TERRAIN[1])
    return figure


def films(speeds: Mapping[float, tuple[Values, Values]], cell_size: float) -> Figure:
    figure, (ax,) = panels(1)
    for colour, (slope, (modelled, exact)) in zip(SERIES, speeds.items(), strict=False):
        x = (np.arange(len(exact)) + 0.5) * cell_size
        ax.plot(x, modelled, color=colour, lw=3, label=f"OFMP, {slope:.0%} slope")
        (line,) = ax.plot(x, exact, color=INK, lw=1)
    line.set_label("friction balances gravity")
    ax.set(xlabel="distance down the slope (m)", ylabel="speed (m/s)")
    ax.legend(frameon=False, fontsize=8)
    return figure
