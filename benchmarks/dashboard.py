"""How the dashboard feels, measured in real Chromium on the machine that serves it."""

import re
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import shapely
from playwright.sync_api import Browser, Page, expect, sync_playwright

from benchmarks.reporting import machine, print_table
from ofmp_core import Asset, Damage, Inflow, Scenario, Series, save_scenario
from tests.dashboard.helpers import (
    PATIENCE,
    button,
    dashboard_server,
    fill,
    search_for,
    wait_for_map,
)

Row = tuple[str, str]
SCREEN: Any = {"width": 1366, "height": 768}
VISITORS, VISITS = 10, 32
LOADS, SLIDES = 4, 12
PLAN_SIMULATIONS = 8
SESSION_LIFE = 23  # s for which the server keeps a closed page

# These run in the page, so that the time to drive the browser is left out.
_ANSWER = """([button, watched]) => new Promise((resolve) => {
  const start = performance.now()
  const observer = new MutationObserver(() => {
    observer.disconnect()
    requestAnimationFrame(() => resolve(performance.now() - start))
  })
  observer.observe(watched, {childList: true, attributes: true})
  button.click()
})"""
# To the frame after the last change to the water or the headline. Null if the scheme is the same.
_SLIDE = """(slider, [stop, water, headline]) => new Promise((resolve) => {
  const cost = () => headline.querySelector("h2 b:last-of-type")?.textContent
  const shown = () => water.getAttribute("href") + cost()
  const start = performance.now()
  let before = shown(), taken = null
  const observer = new MutationObserver(() => {
    if (before === shown()) return
    before = shown()
    requestAnimationFrame(() => setTimeout(() => { taken = performance.now() - start }))
  })
  for (const part of [water, headline]) observer.observe(part, {childList: true, attributes: true})
  slider.value = stop
  slider.dispatchEvent(new Event("input"))
  setTimeout(() => { observer.disconnect(); resolve(taken) }, 1000)
})"""
_ZOOM = """async (surface) => {
  const {x, y, width, height} = surface.getBoundingClientRect(), times = []
  const at = {clientX: x + width / 2, clientY: y + height / 2, cancelable: true}
  for (let k = 0; k < 120; k++) {
    times.push(await new Promise(requestAnimationFrame))
    surface.dispatchEvent(new WheelEvent("wheel", {...at, deltaY: k < 60 ? -15 : 15}))
  }
  return times.slice(1).map((time, k) => time - times[k])
}"""
_LOG_CHANGES = """([water, measures]) => {
  window.drawn = []
  const note = () => drawn.push([Date.now() / 1000, measures.innerHTML])
  new MutationObserver(() => requestAnimationFrame(note))
    .observe(water, {attributeFilter: ["href"]})
}"""
# The server as `ofmp dashboard` runs it, but printing when a search first holds each design.
_TELLTALE = """
import threading, time
from ofmp_core import Search
from ofmp_dashboard.map.paths import Frame
start = Search.__init__
def watched(search, scenario, *arguments, **options):
    start(search, scenario, *arguments, **options)
    def watch(seen=()):
        while (progress := search.progress).state in ("preparing", "running"):
            if progress.run and progress.run.design != seen:
                seen = progress.run.design
                cells = "|".join(Frame(scenario.grid).cells(measure) for measure in seen)
                print("found", time.time(), cells, sep=";")
            time.sleep(0.01)
    threading.Thread(target=watch, daemon=True).start()
Search.__init__ = watched
"""


def visit(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport=SCREEN)
    page.set_default_timeout(PATIENCE)
    page.goto(url)
    wait_for_map(page)
    return page


def search(page: Page) -> None:
    fill(page, "Time (s)", 3600)
    button(page, "Start").click()


def simulations(page: Page) -> int:
    found = re.search(r"([\d,]+) simulation", page.locator(".source").inner_text())
    return int(found.group(1).replace(",", "")) if found else 0


def answer(page: Page, name: str, watched: str) -> float:
    """Milliseconds from a click to the frame in which the server's answer shows."""
    handles = [button(page, name).element_handle(), page.locator(watched).element_handle()]
    return page.evaluate(_ANSWER, handles)


