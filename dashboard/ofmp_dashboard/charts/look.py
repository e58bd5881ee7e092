"""How a chart looks in the small space that the page has for it."""

from collections.abc import Callable
from typing import Any

from bokeh.events import Tap
from bokeh.models import BasicTicker, CustomJS, CustomJSTickFormatter, Text

from ofmp_core.frontend.views import palette

_GRID, _AXIS = "#E9EDF1", "#C5CDD5"
_SHORT_NUMBERS = """
if (Math.abs(tick) < 1e4 && ticks.every((t) => Math.abs(t) < 1e4)) return tick.toLocaleString("en")
return tick.toLocaleString("en", {notation: "compact", maximumSignificantDigits: 3})
"""
# Text on a canvas does not follow the page's by itself.
_FIT_TEXT = """
const size = `${Math.round(Math.max(12, Math.min(innerWidth / 115, innerHeight / 62, 23)))}px`
for (const axis of axes) axis.major_label_text_font_size = axis.axis_label_text_font_size = size
for (const words of texts) words.text_font_size = {value: size}
"""


def short_numbers() -> Any:
    return CustomJSTickFormatter(code=_SHORT_NUMBERS)


def quieten(figure: Any, on_tap: Callable[[float, float], object] | None) -> None:
    """Pale axes, few ticks and a legend on one line."""
    figure.update(outline_line_color=None, min_border_right=12, min_border_top=4)
    figure.output_backend = "canvas"  # WebGL is slower to start, and gains nothing here
    figure.ygrid.update(visible=True, grid_line_color=_GRID)
    figure.xgrid.visible = False
    axes = [*figure.xaxis, *figure.yaxis]
    for axis in axes:
        axis.update(
            ticker=BasicTicker(desired_num_ticks=4, num_minor_ticks=0),
            formatter=short_numbers(),
            axis_line_color=_AXIS,
            major_tick_line_color=None,
            major_tick_out=2,
            major_label_text_color=palette.MUTED,
            major_label_text_font_size="12px",
            axis_label_text_color=palette.MUTED,
            axis_label_text_font_size="12px",
            axis_label_text_font_style="normal",
            axis_label_standoff=2,
        )
    for legend in figure.legend:
        legend.update(border_line_color=None, padding=0, margin=0, spacing=10, glyph_height=12)
        legend.update(label_text_font_size="12px", label_height=12, click_policy="none")
    texts = [line.glyph for line in figure.renderers if isinstance(line.glyph, Text)]
    fit = CustomJS(args={"axes": axes, "texts": texts}, code=_FIT_TEXT)
    figure.js_on_change("outer_height", fit)
    if on_tap is not None:
        figure.on_event(Tap, lambda event: on_tap(event.x, event.y))
