import csv
import socket
from pathlib import Path

import numpy as np
import pytest
import rasterio
from playwright.sync_api import expect

from ofmp_core import evaluate, load_design, load_run, load_scenario
from tests.dashboard.helpers import button, choose_scenario, export, fill, running

pytestmark = pytest.mark.browser


def test_every_export_holds_the_run_on_screen_and_the_run_opens_again(visit, serve, tmp_path):
    page = visit()
    choose_scenario(page, "Village")
    fill(page, "Budget (s)", 2)
    button(page, "Start").click()
    expect(page.locator(".source")).to_contain_text("finished")
    headline, source = (page.locator(part).inner_text() for part in (".headline h2", ".source"))

    saved = export(page, "Run, to open again", tmp_path)
    run = load_run(saved)
    assert f"{run.simulations:,} simulations" in source
    scenario = load_scenario(export(page, "Scenario", tmp_path))
    design = load_design(export(page, "Design", tmp_path), scenario)
    assert evaluate(scenario, design).objective == pytest.approx(run.objective)
    for item, outcome in (("Depth with measures", run.outcome), ("Depth without", run.baseline)):
        with rasterio.open(export(page, item, tmp_path)) as raster:
            np.testing.assert_array_equal(raster.read(1), outcome.max_depth)
    with export(page, "History", tmp_path).open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == len(run.history)
    page.goto(export(page, "Report", tmp_path).as_uri())
    expect(page.locator("body")).to_contain_text(headline.removeprefix("▼ "))

    visit(serve(saved))
    expect(page.locator(".headline h2")).to_have_text(headline)
    expect(page.locator(".source")).to_have_text(source)
    expect(page.locator(".measure")).to_have_count(len(design))


def test_panel_serve_works_from_the_checkout(visit):
    with socket.create_server(("localhost", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["-m", "panel", "serve", "dashboard", "--address", "localhost", "--port", port]
    checkout = Path(__file__).parents[2]
    with running(command, r"http://localhost:\d+/dashboard", cwd=checkout) as (_, address):
        page = visit(address)
        button(page, "Start").click()
        expect(page.locator(".headline h2")).to_contain_text("% less")
        page.goto("about:blank")
