"""Tables that the first release read rightly, and that must never be read another way."""

import pytest

from tests.files.sites import INFLOW, load

TIMES, VALUES = [0, 600, 1200, 1800], [0, 12.5, 4, 1]


def read(folder, key, head, times=TIMES):
    rows = "".join(f"{t},{v}\n" for t, v in zip(times, VALUES, strict=True))
    (folder / "s.csv").write_text(f"{head}\n{rows}")
    if key == "flow":
        return load(folder, inflow=[INFLOW | {"hydrograph": "s.csv"}]).inflows[0].hydrograph
    if key == "level":
        return load(folder, boundary={"east": {"level": "s.csv"}}).boundary["east"]
    return load(folder, rain="s.csv").rain


HEADINGS = {
    "flow": "1 in 100 m3/s|Flow 1 in 1000 cumecs|1:100 m3/s|1/100 AEP (m3/s)|Q 1000 m3/s"
    "|Q 0.1 m3/s|Hundred year flow (m3/s)|Thousand Oaks (m3/s)|v|Volume rate|Storage Pond"
    "|Windrush|Temple Mill|Battery Park|Salinas",
    "rain": "1 in 100 mm/h|Storm total|Hohenheim|Windsor|Flowerdale",
    "level": "1 in 100 m|Rainham (m)|Regent Quay (m)|Windermere|Battery|Outflow|Pressure head",
}


@pytest.mark.parametrize(
    ("key", "heading"), [(key, each) for key, all_ in HEADINGS.items() for each in all_.split("|")]
)
def test_a_name_is_no_factor_and_no_other_quantity(tmp_path, key, heading):
    assert read(tmp_path, key, f"time_s,{heading}").values.tolist() == VALUES


@pytest.mark.parametrize(
    ("key", "title"),
    [
        ("flow", "Time to peak (h): 3"),
        ("flow", "# converted from cfs"),
        ("flow", "Hydrograph (l/s in the original)"),
        ("flow", "Event ID 3"),
        ("rain", "! made by hand"),
        ("rain", "Rain (mm) 45"),
        ("level", "Datum (ft) 12"),
        ("level", "Levels (ft) converted to metres"),
    ],
)
def test_a_title_may_name_a_unit_that_is_not_the_tables(tmp_path, key, title):
    series = read(tmp_path, key, f"{title}\ntime,value")
    assert (series.times.tolist(), series.values.tolist()) == (TIMES, VALUES)


@pytest.mark.parametrize("heading", ["Date", "Date (s)"])
def test_seconds_under_a_heading_for_dates(tmp_path, heading):
    times = [18_000 + t for t in TIMES]
    assert read(tmp_path, "flow", f"{heading},Q (m3/s)", times).times.tolist() == times
