"""Matplotlib figures as PNG, without pyplot and its global state."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from io import BytesIO
from threading import Lock

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import FuncFormatter

from ofmp_core.views import palette
from ofmp_core.views.wording import printable

_DPI = 150
_drawing = Lock()  # matplotlib is not thread-safe, and several visitors may export at once


@dataclass(frozen=True, repr=False)
class Picture:
    """A finished PNG, which shows itself in a notebook. `width` is its size on a page, in px."""

    png: bytes
    description: str
    width: int

    def html(self) -> str:
        source = f"data:image/png;base64,{b64encode(self.png).decode()}"
        return f'<img src="{source}" alt="{escape(self.description)}" width="{self.width}">'

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self.png, {"width": self.width}

    def __repr__(self) -> str:
        return f"<Picture: {self.description}>"


def render(description: str, size: tuple[float, float], draw: Callable[[Figure], None]) -> Picture:
    """What `draw` puts on a figure of `size` inches."""
    with _drawing:
        figure = Figure(figsize=size, dpi=_DPI, layout="constrained", facecolor="white")
        draw(figure)
        png = BytesIO()
        figure.savefig(png, format="png", dpi=_DPI, metadata={"Software": None})
    return Picture(png.getvalue(), description, round(size[0] * 96))


def label_axes(axes: Axes, across: str, up: str) -> None:
    """The look that all plots share."""
    axes.set_xlabel(lettering(across, 60, ""), size=9)
    axes.set_ylabel(lettering(up, 60, ""), size=9)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9) + 0:,.10g}"))
    axes.tick_params(labelsize=8)
    axes.grid(axis="y", color=palette.BEFORE, alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)


def lettering(text: str, most: int, otherwise: str) -> str:
    """A user's text, shortened and never read as a formula; `otherwise` if the font lacks it."""
    text = printable(text if len(text) <= most else text[: most - 1] + "…")
    font = get_font(findfont(FontProperties()))
    known = all(font.get_char_index(ord(letter)) for letter in text)
    return text.replace("$", r"\$") if known else otherwise
