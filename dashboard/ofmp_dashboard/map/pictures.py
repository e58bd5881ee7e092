"""Rasters as PNG pictures, cut to what the browser shows and never finer than its pixels."""

import base64
import io
import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from ofmp_core.frontend.model import Grid
from ofmp_core.frontend.views import palette
from ofmp_dashboard.map.paths import Frame

FAINTEST = 0.01  # m, m/s or m²/s: anything less is not drawn
_WATER_OPACITY = 0.88

Colours = tuple[str, ...]
Picture = dict[str, Any]
"""A data `url`, and the `box` that it fills: left, top, width and height in the map's frame."""


@dataclass(frozen=True)
class Viewport:
    """What the browser shows, in the terrain's coordinates, and the side of a pixel in metres."""

    west: float
    south: float
    east: float
    north: float
    pixel: float
    density: float = 1.0  # the screen's pixels to one of the page's


class Window:
    """The cells of a grid that a viewport shows, in blocks of at least one pixel."""

    def __init__(self, grid: Grid, frame: Frame, view: Viewport) -> None:
        rows, columns = grid.window(view.west, view.south, view.east, view.north)
        self.steps = math.ceil(view.pixel / grid.dy), math.ceil(view.pixel / grid.dx)
        # Blocks start on multiples of their size, or they would shimmer as the map is dragged.
        top, left = (
            min(span.start, size - 1) // step * step
            for span, size, step in zip((rows, columns), grid.shape, self.steps, strict=True)
        )
        bottom, right = max(rows.stop, top + 1), max(columns.stop, left + 1)
        self.cells = slice(top, bottom), slice(left, right)
        u, v = frame.place(grid.west + left * grid.dx, grid.north - top * grid.dy)
        width, height = (right - left) * grid.dx, (bottom - top) * grid.dy
        self.box = [u, v, width * frame.scale, height * frame.scale]

    def sampled(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[self.cells][:: self.steps[0], :: self.steps[1]]

    def greatest(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each block's maximum, so that a stream narrower than a pixel still shows."""
        return self._reduced(values, np.maximum)

    def least(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each block's minimum, which is NaN only if all of its cells are."""
        return self._reduced(values, np.fmin)

    def _reduced(self, values: NDArray[Any], choose: np.ufunc) -> NDArray[Any]:
        values = values[self.cells]
        for step in self.steps:
            blocks = values[::step].copy()
            for offset in range(1, step):
                part = values[offset::step]
                choose(blocks[: len(part)], part, out=blocks[: len(part)])
            values = blocks.T
        return values

    def picture(self, levels: NDArray[Any], colours: bytes) -> Picture:
        image = Image.fromarray(np.ascontiguousarray(levels, dtype=np.uint8))
        image.putpalette(colours, "RGBA")
        file = io.BytesIO()
        image.save(file, "PNG", compress_level=1)
        url = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
        return {"url": url, "box": self.box}


@cache
def _ramp(colours: Colours, opacity: float, zero: tuple[int, ...] = (0, 0, 0, 0)) -> bytes:
    """A palette whose levels 1 to 255 run through `colours`."""
    stops = np.array([(*ImageColor.getrgb(colour), 255 * opacity) for colour in colours])
    where = np.linspace(0, len(colours) - 1, 255)
    ramp = np.column_stack([np.interp(where, range(len(colours)), band) for band in stops.T])
    return np.vstack([zero, ramp]).round().astype(np.uint8).tobytes()


_GROUND = _ramp(palette.TERRAIN, 1, zero=(*ImageColor.getrgb(palette.SOLID), 255))
_DIFFERENCE = _ramp(palette.DIFFERENCE, 0.92)
_MASK = _ramp(("#FFFFFF", "#FFFFFF"), 1)


def ground_picture(window: Window, shade: NDArray[Any]) -> Picture:
    return window.picture(np.ceil(window.sampled(shade) * 255), _GROUND)


def depth_picture(
    window: Window, depth: NDArray[Any], limit: float, colours: Colours = palette.DEPTH
) -> Picture:
    """Colour follows the square root, because the water that matters is often the shallowest."""
    depth = window.greatest(depth)
    levels = 1 + 254 * np.sqrt(np.clip(depth / limit, 0, 1))
    return window.picture(np.where(depth > FAINTEST, levels, 0), _ramp(colours, _WATER_OPACITY))


def arrival_picture(window: Window, times: NDArray[Any], limit: float, colours: Colours) -> Picture:
    """`times` are NaN where the water never comes."""
    levels = 1 + 254 * np.clip(window.least(times) / limit, 0, 1)
    return window.picture(np.nan_to_num(levels), _ramp(colours, _WATER_OPACITY))


def difference_picture(
    window: Window, change: NDArray[Any], limit: float, faintest: float = FAINTEST
) -> Picture:
    deeper, shallower = window.greatest(change), window.greatest(-change)
    change = np.where(deeper >= shallower, deeper, -shallower)
    levels = 128 + 127 * np.sign(change) * np.sqrt(np.minimum(np.abs(change) / limit, 1))
    return window.picture(np.where(np.abs(change) > faintest, levels, 0), _DIFFERENCE)


def mask_picture(window: Window, mask: NDArray[np.bool_]) -> Picture:
    return window.picture(window.greatest(mask), _MASK)
