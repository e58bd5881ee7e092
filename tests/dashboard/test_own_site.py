import json
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from affine import Affine
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.pen import ASSETS, WATER, Pen
from playwright.sync_api import expect

from ofmp_core import InputError, Wall, limits, load_scenario, optimize, save_design, save_scenario
from tests.dashboard.helpers import button, drag, fill, on_map, wait_for_map
from tests.files.sites import (
    CRS,
    FARM,
    GROUND,
    MILL,
    NORTH,
    SOUTH,
    TRANSFORM,
    WEST,
    ascii_grid,
    centres,
    write_geojson,
    write_tiff,
    write_zip,
)
from tests.files.test_scenario_file import contents

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1" / "scenario"
PROJECTION = pyproj.CRS(CRS).to_wkt("WKT1_ESRI")
TYPED = "Time (min); Flow (l/s)\n0; 0\n1; 8000,0\n2; 0"
SOURCE = (WEST + 205, NORTH - 45)


def settled(draft):
    while draft.tasks.busy:
        time.sleep(0.002)
        draft.tick()
    assert draft.tasks.error == ""
    return draft.assembled and draft.assembled.scenario


def upload(draft, slot, name, content=None):
    if content is None:
        name, content = name.name, name.read_bytes()
    content = content.encode() if isinstance(content, str) else content
    draft.uploads.write(slot, name, content[:9], first=True, last=False)
    draft.uploads.write(slot, name, content[9:], first=False, last=True)
    draft.read(slot)
    return settled(draft)


@pytest.fixture
def draft():
    draft = Draft()
    upload(draft, "terrain", "Valley.asc", ascii_grid())
    yield draft
    draft.close()


def draw(draft, step, *points, **choices):
    pen = Pen(draft)
    pen.param.update(step=step, **choices)
    pen.draw(points)
    return settled(draft)


def test_assets_that_came_before_the_projection_are_read_when_it_comes(draft, tmp_path):
    write_geojson(tmp_path / "a.geojson", [(MILL, {"name": "Mill"})])
    upload(draft, "assets", tmp_path / "a.geojson")
    assert "The terrain has no CRS" in str(draft.problems["assets"])
    (mill,) = upload(draft, "terrain", "Valley.prj", PROJECTION).assets
    assert mill.geometry.hausdorff_distance(MILL) < 0.02
    assert draft.problems == {}


def test_a_crs_can_be_typed_instead(draft, tmp_path):
    write_geojson(tmp_path / "a.geojson", [(MILL, {})])
    upload(draft, "assets", tmp_path / "a.geojson")
    draft.crs = "27700"
    assert settled(draft).assets[0].geometry.hausdorff_distance(MILL) < 0.02


def test_a_crop_loses_nothing(draft, tmp_path):
    write_geojson(tmp_path / "a.geojson", [(MILL, {}), (FARM, {})], CRS)
    cropped = draw(draft, "1 Terrain", (WEST + 201, SOUTH + 9), (WEST + 9, NORTH))
    assert cropped.grid.bounds == (WEST, SOUTH, WEST + 210, NORTH)
    scenario = upload(draft, "assets", tmp_path / "a.geojson")
    assert len(scenario.assets) == 1
    assert "Off the terrain, and left out: 1 asset." in draft.assembled.check.warnings
    draft.crop = None
    assert len(settled(draft).assets) == 2


def test_a_new_upload_replaces_the_last_and_keeps_what_was_drawn(draft, tmp_path):
    draw(draft, ASSETS, (WEST, SOUTH), (WEST + 30, SOUTH), (WEST, SOUTH + 20))
    for shape in (MILL, FARM):
        write_geojson(tmp_path / "a.geojson", [(shape, {})], CRS)
        scenario = upload(draft, "assets", tmp_path / "a.geojson")
    areas = {asset.name: asset.geometry.area for asset in scenario.assets}
    assert areas == {"Asset 1": 300, "Asset 1 (2)": 800}