def view_changes(page: Page, count: int, watched: str = ".legend") -> list[float]:
    times = []
    for k in range(count):
        times.append(answer(page, ("Difference", "With measures")[k % 2], watched))
        page.wait_for_timeout(200)
    return times


def milliseconds(what: str, times: list[float]) -> Row:
    high = float(np.percentile(times, 90))
    return what, f"median {statistics.median(times):.0f} ms, 90th percentile {high:.0f} ms"


def first_maps(browser: Browser, url: str) -> list[float]:
    """The first visit waits for the server's own start, and is left out."""
    with visit(browser, url) as page:
        page.wait_for_timeout(3000)
    loads = []
    for _ in range(LOADS):
        start = time.perf_counter()
        page = visit(browser, url)
        loads.append(1000 * (time.perf_counter() - start))
        page.close()
    return loads


def one_visitor(browser: Browser) -> Iterator[Row]:
    with dashboard_server("village", prelude=_TELLTALE) as (server, url):
        yield milliseconds("First map, empty browser cache", first_maps(browser, url))

        page = visit(browser, url)
        watched = [page.locator(part).element_handle() for part in ("image.water", ".measures")]
        page.evaluate(_LOG_CHANGES, watched)
        search(page)
        page.wait_for_timeout(10_000)
        drawn = page.evaluate("drawn")
        yield milliseconds("A better design is on the map", lags(server.output, drawn))
        yield milliseconds("A control answers during a search", view_changes(page, 20))
        start = time.perf_counter()
        button(page, "Stop").click()
        while "stopped" not in page.locator(".source").inner_text():  # wait_for polls too seldom
            page.wait_for_timeout(10)
        taken = time.perf_counter() - start
        yield "Stop", f"{1000 * taken:.0f} ms"
        page.close()


def lags(output: list[str], drawn: list[tuple[float, str]]) -> list[float]:
    """From when each design was found until the map showed its flood, or that of a later one."""
    found = [line.strip().split(";")[1:] for line in output if line.startswith("found;")]
    shown = [
        (when, "|".join(re.findall(r'class="cells" d="([^"]*)"', markup))) for when, markup in drawn
    ]
    result = []
    for k, (text, _) in enumerate(found):
        since, later = float(text), {cells for _, cells in found[k:]}
        times = [when for when, cells in shown if when >= since and cells in later]
        if times or since < shown[-1][0]:
            result.append(1000 * (min(times, default=np.inf) - since))
    return result


def slides(page: Page) -> list[float]:
    """Plan, and then lower the budget stop by stop, timing those that change the scheme."""
    search_for(page, PLAN_SIMULATIONS)
    page.locator(".source", has_text="finished").wait_for()
    slider, times = page.get_by_label("Budget slider"), []
    parts = [
        page.locator(part).element_handle() for part in ("image.water", ".card:has(.headline)")
    ]
    for stop in reversed(range(int(slider.input_value()))):
        if (taken := slider.evaluate(_SLIDE, [stop, *parts])) is not None:
            times.append(taken)
        if len(times) == SLIDES:
            break
    return times


def river_town(browser: Browser) -> Iterator[Row]:
    with dashboard_server() as (_, url):
        yield milliseconds("River town: first map", first_maps(browser, url))
        with visit(browser, url) as page:
            yield milliseconds("River town: the slider's scheme is drawn", slides(page))


def many_buildings(browser: Browser) -> Iterator[Row]:
    """A made-up town of 100 × 100 houses, on both banks of a straight river."""
    x, y = np.meshgrid(np.arange(10, 3000, 20), np.arange(1990, 0, -20))
    terrain = 20 - 0.001 * x + (abs(y - 1000) / 400) ** 1.6 - 2 * np.exp(-(((y - 1000) / 35) ** 2))
    norths = np.r_[1000 - 90 - 16 * np.arange(50), 1080 + 16 * np.arange(50)]
    west, south = (a.ravel() for a in np.meshgrid(500 + 21 * np.arange(100), norths))
    plots = shapely.box(west, south, west + 12, south + 10)
    scenario = Scenario(
        terrain,
        3600,
        cell_size=20,
        inflows=[Inflow((50, 1010), Series([0, 900, 2400, 3600], [30, 600, 600, 0]))],
        boundary={"west": "closed"},
        assets=[Asset(f"House {k + 1}", plot) for k, plot in enumerate(plots)],
        damage=Damage(),
    )
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, folder)
        path, what = Path(folder) / "scenario.toml", "10,000 buildings: "
        with dashboard_server(path) as (_, url), visit(browser, url) as page:
            yield milliseconds(what + "the slider's scheme is drawn", slides(page))
            frames = page.locator(".surface").evaluate(_ZOOM)
            yield milliseconds(what + "a frame while zooming", frames)


