"""The key under the map. It lists only what is on it."""

from collections.abc import Iterable, Sequence
from html import escape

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
