"""Reading pages and pictures back."""

import io
from html.parser import HTMLParser

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.image import imread


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.pictures, self.text = [], [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        self.pictures += [value for name, value in attributes if name == "alt"]

    def handle_data(self, data):
        self.text += f"{data}\n"


def where(picture, colour):
    """The rows and columns of the pixels of about this colour, left of the colour bar."""
    pixels = imread(io.BytesIO(picture.png))[..., :3]
    return np.nonzero(np.abs(pixels[:, : pixels.shape[1] * 4 // 5] - to_rgb(colour)).max(2) < 0.09)