def test_zones_and_existing_measures_are_drawn_or_uploaded(draft, tmp_path):
    draw(draft, ASSETS, (WEST, SOUTH), (WEST + 30, SOUTH + 20), drawing="no_build")
    ends = (WEST + 100, SOUTH + 140), (WEST + 130, SOUTH + 100)
    scenario = draw(draft, ASSETS, *ends, drawing="wall", sizes={"wall": {"height": 4}})
    (wall,) = scenario.existing
    assert (wall.length, wall.height) == (50, 4)
    assert wall.polygon.buffer(1e-6).contains(shapely.LineString(ends))

    other = Wall(WEST + 300, SOUTH + 50, 10, 40, 2, 1)
    save_design([other], scenario, tmp_path / "d.geojson")
    upload(draft, "existing", tmp_path / "d.geojson")
    write_geojson(tmp_path / "z.geojson", [(MILL, {})], CRS)
    scenario = upload(draft, "no_build", tmp_path / "z.geojson")
    assert scenario.existing == (wall, other)
    assert [zone.area for zone in scenario.no_build] == [600, 1200]


def test_inflows(draft):
    assert "where the water enters" in draft.missing
    draw(draft, WATER, SOURCE)
    assert "hydrograph" in draft.missing
    draft.type_hydrograph(TYPED)
    assert (settled(draft).duration, draft.missing) == (240, "")
    draft.add_inlet()
    upload(draft, "hydrograph", "h.csv", "t_s,q_m3s\n0,1\n600,1")
    scenario = draw(draft, WATER, (WEST, NORTH), (WEST + 50, NORTH))
    inflows = [(i.where.length, i.hydrograph.total(600)) for i in scenario.inflows]
    assert inflows == [(0, 480), (50, 600)]
    draft.remove_inlet()
    assert draft.contents.inlets[draft.inlet].text == TYPED


def test_a_mistake_keeps_the_work_and_holds_back_the_hand_over(draft):
    draw(draft, WATER, SOURCE)
    draft.type_hydrograph(TYPED)
    opened = []
    draft.crop = (WEST, SOUTH, WEST + 100, SOUTH + 100)
    draft.when_ready(opened.append)
    settled(draft)
    assert "Inflow 1 at" in str(draft.problems["scenario"])
    assert opened == []
    draft.crop = None
    draft.when_ready(opened.append)
    assert [settled(draft)] == opened
    upload(draft, "terrain", "broken.tif", b"II*\0 cut short")
    assert "broken.tif is cut short" in str(draft.problems["ground"])
    assert draft.assembled.scenario is opened[0]
    draft.give_up("terrain")
    draft.cell_size = 0.001
    settled(draft)
    assert "the limit is" in str(draft.problems["ground"])
    draft.give_up("ground")
    assert (draft.cell_size, draft.problems) == (None, {})
    assert contents(settled(draft)) == contents(opened[0])


def test_questions_about_a_terrain_are_settled_in_turn(tmp_path):
    transform = Affine(1.5e-4, 0, -0.8, 0, -0.9e-4, 54)
    write_tiff(tmp_path / "t.tif", np.where(GROUND > 115, -9999, GROUND), transform, crs=None)
    draft = Draft()
    upload(draft, "terrain", tmp_path / "t.tif")
    with pytest.raises(InputError, match="not one that PROJ knows"):
        draft.settle("ground", "EPSG:99999")
    for option, answer in (("crs", "4326"), ("nodata", "-9999")):
        assert draft.problems["ground"].option == option
        draft.settle("ground", answer)
        scenario = settled(draft)
    assert np.isnan(scenario.terrain).any()
    assert scenario.grid.dx == pytest.approx(10, rel=0.05)

    west, south = scenario.origin
    drawn = draw(draft, ASSETS, (west + 50, south + 50), (west + 90, south + 90)).assets
    cropped = draw(draft, "1 Terrain", (west + 20, south + 20), (west + 220, south + 120))
    assert cropped.assets == drawn
    assert cropped.grid.bounds == pytest.approx(
        (west + 20, south + 20, west + 220, south + 120), abs=15
    )


