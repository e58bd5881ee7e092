import base64
import io
import re
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ofmp_dashboard.map.paths import Frame
from ofmp_dashboard.map.pictures import Viewport, Window, depth_picture
from ofmp_dashboard.views.convergence import MOST_DOTS, best_so_far, dots
from ofmp_dashboard.views.results import before_and_after
from PIL import Image

from ofmp_core import Design, Revegetation, Wall
from ofmp_core.search.history import Trial
from ofmp_core.site.grid import Grid

GRID = Grid(1000, 1200, 2.0, 3.0, 500_000, 6_000_000)
FRAME = Frame(GRID)


@given(st.integers(0, 999), st.integers(0, 1199), st.floats(0.5, 12), st.floats(0.05, 0.95))
def test_one_wet_cell_shows_in_its_place_with_no_more_pixels_than_the_screen(
    row, column, pixel, share
):
    depth = np.zeros(GRID.shape, np.float32)
    depth[row, column] = 1
    x, y, side = GRID.x(column), GRID.y(row), 300 * pixel
    west, south = x - share * side, y - share * side
    window = Window(GRID, FRAME, Viewport(west, south, west + side, south + side, pixel))
    picture = depth_picture(window, depth, 1)
    image = Image.open(io.BytesIO(base64.b64decode(picture["url"].partition(",")[2])))
    assert max(image.size) <= 302  # a block may straddle each edge

    ((down, across),) = np.argwhere(np.array(image.convert("RGBA"))[..., 3])
    left, top, width, height = picture["box"]
    u, v = FRAME.place(x, y)
    assert (u - left) / width * image.width == pytest.approx(across + 0.5, abs=1.5)
    assert (v - top) / height * image.height == pytest.approx(down + 0.5, abs=1.5)


@pytest.mark.parametrize(
    "measure",
    [Wall(500_100, 6_000_100, 30, 40, 0.5, 1), Revegetation(500_010, 6_001_000, 60, 0.1)],
)
def test_the_cells_drawn_are_those_that_the_solver_changes(measure):
    drawn = []
    width, height = GRID.dx * FRAME.scale, GRID.dy * FRAME.scale
    for u, v, length in re.findall(r"M([\d.]+) ([\d.]+)h([\d.]+)", FRAME.cells(measure)):
        first = round(float(v) / height) * GRID.columns + round(float(u) / width)
        drawn += range(first, first + round(float(length) / width))
    assert drawn == measure.cells(GRID).tolist()


def test_a_long_history_is_thinned_but_its_staircase_is_exact():
    scores = np.random.default_rng(0).uniform(1, 100, 30_000)
    best = np.minimum.accumulate(scores)
    history = [
        Trial(Design(), scores[k], "simulated", best[k], k + 1, k + 1.0) for k in range(len(best))
    ]
    assert MOST_DOTS / 2 < len(dots(history)) <= MOST_DOTS
    run = SimpleNamespace(history=history, baseline_objective=100.0, seconds=30_001.0)
    times, values = best_so_far(run)
    assert len(times) < 100
    np.testing.assert_array_equal(np.interp(np.arange(len(best)) + 1.5, times, values), best)


def test_thousands_of_assets_make_a_short_table_that_still_adds_up():
    before = {f"House {k}": 1.0 for k in range(3000)} | {"School": 500.0}
    table = before_and_after("Assets", before, None)
    assert table.count("<tr>") == 9 and "School" in table
    assert sum(float(n.replace(",", "")) for n in re.findall(r"<td>([\d,.]+)<", table)) == 3500
