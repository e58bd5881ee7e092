"""Feet, depths and positions that a file states in a less usual place."""

import os
import sqlite3
import subprocess
import sys
import tomllib
from contextlib import closing

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

from ofmp_core import load_scenario, save_scenario
from ofmp_core.files.scenario.toml_file import read_toml
from tests.files.sites import (
    GROUND,
    MILL,
    NORTH,
    SOUTH,
    WEST,
    ascii_grid,
    load,
    moved,
    refusal,
    write_tiff,
)

ARCINFO = (
    "Projection UTM\nZone 18\nDatum NAD83\nZunits {}\nUnits METERS\nSpheroid GRS80\nParameters\n"
)
IN_FEET = 'LOCAL_CS["Site grid",UNIT["foot",0.3048],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'


def advised(message):
    """The first setting that a message offers."""
    return tomllib.loads("crs = " + message.split("crs = ")[1].split('"')[1].join('""'))


@pytest.mark.parametrize(
    ("unit", "size"), [("FEET", 0.3048), ("NO", 1), ("METERS", 1), ("100.0", 0.01)]
)
def test_zunits(tmp_path, unit, size):
    (tmp_path / "t.asc").write_text(ascii_grid())
    (tmp_path / "t.prj").write_text(ARCINFO.format(unit))
    scenario = load(tmp_path, terrain="t.asc")
    np.testing.assert_allclose(scenario.terrain, GROUND * size)
    assert (scenario.crs, scenario.grid.dx) == ("EPSG:26918", 10)


@pytest.mark.parametrize("name", ["t.tif", "t.asc"])
def test_a_local_crs_in_feet(tmp_path, name):
    if name == "t.tif":
        write_tiff(tmp_path / name, crs=IN_FEET)
    else:
        (tmp_path / name).write_text(ascii_grid())
        (tmp_path / "t.prj").write_text(IN_FEET)
    (tmp_path / "n.asc").write_text(ascii_grid(GROUND / 1000))
    (tmp_path / "a.json").write_text(shapely.to_geojson(MILL))
    inflow = {"x": WEST + 100, "y": SOUTH + 50, "hydrograph": 1}
    scenario = load(tmp_path, terrain=name, assets="a.json", manning="n.asc", inflow=[inflow])
    np.testing.assert_allclose(scenario.terrain, GROUND * 0.3048)
    np.testing.assert_allclose(scenario.manning, GROUND / 1000)
    np.testing.assert_allclose(scenario.assets[0].geometry.bounds, np.array(MILL.bounds) * 0.3048)
    assert scenario.inflows[0].where.x == pytest.approx((WEST + 100) * 0.3048)
    assert (scenario.grid.dx, scenario.crs) == (pytest.approx(3.048), None)


@pytest.mark.parametrize(("vertical", "size"), [(5866, -1), (6358, -1200 / 3937), (5703, 1)])
def test_a_vertical_crs_of_depths(tmp_path, vertical, size):
    terrain = write_tiff(tmp_path / "t.tif", crs=f"EPSG:26918+{vertical}")
    scenario = load(tmp_path, terrain=terrain)
    np.testing.assert_allclose(scenario.terrain, GROUND * size)
    save_scenario(scenario, tmp_path / "saved")
    np.testing.assert_array_equal(load_scenario(tmp_path / "saved").terrain, scenario.terrain)
    if size < 0:
        assert advised(scenario.notes[-1]) == {"crs": "EPSG:26918"}
        assert load(tmp_path, terrain=terrain, crs="EPSG:26918").terrain.min() > 0


def test_an_auxiliary_transform_counts_as_it_does_for_gdal(tmp_path):
    terrain = write_tiff(tmp_path / "t.tif")
    moved_to = f"<GeoTransform>{WEST + 500}, 5, 0, {NORTH}, 0, -5</GeoTransform>"
    (tmp_path / "t.tif.aux.xml").write_text(f"<PAMDataset>{moved_to}</PAMDataset>")
    with rasterio.open(tmp_path / terrain) as dataset:
        assert load(tmp_path, terrain=terrain).grid.bounds == tuple(dataset.bounds)
        assert dataset.res == (5, 5)


