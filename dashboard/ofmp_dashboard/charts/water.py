"""The charts of a flood: at a place through time, and along a levee."""

from typing import Any

import holoviews as hv
import numpy as np

from ofmp_core.frontend.views import palette
from ofmp_dashboard.charts.data import Curve, Hydrograph, LongSection
from ofmp_dashboard.charts.layers import layer, layers

_WATER, _GROUND = palette.DEPTH[3], palette.TERRAIN[0]
_NOTHING: Curve = (), ()
_TIME_UNITS = (("h", 3600), ("min", 60), ("s", 1))
_LEAST_TIME_STEPS = 3  # of the unit that a time axis uses


def hydrograph(data: Hydrograph) -> Any:
    longest = np.max(data.before[0], initial=0)
    unit, seconds = next(
        (entry for entry in _TIME_UNITS if longest >= _LEAST_TIME_STEPS * entry[1]), _TIME_UNITS[-1]
    )
    time = hv.Dimension("time", label="Time", unit=unit)
    value = hv.Dimension("value", label=data.quantity, unit=data.unit)
    times, values = map(np.asarray, data.after or data.before)
    without = np.interp(times, np.asarray(data.before[0]), np.asarray(data.before[1]))
    figures = {"time": times / seconds, "value": values, "without": without}
    tips = [("Without", "@without{0,0.00}"), ("With measures", "@value{0,0.00}")]
    alone = data.after is None
    before = _NOTHING if alone else (np.divide(data.before[0], seconds), data.before[1])
    return layers(
        layer(
            hv.Curve(before, time, value, label="Without"), color=palette.MUTED, line_dash="dashed"
        ),
        layer(
            hv.Curve(figures, time, [value, "without"], label="With measures"),
            color=palette.AFTER,
            line_width=2.5,
            hover_tooltips=[
                *([(data.quantity, tips[1][1])] if alone else tips),
                ("Time", "@time{0,0.[0]}"),
            ],
            hover_mode="vline",
        ),
        legend_position="top",
        show_legend=not alone,
        xlabel=time.pprint_label,
        ylabel=value.pprint_label,
    )


def long_section(data: LongSection) -> Any:
    along = hv.Dimension("distance", label="Distance", unit="m")
    level = hv.Dimension("level", label="Level", unit="m")
    distance, ground, crest = map(np.asarray, (data.distance, data.ground, data.crest))
    water = np.full(distance.shape, np.nan) if data.water is None else np.asarray(data.water)
    bank = hv.Area((distance, np.fmin(ground, crest), crest), along, [level, "top"])
    figures = {"distance": distance, "level": crest, "ground": ground, "water": water}
    figures["height"] = np.fmax(crest - ground, 0)
    tips = [("Distance", "@distance{0,0} m"), ("Crest", "@level{0.00} m")]
    tips += [(name.capitalize(), f"@{name}{{0.00}} m") for name in ("water", "ground", "height")]
    return layers(
        layer(bank, color=palette.MEASURE, fill_alpha=0.18, line_alpha=0),
        layer(hv.Curve((distance, ground), along, level, label="Ground"), color=_GROUND),
        layer(
            hv.Curve((distance, water), along, level, label="Water"),
            color=_WATER,
            line_dash="dashed",
        ),
        layer(
            hv.Curve(figures, along, [level, "ground", "water", "height"], label="Crest"),
            color=palette.MEASURE_EDGE,
            line_width=2.5,
            hover_tooltips=tips,
            hover_mode="vline",
        ),
        legend_position="top",
    )
