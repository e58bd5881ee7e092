"""Starting a dashboard and driving its page. The benchmark uses these too."""

import os
import re
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager

from playwright.sync_api import expect

PATIENCE = 90_000  # ms: enough for a first compilation on a busy machine


@contextmanager
def running(command, pattern, **options):
    """A process and its first line of output that matches. `output` then gathers the rest."""
    process = subprocess.Popen(
        [sys.executable, "-u", *map(str, command)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )
    process.output = []
    try:
        for line in process.stdout:
            process.output.append(line)
            if found := re.search(pattern, line):
                break
        else:
            raise RuntimeError("The server did not start:\n" + "".join(process.output))
        threading.Thread(target=process.output.extend, args=[process.stdout], daemon=True).start()
        yield process, found.group()
    finally:
        process.terminate()
        process.wait()


@contextmanager
def dashboard_server(*arguments, prelude="", port=0, store=None):
    """`ofmp dashboard`, its process and address. By default, on a free port and an empty store."""
    command = ["-c", f"{prelude}\nfrom ofmp_core.cli import main; main()", "dashboard", *arguments]
    command += ["--port", port, "--no-browser"]
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"OFMP_STORE": str(store or empty)}
        with running(command, r"http://\S+:\d+/", env=environment) as started:
            yield started


def wait_for_map(page):
    page.locator("image.water[href]:visible").wait_for(timeout=PATIENCE)


def wait_for_plot(page, earlier):
    """Returns once the convergence plot differs from an earlier screenshot of it."""
    for _ in range(100):
        if page.locator(".plot").screenshot() != earlier:
            return
        page.wait_for_timeout(200)
    raise AssertionError("The convergence plot did not change.")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def fill(page, label, value):
    field = page.get_by_label(label, exact=True)
    field.fill(str(value))
    field.press("Tab")


def choose_scenario(page, title):
    """Returns once the new site's flood is on the map."""
    before = page.locator("image.water").get_attribute("href")
    page.get_by_label("Scenario").select_option(label=title)
    expect(page.locator("image.water")).not_to_have_attribute("href", before, timeout=PATIENCE)


def box_of(locator):
    """Where something is on the screen, once it is drawn. Pictures arrive later than text."""
    for _ in range(100):
        locator.wait_for()
        if box := locator.bounding_box():  # none if it was redrawn just then
            return box
    raise AssertionError(f"{locator} does not stay on the screen.")


def on_map(page, across, down, picture="image.overview"):
    """The screen position of a point, given as shares of the map from its north-west corner."""
    box = box_of(page.locator(picture))
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def export(page, item, folder):
    """Downloads an item of the Export menu, and returns its path."""
    page.locator(".export summary").click()
    with page.expect_download() as download:
        page.locator(".export").get_by_role("button", name=item).click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path
