import numpy as np
import pytest
import shapely

from ofmp_core import Asset, Event, Inflow, Scenario, Series
from ofmp_core.views.facts import check_scenario
from tests.files.sites import CRS, EAST, GROUND, INFLOW, MILL, NORTH, SOUTH, WEST

SOURCE = tuple(INFLOW.values())
WAVE = Series([0, 600, 3000], [0, 40, 0])
SITE = Scenario(
    GROUND,
    3600,
    cell_size=10,
    origin=(WEST, SOUTH),
    crs=CRS,
    inflows=[Inflow(SOURCE, WAVE)],
    assets=[Asset("Mill", MILL, weight=2)],
)


def test_facts():
    check = check_scenario(SITE.replace(rain=10, initial_depth=np.where(GROUND > 118, 0.5, 0)))
    facts = dict(check.facts)
    assert facts["Grid"] == "40 × 30 cells of 10 m (1,200 in all)"
    assert facts["CRS"] == "OSGB36 / British National Grid (EPSG:27700)"
    assert facts["Total inflow"] == "60,000 m³"
    assert facts["Rain"] == "10 mm (1,200 m³), peak 10 mm/h"
    assert facts["Initial water"] == "50 m³, up to 0.5 m deep"
    assert facts["Asset Mill"] == "1,200 m², weight 2"
    assert check.warnings == []


def test_each_flood_is_described():
    facts = check_scenario(SITE.replace(floods=[Event("A", 3), Event("B", scale=2)])).facts
    chosen = [text for label, text in facts if label.startswith(("Flood", "Total"))]
    assert chosen == ["weight 75%", "60,000 m³", "weight 25%", "120,000 m³"]


def fed(series, where=SOURCE):
    return {"inflows": [Inflow(where, series)]}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"notes": ["Converted."]}, "Converted."),
        ({"inflows": []}, "No water enters"),
        ({"assets": []}, "There are no assets"),
        (fed(Series([0, 1, 3], [0, 9, 0])), "Inflow 1 ends at 3 s of 3600 s. Check its unit"),
        (fed(Series([4000, 5000], [9, 0])), "Inflow 1 brings no water"),
        (fed(Series([0, 3600, 7200], [0, 9, 0])), "with 50% of it to come"),
        (fed(Series([0, 1800], [9, 9])), "drops to zero after its last row"),
        (fed(WAVE, shapely.LineString([SOURCE, (EAST + 90, NORTH)])), "Part of inflow 1 is off"),
        (fed(WAVE, MILL.centroid), "Right under an inflow"),
        ({"rain": 900}, "Check its unit"),
        ({"manning": 3}, "Manning's n is up to 3"),
        ({"initial_depth": 0.5}, "Under water from the start"),
        ({"boundary": {"east": Series([0, 60], [0, 2])}}, "never reaches the ground"),
        ({"terrain": GROUND - 2000}, "marks missing data"),
        ({"terrain": GROUND * 30}, "steeper than"),
        ({"terrain": np.where(GROUND > 115, 0, GROUND)}, "exactly 0 m"),
        ({"terrain": np.where(np.arange(40) == 0, np.nan, GROUND)}, "Most of the west edge"),
        ({"terrain": np.where(np.arange(40) == 11, np.nan, GROUND)}, "On no-data"),
        ({"assets": [Asset("A", shapely.box(WEST - 9, SOUTH, WEST + 9, SOUTH + 9))]}, "Partly off"),
        ({"floods": [Event("Dry", inflows=[])]}, "Flood Dry: No water enters"),
    ],
)
def test_each_sign_gives_one_warning(changes, warning):
    (found,) = check_scenario(SITE.replace(**changes)).warnings
    assert warning in found
