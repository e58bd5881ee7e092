import gc
import weakref
from collections import Counter

import holoviews as hv
from ofmp_dashboard.charts.data import Hydrograph
from ofmp_dashboard.charts.elements import streamed
from ofmp_dashboard.charts.turns import GONE, REST, Turns


def test_a_room_of_charts_shares_a_fixed_part_of_the_time_evenly():
    turns, now, drawn = Turns(), 0.0, Counter()
    while now < 200:
        for chart in range(10):
            now += 0.01
            if turns.ask(chart, now):
                turns.taken(chart, now, now := now + 0.2)
                drawn[chart] += 1
    assert 0.8 / (1 + REST) < 0.2 * drawn.total() / now < 1.02 / (1 + REST)
    assert len(drawn) == 10
    assert max(drawn.values()) - min(drawn.values()) <= 1


def test_a_closed_page_does_not_hold_up_the_rest():
    turns = Turns()
    turns.ask("closed", 0)
    assert not turns.ask("open", 1)
    assert turns.ask("open", GONE + 0.1)


def test_a_chart_does_not_keep_its_page_alive():
    class Page:
        def __call__(self, x, y):
            pass

    page = Page()
    page.chart = streamed(Hydrograph(([0, 1], [0, 1])), page)
    assert isinstance(page.chart[1][()], hv.Overlay)  # which stores its options
    left = weakref.ref(page)
    del page
    gc.collect()
    assert left() is None