def million_cells(browser: Browser) -> Iterator[Row]:
    rows, columns = np.indices((1000, 1000))
    terrain = np.sin(rows / 23) + np.cos(columns / 31) + 0.3 * np.sin(rows * columns / 900)
    house = Asset("House", shapely.box(480, 480, 520, 520))
    scenario = Scenario(terrain, 0.2, initial_depth=np.maximum(-terrain, 0), assets=[house])
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, folder)
        with dashboard_server(Path(folder) / "scenario.toml") as (_, url):
            page = visit(browser, url)
            sent, shown = page.locator("image.water").evaluate(
                """async (water) => {
                  const picture = new Image(), box = water.getBoundingClientRect()
                  picture.src = water.getAttribute("href")
                  await picture.decode()
                  return [picture.width * picture.height, Math.round(box.width * box.height)]
                }"""
            )
            what = "A million cells: pixels sent"
            yield what, f"{sent:,} for {shown:,} shown"
            times = view_changes(page, 10, "image.water")
            yield milliseconds("A million cells: another view is drawn", times)
            page.close()


def room(browser: Browser) -> Iterator[Row]:
    with dashboard_server("village") as (server, url):
        process = psutil.Process(server.pid)
        with ExitStack() as stack:
            pages = [stack.enter_context(visit(browser, url)) for _ in range(VISITORS)]
            for seed, page in enumerate(pages, 1):
                button(page, "More settings").click()
                fill(page, "Seed", seed)
            for page in pages:
                search(page)
            expect(pages[-1].locator(".source")).to_contain_text("searching", timeout=PATIENCE)
            pages[0].locator(".measure").first.wait_for()  # or there is no difference to show
            before = [simulations(page) for page in pages]
            times = view_changes(pages[0], 20)
            pages[0].wait_for_timeout(5000)
            done = [simulations(page) - count for page, count in zip(pages, before, strict=True)]
            own = sum(
                f"seed {seed} ·" in page.locator(".source").inner_text()
                and page.locator(".runs button").count() == 1
                for seed, page in enumerate(pages, 1)
            )
        yield "Ten searches: simulations", f"{min(done)} to {max(done)} each"
        yield "Ten searches: see only their own", f"{own} of {VISITORS}"
        yield milliseconds("Ten searches: a control answers", times)
        taken = wait_until_idle(process)
        yield "Abandoned searches end", f"after {taken:.0f} s"

        memory, context = [], browser.new_context(viewport=SCREEN)
        for count in range(1, VISITS + 1):
            with context.new_page() as page:
                page.goto(url)
                wait_for_map(page)
                fill(page, "Time (s)", 1)
                button(page, "Start").click()
                page.locator(".measure").first.wait_for()
            if count in (VISITS // 2, VISITS):
                time.sleep(SESSION_LIFE)
                memory.append(process.memory_info().rss / 1e6)
        figure = f"{memory[0]:.0f} MB after {VISITS // 2}, {memory[1]:.0f} MB after {VISITS}"
        yield "Memory by visits", figure


def wait_until_idle(process: psutil.Process) -> float:
    start = time.perf_counter()
    while process.cpu_percent(interval=1) > 10 and time.perf_counter() - start < 60:
        continue
    return time.perf_counter() - start


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("This needs Chromium on the PATH.")
    parts = {
        part.__name__: part
        for part in (one_visitor, river_town, many_buildings, million_cells, room)
    }
    print(machine(), end="\n\n")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        rows = (row for name in sys.argv[1:] or parts for row in parts[name](browser))
        print_table(("What", "Measured"), rows)


if __name__ == "__main__":
    main()
