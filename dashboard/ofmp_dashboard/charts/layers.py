"""Options for HoloViews' elements. They are Bokeh's, whichever backend a notebook has chosen."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the options


def styled(element: Any, **options: Any) -> Any:
    return element.opts(backend="bokeh", **options)


def layer(element: Any, **options: Any) -> Any:
    """Without tools of its own: a notebook's come with the overlay, and the page has none."""
    return styled(element, framewise=True, default_tools=[], **options)


def sized(overlay: Any, **options: Any) -> Any:
    """Options for a whole plot. Its first layer has them too, since `*` drops an overlay's own."""
    styled(overlay.get(0), **options)
    return styled(overlay, **options)


def layers(*elements: Any, **options: Any) -> Any:
    return styled(hv.Overlay(elements), title="", **options)
