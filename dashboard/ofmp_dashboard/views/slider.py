"""A slider over a list of named stops."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from ofmp_dashboard.style import CARDS, STATIC


class Slider(JSComponent):
    """`on_move` gets the value of each stop that it is dragged to, with no wait between."""

    label = param.String("")
    scale = param.Dict({}, doc="The `values` of the stops, their `texts`, and the `index` of one.")

    _esm = STATIC / "slider.js"
    _stylesheets = [CARDS]  # noqa: RUF012

    def __init__(self, label: str, on_move: Callable[[Any], object]) -> None:
        super().__init__(label=label, margin=0)
        self.on_msg(lambda event: on_move(event.data["value"]))
