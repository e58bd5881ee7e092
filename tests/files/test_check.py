from pathlib import Path

import numpy as np

from ofmp_core import Asset, Event, Inflow, Scenario, Series, load_scenario
from ofmp_core.views.facts import check_scenario
from tests.files.sites import CRS, GROUND, MILL, SOUTH, WEST

FORMAT_2 = Path(__file__).parents[1] / "fixtures" / "format-2" / "scenario"
SOURCE = (WEST + 205, SOUTH + 155)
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
    assert check.warnings == check.notes == []


def test_each_flood_is_described():
    facts = check_scenario(SITE.replace(floods=[Event("A", 3), Event("B", scale=2)])).facts
    chosen = [text for label, text in facts if label.startswith(("Flood", "Total"))]
    assert chosen == ["weight 75%", "60,000 m³", "weight 25%", "120,000 m³"]


def test_what_was_converted_is_told_apart_from_warnings():
    found = check_scenario(SITE.replace(notes=["Converted."], inflows=[]))
    assert [text[:10] for (text,) in (found.notes, found.warnings)] == ["Converted.", "No water e"]


def test_structures_soil_and_money_are_described():
    site = load_scenario(FORMAT_2)
    facts = dict(check_scenario(site).facts)
    assert facts["Infiltration"] == "10 mm/h"
    assert facts["Defences"].startswith("3 lines, 60 m long, with the crest at 2.5 to 4 m")
    assert facts["Culvert Pipe"] == "0.9 m across, 20 m long, inverts 2.50 and 1.50 m, with a flap"
    assert facts["Culvert 2"].endswith("inverts 2.00 and 1.00 m (the ground's)")
    assert facts["Gauge Bridge"] == "level at x = 480035, y = 482015"
    assert facts["Gauge Reach"].startswith("discharge across 40 m")
    assert facts["Flood 1 in 100"] == "return period 100 years"
    assert facts["Buildings"].startswith("solid")
    assert "Huizinga" in facts["Damage curves"]
    assert facts["Asset Mill"] == "100 m², industrial, £250,000, floor 0.4 m up"
    assert facts["Use residential"] == "1 asset, worth £90,000; 1 valued at 900 a m²"
    assert facts["New levees"] == "freeboard 0.5 m, at most 2.5 m high"
    assert (facts["Currency"], facts["Price of levees"]) == ("GBP", "800 a metre, and 1,500 a m²")
    assert "placeholder" in dict(check_scenario(SITE).facts)["Currency"]


def test_a_town_is_not_listed_house_by_house():
    facts = dict(check_scenario(load_scenario("river-town")).facts)
    listed = sum(label.startswith("Asset ") for label in facts)
    assert listed == 20
    assert facts["Other assets"] == f"{int(facts['Assets'].split(',')[0]) - listed} more"
