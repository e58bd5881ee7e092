"""Results as the objects of xarray, pandas and shapely."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from shapely.geometry import shape

from ofmp_core import InputError, simulate
from tests.results.helpers import bank, banked_brook, brook, channel, on_brook, planned_run


def test_a_flood_as_xarray_is_in_real_coordinates_with_its_crs():
    flood = banked_brook().outcome.floods[0]
    data = flood.to_xarray()
    x, y = on_brook(11, 33)
    assert data.ground.sel(x=x, y=y) == pytest.approx(10 - 0.11 + 0.03 * 13)
    assert data.max_depth.sel(x=x, y=y) == flood.max_depth[3, 5]
    mapping = data[data.max_speed.grid_mapping].attrs
    assert pyproj.CRS.from_cf(mapping).to_epsg() == 27700
    assert list(map(float, mapping["GeoTransform"].split())) == [480_000, 2, 0, 484_040, 0, -2]
    weir = data.discharge.sel(discharge_gauge="Weir")
    assert np.array_equal(weir, flood.gauges["Weir"].values) and weir.units == "m3/s"


def test_snapshots_get_a_time_and_a_local_site_no_crs():
    flood = simulate(channel(), snapshots=True)
    data = flood.to_xarray()
    assert data.depth.dims == ("time", "y", "x") and data.time[-1] == 30
    assert data.depth.sum(["x", "y"]).values == pytest.approx(96, rel=1e-4)
    assert "spatial_ref" not in data.coords


def test_the_tables_of_a_run_are_dataframes():
    run = planned_run()
    assert run.to_dataframe().harm_after.sum() == pytest.approx(run.objective)
    for table in ("measures", "bill"):
        assert run.to_dataframe(table).cost.sum() == pytest.approx(run.cost)
    assert list(run.to_dataframe("frontier").cost) == [scheme.cost for scheme in run.frontier]
    assert set(run.to_dataframe("gauges").flood) == {"Often", "Seldom"}
    assert run.to_dataframe("outflow").query("edge == 'west'").after.sum() == 0
    assert run.to_dataframe("history").equals(pd.DataFrame(run.history))
    assert list(pd.DataFrame(run.history).objective) == [trial.objective for trial in run.history]
    assert "cost" in banked_brook().to_dataframe("frontier").columns  # though it has no rows
    with pytest.raises(InputError, match="Did you mean 'assets'"):
        run.to_dataframe("asset")


def test_designs_and_assets_are_geo_interfaces():
    (levee,) = banked_brook().design.__geo_interface__["features"]
    assert shapely.equals_identical(shape(levee["geometry"]), bank().line)
    assert levee["properties"]["kind"] == "levee"
    barn = brook().assets[1]
    assert shape(barn) == barn.geometry and barn.__geo_interface__["properties"]["name"] == "Barn"


def test_python_shows_the_warnings():
    scenario = brook(boundary="critical")
    assert "beside the open west edge" in scenario._repr_html_()
    assert "over the north edge" in banked_brook()._repr_html_()
