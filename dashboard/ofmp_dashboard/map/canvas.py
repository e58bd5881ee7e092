"""The browser's half of the map."""

import param
from panel.custom import JSComponent

from ofmp_dashboard.style import MAP, STATIC

_PARTS = ("svg", "camera", "labels", "editor", "player", "map")


class MapCanvas(JSComponent):
    """An SVG map that pans, zooms and edits by mouse, touch or keyboard.

    It sends messages of the types "view", "hover", "place", "move" and "remove". Every position
    is in the map's frame (see `Frame`).
    """

    site = param.Dict({})
    ground = param.Dict({})
    water = param.Dict({})
    wetter = param.Dict({})
    film = param.Dict({})
    measures = param.List([])
    tool = param.Dict({}, doc="The measure that a tap places. Empty unless editing.")
    pathlines = param.String("")
    restriction = param.String("")
    legend = param.String("")
    status = param.String("")
    readout = param.List([])

    # One module, because a notebook has no address from which to import the others.
    _esm = "\n".join((STATIC / f"{part}.js").read_text(encoding="utf-8") for part in _PARTS)
    _stylesheets = [MAP]  # noqa: RUF012