def test_an_answer_does_not_outlive_its_file(tmp_path):
    draft, transform = Draft(), Affine(1e-4, 0, -0.8, 0, -1e-4, 54)
    upload(draft, "terrain", tmp_path / write_tiff(tmp_path / "a.tif", GROUND, transform, None))
    draft.settle("ground", "EPSG:4326")
    settled(draft)
    assert upload(draft, "terrain", tmp_path / write_tiff(tmp_path / "b.tif")).crs is not None
    assert (draft.problems, draft.assembled.scenario.origin) == ({}, (WEST, SOUTH))


def test_a_question_inside_a_zip_is_settled(tmp_path):
    inflow = f'[[inflow]]\nx = {WEST}\ny = {SOUTH}\nhydrograph = "h.csv"'
    text = f'terrain = "t.asc"\nduration = 9\n{inflow}'
    files = {"scenario.toml": text, "t.asc": ascii_grid(), "h.csv": "t_s;q_m3s\n0;0\n9;1,250"}
    draft = Draft()
    upload(draft, "terrain", write_zip(tmp_path / "Ours.zip", files))
    draft.settle("terrain", ",")
    scenario = settled(draft)
    assert (scenario.name, scenario.inflows[0].hydrograph.values[1]) == ("Ours", 1.25)


def test_editing_changes_only_what_is_edited(tmp_path):
    original = load_scenario(FORMAT_1)
    assert contents(settled(Draft(original))) == contents(original)
    save_scenario(original, tmp_path / "s.zip")
    draft = Draft()
    assert contents(upload(draft, "terrain", tmp_path / "s.zip")) == contents(original)
    draft.cell_size = 20
    coarse = settled(draft)
    assert (coarse.grid.shape, list(coarse.cases)) == ((2, 4), ["Common", "Rare"])


def test_a_large_terrain_starts_on_larger_cells_until_it_is_cropped(tmp_path):
    write_tiff(tmp_path / "t.tif", np.ones((600, 600), "float32"), Affine(1, 0, WEST, 0, -1, NORTH))
    draft = Draft()
    assert upload(draft, "terrain", tmp_path / "t.tif").cell_size == (2, 2)
    assert draw(draft, "1 Terrain", (WEST, NORTH), (WEST + 90, NORTH - 90)).cell_size == (1, 1)


def test_a_saved_run_opens(tmp_path):
    run = optimize(load_scenario("one-house"), walls=1, simulations=2)
    run.save(tmp_path / "run.ofmp")
    draft = Draft()
    upload(draft, "terrain", tmp_path / "run.ofmp")
    assert draft.run.design == run.design


def test_uploads_stay_in_their_folder_and_within_the_limit(draft, tmp_path, monkeypatch):
    (tmp_path / "secret.asc").write_text(ascii_grid())
    upload(draft, "terrain", "../../s.toml", f"duration = 1\nterrain = '{tmp_path}/secret.asc'")
    assert draft.uploads.main_file("terrain").parent == draft.uploads.folder("terrain")
    assert "outside the scenario's own folder" in str(draft.problems["terrain"])
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 20)
    with pytest.raises(InputError, match="the limit is"):
        upload(draft, "assets", "big.gpkg", "x" * 21)
    assert draft.uploads.main_file("assets") is None


def drop(page, slot, *paths):
    page.locator(f".drop-{slot} input[type=file]").set_input_files(paths)


def point(page, across, down):
    return on_map(page, across, down, ".drawing image.ground")


