"""The page's stylesheets. Every component has a shadow root, so each needs its own copy."""

from pathlib import Path

from ofmp_core.frontend.views import palette

STATIC = Path(__file__).parent / "static"


def _sheet(name: str) -> str:
    return (STATIC / f"{name}.css").read_text(encoding="utf-8")


_COLOURS = "".join(
    f"--{name.lower().replace('_', '-')}:{colour};"
    for name, colour in vars(palette).items()
    if name.isupper() and isinstance(colour, str)
)
LAYOUT = _sheet("layout")
THEME = f":host {{{_COLOURS}}}" + _sheet("theme")
WIDGETS = _sheet("buttons") + _sheet("widgets")
CARDS = _sheet("buttons") + _sheet("cards")
MAP = _sheet("map")
