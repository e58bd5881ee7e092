"""The key under the map. It lists only what is on it."""

from collections.abc import Iterable, Sequence
from html import escape

from ofmp_core.views import palette

Key = tuple[str, str]
"""A swatch's class, and its meaning."""


def ramp_html(title: str, colours: Sequence[str], ticks: Sequence[str]) -> str:
    return (
        f'<div class="ramp"><b>{title}</b>'
        f'<i style="background:linear-gradient(90deg,{",".join(colours)})"></i>'
        f"<p>{''.join(f'<span>{tick}</span>' for tick in ticks)}</p></div>"
    )


def keys_html(keys: Iterable[Key]) -> str:
    items = "".join(f'<span><i class="{name}"></i>{escape(text)}</span>' for name, text in keys)
    return f'<div class="keys">{items}</div>'


def legend_html(title: str, limit: float, diverging: bool, keys: Iterable[Key]) -> str:
    """What the editor's own map shows."""
    return ramp_html(title, palette.DEPTH, ["0", f"{limit / 4:g}", f"{limit:g}+"]) + keys_html(keys)