@pytest.mark.parametrize("keys", [{}, {"crs": "EPSG:4326"}, {"crs": "EPSG:32630"}])
def test_an_impossible_header_is_named_as_the_cause(tmp_path, keys):
    text = ascii_grid().replace("ncols 40\nnrows 30", "ncols 900000\nnrows 900000")
    (tmp_path / "t.asc").write_text(text)
    assert "claims 900,000 × 900,000 cells" in refusal(tmp_path, terrain="t.asc", **keys)


@pytest.mark.parametrize("cell", [1, 100])
def test_an_impossible_geotiff_too(tmp_path, cell):
    size = {"width": 900_000, "height": 900_000, "blockxsize": 8192, "blockysize": 8192}
    where = {"crs": "EPSG:32630", "transform": Affine(cell, 0, WEST, 0, -cell, NORTH)}
    layout = {"count": 1, "dtype": "uint8", "tiled": True, "sparse_ok": True, "compress": "lzw"}
    rasterio.open(tmp_path / "t.tif", "w", "GTiff", **size, **where, **layout).close()
    assert "900,000 × 900,000 cells" in refusal(tmp_path, terrain="t.tif")


@pytest.mark.parametrize(("crs", "zone"), [("EPSG:25832", 32), ("EPSG:32630", 30), (None, 32)])
def test_eastings_that_start_with_the_zone(tmp_path, crs, zone):
    text = ascii_grid().replace(str(WEST), f"{zone}{WEST}").replace(str(SOUTH), f"5{SOUTH}")
    (tmp_path / "t.asc").write_text(text)
    mill = moved(shapely.affinity.translate(MILL, 0, 5e6), crs or "EPSG:25832", "EPSG:4326")
    (tmp_path / "a.json").write_text(shapely.to_geojson(mill))
    keys = {"terrain": "t.asc", "assets": "a.json"}
    advice = advised(refusal(tmp_path, **keys, **({"crs": crs} if crs else {})))
    west = load(tmp_path, **keys, **advice).assets[0].geometry.bounds[0]
    assert west == pytest.approx(zone * 1e6 + MILL.bounds[0], abs=0.1)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"\\server\share\new\t.tif"', "//server/share/new/t.tif"),
        (r'"\\\\server\\share\\t.tif"', "//server/share/t.tif"),
        (r'"\\data\\t.tif"', "/data/t.tif"),
        ('[\n "a\\t1.tif",  # north\n "a\\n2.tif"]', ["a/t1.tif", "a/n2.tif"]),
    ],
)
def test_windows_paths(tmp_path, written, meant):
    (tmp_path / "s.toml").write_text(f"terrain = {written}")
    assert read_toml(tmp_path / "s.toml")["terrain"] == meant


@pytest.mark.parametrize(("variable", "is_old"), [("PROJ_LIB", True), ("PROJ_DATA", False)])
def test_another_programs_proj_database(tmp_path, variable, is_old):
    (other := tmp_path / "postgis").mkdir()
    if is_old:
        with closing(sqlite3.connect(other / "proj.db")) as database, database:
            database.execute("CREATE TABLE metadata (key, value)")
            for part in ("MAJOR", "MINOR"):
                key = f"DATABASE.LAYOUT.VERSION.{part}"
                database.execute("INSERT INTO metadata VALUES (?, '1')", [key])
    terrain = write_tiff(tmp_path / "t.tif", crs="EPSG:2263")
    mill = moved(MILL, "EPSG:2263", "EPSG:4326")
    (tmp_path / "a.json").write_text(shapely.to_geojson(mill))
    load(tmp_path, terrain=terrain, assets="a.json")
    script = "import ofmp_core as o; s = o.load_scenario('.'); print(s.grid.dx, s.terrain.max())"
    environment = os.environ | {variable: str(other), "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    metres = np.array([10, GROUND.max()]) * 1200 / 3937
    np.testing.assert_allclose([float(word) for word in done.stdout.split()], metres)
