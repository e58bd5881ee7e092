"""What Windows, a GIS and Excel do to results, imitated on any system."""

import csv
import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

from ofmp_core import Asset, InputError, load_run, save_scenario
from ofmp_core.cli import finish
from ofmp_core.files.results import contents
from ofmp_core.files.results.spreadsheet import csv_bytes
from tests.results.helpers import channel, summary_in

SEARCH = "optimize site.zip --walls 1 --simulations 6 --workers 1 --out out"

pytestmark = pytest.mark.usefixtures("blank_report")


def everything_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def hold_open(monkeypatch, path):
    """Windows will not rename, replace or delete a file that another program has open."""

    def guarded(real):
        def call(*paths, **keywords):
            if any(Path(other).absolute() == path for other in paths):
                raise PermissionError(errno.EACCES, "It is being used by another process")
            return real(*paths, **keywords)

        return call

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


@pytest.mark.parametrize("name", ["max_depth.tif", "assets.csv", "summary.json"])
def test_a_locked_file_neither_loses_the_search_nor_mixes_the_folder(
    ofmp, tmp_path, monkeypatch, name
):
    assert ofmp("simulate site.zip --design dam.geojson --out out").status == 0
    before = everything_in("out")
    hold_open(monkeypatch, tmp_path / "out" / name)
    done = ofmp(SEARCH)
    assert done.status == 1 and "less water on assets" in done.out
    assert name in done.err and "Close any program" in done.err and "out-2" in done.err
    assert everything_in("out") == before
    assert load_run("out-2").objective == summary_in(tmp_path / "out-2")["objective"]


def test_a_failure_half_way_through_puts_the_earlier_files_back(ofmp, tmp_path):
    assert ofmp("simulate site.zip --out out").status == 0
    (tmp_path / "out" / "history.csv").mkdir()
    before = everything_in("out")
    assert ofmp(SEARCH).status == 1
    assert everything_in("out") == before and load_run("out-2").history


def test_a_report_that_cannot_be_drawn_leaves_the_saved_run(ofmp, monkeypatch):
    monkeypatch.setattr(contents, "_report", lambda _: 1 / 0)
    done = ofmp(SEARCH)
    assert done.status == 1 and "run.ofmp instead" in done.err
    assert load_run("out-2").design


def test_a_drive_that_goes_away_during_the_search_leaves_the_results_elsewhere(
    ofmp, tmp_path, monkeypatch
):
    def unplug_then_write(result, folder, real=finish.write_results):
        (tmp_path / "drive").touch()
        return real(result, folder)

    monkeypatch.setattr(finish, "write_results", unplug_then_write)
    monkeypatch.setattr(finish, "gettempdir", lambda: tmp_path / "temporary")
    done = ofmp(SEARCH.replace("out out", "out drive/out"))
    assert done.status == 1 and load_run("temporary/out-2").design


def test_a_gis_shows_the_new_flood_when_zoomed_out(ofmp, tmp_path):
    def zoomed_out():
        with rasterio.open("out/max_depth.tif") as raster:
            return raster.read(1, out_shape=(3, 10)), raster.tags(1)

    assert ofmp("simulate site.zip --out out").status == 0
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open("out/max_depth.tif", "r+") as raster:
        raster.build_overviews([4])
    with rasterio.open("out/max_depth.tif") as raster:
        raster.stats()
    sidecars = [tmp_path / "out" / f"max_depth.tif{ending}" for ending in (".ovr", ".aux.xml")]
    assert all(path.is_file() for path in sidecars) and zoomed_out()[0][:, -1].all()
    (tmp_path / "out" / "mine.tif.ovr").write_text("mine")
    assert ofmp("simulate site.zip --design dam.geojson --out out").status == 0
    depth, statistics = zoomed_out()
    assert not statistics and not any(path.exists() for path in sidecars)
    with rasterio.open("out/max_depth.tif") as raster:
        assert np.allclose(depth[:, -1], raster.read(1)[0, -2], rtol=0.05)
    assert (tmp_path / "out" / "mine.tif.ovr").exists()


def test_an_unwritable_folder_is_refused_at_the_first_try(ofmp, tmp_path, monkeypatch):
    """On Windows `os.access` calls any folder writable, so `tempfile` tries name after name."""
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        assert len(tries) < 5, "It keeps trying."
        raise PermissionError(errno.EACCES, "Access is denied")

    (tmp_path / "out").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr("tempfile._os", type("Windows", (), vars(os) | {"name": "nt"}))
        patch.setattr("tempfile._os.open", denied)
        patch.setattr(os, "open", denied)
        with pytest.raises(InputError, match=r"Access is denied\. Choose another"):
            finish.write_results(None, tmp_path / "out")
    assert len(tries) == 1


def test_a_cp1252_pipe_gets_no_question_marks(tmp_path):
    save_scenario(channel(assets=[Asset("Łódź 河", box(32, 4, 36, 8))]), tmp_path / "site.zip")
    script = (
        "from ofmp_core.cli import main\ntry: main('simulate site.zip --out out'.split())\n"
        "finally: print('−12%, 3 × 4 m³ for €5 → ≥ 2')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    text = done.stdout.decode("cp1252")
    assert "?" not in text and "\\u0141ódz \\u6cb3" in text
    assert "-12%, 3 × 4 m³ for €5 -> >= 2" in text


@given(st.lists(st.text(";,\t\n\r\"' =+-@a1", max_size=8), min_size=1, max_size=3))
def test_no_cell_is_a_formula_whatever_excel_takes_for_the_separator(names):
    text = csv_bytes(["asset"], [[*names, "Mill;=1+1;", -1.5]]).decode()
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        cells = [cell.lstrip() for row in rows for cell in row]
        assert [c for c in cells if c.startswith(tuple("=+-@")) and c != "-1.5"] == []
