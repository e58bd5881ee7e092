import re

import pytest
from playwright.sync_api import expect

from ofmp_core import evaluate, load_design, load_scenario
from ofmp_core.views.wording import change
from tests.dashboard.helpers import (
    box_of,
    button,
    centre,
    choose_scenario,
    drag,
    export,
    on_map,
    wait_for_map,
)

pytestmark = pytest.mark.browser


def open_editor(page):
    choose_scenario(page, "Village")
    button(page, "Your design").click()
    expect(page.locator(".surface.editing")).to_be_visible()


def edited(page, act, described):
    """Does something to the design, and waits for its flood."""
    before = page.locator("image.water").get_attribute("href")
    act()
    expect(page.locator("image.water")).not_to_have_attribute("href", before)
    expect(page.locator(".source")).to_have_text(re.compile(f"Your design: {described}$"))


def test_place_move_turn_delete_compare_and_improve(visit, tmp_path):
    page, village = visit(), load_scenario("village")
    open_editor(page)

    first, second = on_map(page, 0.45, 0.25), on_map(page, 0.46, 0.5)
    edited(page, lambda: page.mouse.click(*first), "1 wall")
    edited(page, lambda: drag(page, first, second), "1 wall")
    handle = centre(button(page, "Drag to turn"))
    edited(page, lambda: drag(page, handle, (second[0] + 30, second[1] + 30 * 3**0.5)), "1 wall")

    x, y = village.asset("Cottages").geometry.centroid.coords[0]
    page.mouse.click(*on_map(page, x / 64, 1 - y / 64))
    expect(page.locator(".source")).to_have_text("Wall 2 stands on 'Cottages'.")
    expect(page.locator(".measure.refused")).to_have_count(1)
    expect(button(page, "Improve my design")).to_be_disabled()
    edited(page, button(page, "Delete").click, "1 wall")
    button(page, "Planting").click()
    edited(page, lambda: page.mouse.click(*on_map(page, 0.25, 0.45)), "1 wall and 1 planting")

    design = load_design(export(page, "Design", tmp_path), village)
    wall = design[0]
    assert (wall.x, wall.y) == pytest.approx((0.46 * 64, 32), abs=0.3)
    assert wall.angle == pytest.approx(60, abs=3)
    mine = evaluate(village, design).objective
    you, optimiser = page.locator(".scores > div").all()
    expect(you).to_contain_text(change(evaluate(village).objective, mine))

    button(page, "Improve my design").click()
    expect(page.locator(".source")).to_contain_text("1 wall and 1 planting · guided")
    expect(optimiser).to_contain_text("★")
    button(page, "Stop").click()
    expect(page.locator(".source")).to_contain_text(re.compile("from your design.*stopped"))
    better = load_design(export(page, "Design", tmp_path), village)
    assert evaluate(village, better).objective < mine


def test_by_touch(new_page, url):
    page = new_page(viewport={"width": 820, "height": 1180}, has_touch=True, is_mobile=True)
    page.goto(url)
    wait_for_map(page)
    open_editor(page)
    screen = page.context.new_cdp_session(page)

    def swipe(*fingers):
        def send(kind, points):
            touches = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(points)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

        send("touchStart", [start for start, _ in fingers])
        send("touchMove", [end for _, end in fingers])
        send("touchEnd", [])

    first, second = on_map(page, 0.2, 0.5), on_map(page, 0.42, 0.5)
    edited(page, lambda: page.touchscreen.tap(*first), "1 wall")
    edited(page, lambda: swipe((first, second)), "1 wall")
    wall = page.locator(".measure .outline")
    assert centre(wall) == pytest.approx(second, abs=2)
    handle = centre(button(page, "Drag to turn"))
    edited(page, lambda: swipe((handle, (second[0] + 60, second[1]))), "1 wall")
    assert box_of(wall)["width"] > 2 * box_of(wall)["height"]
    page.touchscreen.tap(*centre(button(page, "Delete")))
    expect(page.locator(".source")).to_contain_text("Draw on the map")

    x, y = second
    swipe(((x - 30, y), (x - 60, y)), ((x + 30, y), (x + 60, y)))
    expect(page.locator(".stage.zoomed")).to_be_visible()
    expect(page.locator(".measure")).to_have_count(0)
