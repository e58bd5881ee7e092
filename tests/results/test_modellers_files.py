"""The files that a modeller opens in a GIS or a spreadsheet."""

import json

import numpy as np
import pyproj
import pytest
import rasterio
from shapely.geometry import shape

from ofmp_core import load_design
from tests.results.helpers import banked_brook, on_brook, rows_in, summary_in


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("brook")
    banked_brook().save(folder)
    return folder


def test_speed_level_and_hazard_agree_with_the_depth(out):
    maps = {}
    for name, unit in {"depth": "m", "speed": "m/s", "level": "m", "hazard": "m2/s"}.items():
        with rasterio.open(out / f"max_{name}.tif") as raster:
            assert (raster.units, raster.crs.to_epsg()) == ((unit,), 27700)
            maps[name] = raster.read(1)
    wet, terrain = maps["depth"] > 0.01, banked_brook().scenario.terrain
    assert maps["level"][wet] == pytest.approx((terrain + maps["depth"])[wet], abs=1e-5)
    assert np.isnan(maps["level"][:, 21:]).all()  # behind the bank
    assert 0.5 < maps["speed"].max() < 5 and maps["hazard"][wet].min() > 0
    assert (maps["hazard"] <= maps["depth"] * maps["speed"] + 1e-6).all()


def test_the_gauges_read_the_flood_without_and_with_the_design(out):
    last = {row["gauge"]: row for row in rows_in(out / "gauges.csv")}
    ford, weir = last["Ford"], last["Weir"]
    assert (ford["quantity"], weir["quantity"], float(weir["time"])) == ("level", "discharge", 120)
    assert float(weir["before"]) == pytest.approx(4, rel=0.05)  # all that comes in
    assert 0 < float(weir["after"]) < 4  # the pond behind the bank is still filling
    ground = 10 - 0.55 + 0.03
    assert float(ford["after"]) == pytest.approx(ground, abs=1e-4)
    assert float(ford["before"]) > ground + 0.1


def test_each_asset_has_its_depth_and_arrival_before_and_after(out):
    mill, barn, folly = rows_in(out / "assets.csv")
    assert [row["fate"] for row in (mill, barn, folly)] == ["saved", "worse off", "never wet"]
    with rasterio.open(out / "baseline_max_depth.tif") as raster:
        assert float(mill["depth_before"]) == pytest.approx(raster.read(1)[8:12, 30:33].max())
    with rasterio.open(out / "arrival_time.tif") as raster:
        assert float(barn["arrival_after"]) == np.nanmin(raster.read(1)[15:17, 13:16])
    assert 10 < float(mill["arrival_before"]) < 120
    assert (float(mill["depth_after"]), mill["arrival_after"]) == (0, "")


def test_the_assets_as_geojson_lie_where_they_stand_and_keep_their_names(out):
    mill = json.loads((out / "assets.geojson").read_text("utf-8"))["features"][0]
    centre = shape(mill["geometry"]).centroid
    to_grid = pyproj.Transformer.from_crs(4326, 27700, always_xy=True)
    assert to_grid.transform(centre.x, centre.y) == pytest.approx(on_brook(63, 20), abs=0.05)
    row, found = rows_in(out / "assets.csv")[0], mill["properties"]
    assert (found["name"], found["arrival_after"]) == ("Mill;=1+1;", None)
    assert found["depth_before"] == float(row["depth_before"])


def test_the_ledger_holds_what_soaked_away(out):
    volumes = summary_in(out)["volumes"]
    everywhere_always = 0.036 / 3600 * 120 * 40 * 40  # on the bank's wet side
    assert 0.3 * everywhere_always < volumes["infiltration"] < everywhere_always
    gone = volumes["outflow"] + volumes["infiltration"] + volumes["final"]
    assert gone == pytest.approx(4 * 115, rel=1e-5)


def test_outflow_is_told_by_edge_and_a_new_one_is_warned_of(out):
    summary = summary_in(out)
    before, after = summary["baseline_outflow"], summary["outflow"]
    assert before["by_edge"]["north"] == after["by_edge"]["east"] == 0
    assert sum(after["by_edge"].values()) == pytest.approx(summary["volumes"]["outflow"])
    assert 4 > before["peak"] > 3.5 > after["peak"] > 0
    assert {new["side"] for new in summary["new_outflows"]} == {"north", "south"}
    assert any("north edge" in warning for warning in summary["warnings"])


def test_the_bill_adds_up_to_the_cost_of_the_design_as_exported(out):
    scenario, cost = banked_brook().scenario, summary_in(out)["cost"]
    assert cost == pytest.approx(42 * 1000 + 2000 * (42 * 1.4 - 0.03 * 21**2), rel=0.005)
    assert sum(float(row["cost"]) for row in rows_in(out / "bill.csv")) == pytest.approx(cost)
    exported = load_design(out / "design.geojson", scenario)
    assert exported.cost(scenario) == pytest.approx(cost, rel=1e-6)


def test_a_scenarios_own_files_are_not_written_over(tmp_path, monkeypatch):
    monkeypatch.setattr("ofmp_core.files.results.contents._report", lambda _: b"")
    (tmp_path / "assets.geojson").write_text("mine")
    for _ in range(2):
        banked_brook().save(tmp_path)
        assert (tmp_path / "assets.geojson").read_text() == "mine"
        assert "result_assets.geojson" in summary_in(tmp_path)["files"]