@pytest.mark.browser
def test_from_an_engineers_files_to_a_design(visit, tmp_path):
    x, y = centres(TRANSFORM, *GROUND.shape)
    valley = np.round((y - SOUTH) * 0.01 + np.abs(x - SOURCE[0]) * 0.004, 3)
    valley[0, 0] = -9999
    (tmp_path / "Vallée 1.asc").write_text(ascii_grid(valley))
    (tmp_path / "Vallée 1.prj").write_text(PROJECTION)
    name = '<img src=x onerror="throw 1">'
    house = shapely.box(WEST + 190, SOUTH + 60, WEST + 220, SOUTH + 80)
    write_geojson(tmp_path / "assets.geojson", [(house, {"NAME": name})])
    page = visit()

    def shows(text):
        expect(page.locator(".own-site").get_by_text(text).first).to_be_visible()

    button(page, "Open your own…").click()
    drop(page, "terrain", tmp_path / "Vallée 1.asc", tmp_path / "Vallée 1.prj")
    button(page, "Treat -9999 as missing").click()
    shows("British National Grid")
    shows("of flood takes")
    shows("Drag a box to crop")
    expect(page.locator(".drawing .world")).to_have_attribute("transform", re.compile("scale"))
    drag(page, point(page, 0.11, 0.01), point(page, 0.89, 0.99))
    shows("32 × 30 cells")
    fill(page, "Cell size (m)", 20)
    shows("16 × 15 cells")

    button(page, "Next: assets").click()
    drop(page, "assets", tmp_path / "assets.geojson")
    shows(f"Asset {name}")
    shows("Drag a box around an asset")
    expect(page.locator(".drawing .labels")).to_contain_text(name[:8])
    cropped = str(1000 * 15 / 16)
    expect(page.locator(".drawing image.ground")).to_have_attribute("height", cropped)
    for corner in [(0.1, 0.8), (0.2, 0.8), (0.2, 0.9), (0.1, 0.8)]:
        page.mouse.click(*point(page, *corner))
    expect(page.get_by_label("Name", exact=True)).to_have_value("Asset 2")
    fill(page, "Name", "Barn")
    shows("Asset Barn")

    button(page, "Next: water").click()
    shows("Click where the water enters, or drag")
    page.mouse.click(*point(page, 0.52, 0.1))
    fill(page, "Hydrograph", "0 0\n60 8\n30 0")
    shows("line 3: time runs backwards")
    fill(page, "Hydrograph", TYPED)
    shows("480 m³ in 120 s")
    fill(page, "Duration (s)", 900)
    button(page, "Preview the flood").click()
    shows("The flood reaches 1 of 2 assets")
    verdict = page.get_by_text("The flood reaches").inner_text()

    with page.expect_download() as download:
        button(page, "Download scenario").click()
    download.value.save_as(tmp_path / "site.zip")
    command = [
        "-c",
        "from ofmp_core.cli import main; main()",
        "simulate",
        "site.zip",
        "--out",
        "out",
    ]
    subprocess.run([sys.executable, *command], cwd=tmp_path, check=True, capture_output=True)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert [asset["name"] for asset in summary["assets"]] == [name, "Barn"]
    assert summary["volumes"]["inflow"] == pytest.approx(480)
    assert summary["objective"] == pytest.approx(float(verdict.split()[-2]), rel=0.01)

    button(page, "Go on to optimise").click()
    expect(page.get_by_label("Scenario")).to_have_value("Vallée 1")
    wait_for_map(page)
    button(page, "Start").click()
    expect(page.get_by_text("less water on assets").first).to_be_visible()
    button(page, "Stop").dispatch_event("click")  # unless it has finished by itself


@pytest.mark.browser
def test_a_built_in_is_edited_after_a_wrong_file(visit, tmp_path):
    (tmp_path / "notes.tif").write_text("<b>not a raster</b>")
    page = visit()
    button(page, "Site").click()
    button(page, "Edit this site…").click()
    expect(page.get_by_label("Site name")).to_have_value("One house")
    fill(page, "Site name", "Ours")
    drop(page, "terrain", tmp_path / "notes.tif")
    expect(page.get_by_text("notes.tif is neither a GeoTIFF")).to_be_visible()
    button(page, "Dismiss").click()
    expect(page.get_by_text("Ready to optimise.")).to_be_visible()
    button(page, "Go on to optimise").click()
    expect(page.get_by_label("Scenario")).to_have_value("Ours")
