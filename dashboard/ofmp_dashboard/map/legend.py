"""The key under the map. It lists only what is on it."""

from collections.abc import Iterable

from ofmp_core.views import palette


def legend_html(title: str, limit: float, diverging: bool, keys: Iterable[tuple[str, str]]) -> str:
    """`keys` are pairs of a swatch's class and its meaning. Ticks follow the square-root scale."""
    if diverging:
        colours: tuple[str, ...] = palette.DIFFERENCE
        ticks = [f"−{limit:g} drier", "0", f"wetter +{limit:g}"]
    else:
        colours, ticks = palette.DEPTH, ["0", f"{limit / 4:g}", f"{limit:g}+"]
    scale = (
        f'<div class="ramp"><b>{title}</b><div>'
        f'<i style="background:linear-gradient(90deg,{",".join(colours)})"></i>'
        f"<p>{''.join(f'<span>{tick}</span>' for tick in ticks)}</p></div></div>"
    )
    items = "".join(f'<span><i class="{name}"></i>{meaning}</span>' for name, meaning in keys)
    return f'{scale}<div class="keys">{items}</div>'
