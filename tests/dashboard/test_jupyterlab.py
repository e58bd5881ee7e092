import os
import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.dashboard.helpers import PATIENCE, button, charted, fill, running, wait_for_map

pytestmark = pytest.mark.browser

CELL = """
import numpy as np, shapely
from ofmp_core import Asset, Scenario
from ofmp_dashboard import Dashboard

depth = np.zeros((48, 48))
depth[:, :14] = 2
house = Asset("House", shapely.box(30, 14, 40, 34))
Dashboard(Scenario(np.zeros((48, 48)), 40, initial_depth=depth, assets=[house]))
"""
OFFLINE_LAB = (
    "--no-browser",
    "--allow-root",
    "--ip=localhost",
    "--port=0",
    "--IdentityProvider.token=test",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
)


def test_the_embedded_dashboard_streams(page, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "embedded.ipynb")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    with running(
        ["-m", "jupyterlab", *OFFLINE_LAB],
        r"http://localhost:[1-9]\d*/",
        cwd=tmp_path,
        env=environment,
    ) as (_, address):
        page.set_viewport_size({"width": 1500, "height": 1200})
        page.goto(f"{address}lab/tree/embedded.ipynb?token=test")
        page.get_by_text(re.compile(r"\| Idle")).wait_for(timeout=PATIENCE)
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        wait_for_map(page)
        unmitigated = page.locator("image.water").get_attribute("href")

        button(page, "Count").click()
        fill(page, "Time (s)", 600)
        button(page, "Start").click()
        source = page.locator(".source")
        expect(page.locator(".headline h2")).to_contain_text("% less")
        expect(source).to_contain_text("searching…")
        expect(source).not_to_have_text(source.inner_text())
        expect(page.locator("image.water")).not_to_have_attribute("href", unmitigated)
        charted(page, "fill_alpha", len(charted(page, "fill_alpha")["fill_alpha"]) + 1)
        button(page, "Stop").click()
        expect(source).to_contain_text("stopped")
        page.goto("about:blank")
