"""The series of one flood share a time zero, whatever their zones."""

from datetime import datetime, timedelta

import pytest

from tests.files.sites import INFLOW, load, refusal


def write(path, heading, first, values=(0, 1, 2, 1, 0), form=None):
    times = (datetime.fromisoformat(first) + timedelta(minutes=15 * k) for k in range(len(values)))
    stamps = (time.strftime(form) if form else time.isoformat() for time in times)
    path.write_text(f"time,{heading}\n" + "".join(map("{},{}\n".format, stamps, values)))
    return path.name


def river_and_tide(folder, river, tide, **options):
    return {
        "inflow": [INFLOW | {"hydrograph": write(folder / "q.csv", "flow (m3/s)", river)}],
        "boundary": {"east": {"level": write(folder / "h.csv", "level (m)", tide, **options)}},
    }


def peaks(case):
    both = case.inflows[0].hydrograph, case.boundary["east"]
    return [series.times[series.values.argmax()] for series in both]


@pytest.mark.parametrize(
    "start", [None, "2024-03-20T09:00", "2024-03-20T13:00", "2024-03-20T14:00+01:00"]
)
def test_two_zones_line_up(tmp_path, start):
    keys = river_and_tide(tmp_path, "2024-03-20T09:00-04:00", "2024-03-20T13:00Z")
    keys |= {"start": datetime.fromisoformat(start)} if start else {}
    assert peaks(load(tmp_path, **keys)) == [1800, 1800]


def test_the_zone_of_the_start_is_asked_for(tmp_path):
    keys = river_and_tide(tmp_path, "2024-03-20T09:00-04:00", "2024-03-20T12:45Z")
    advice = "2024-03-20T09:00:00-04:00"
    assert f"start = {advice}." in refusal(tmp_path, **keys)
    assert f"start = {advice} or" in refusal(tmp_path, start=datetime(2024, 3, 20, 9), **keys)
    assert peaks(load(tmp_path, start=datetime.fromisoformat(advice), **keys)) == [1800, 900]


def test_a_series_without_a_zone_is_noted_and_can_be_given_one(tmp_path):
    keys = river_and_tide(tmp_path, "2024-07-20T09:00Z", "2024-07-20T10:00")
    keys["start"] = datetime(2024, 7, 20, 9)
    assert "h.csv have no zone, and were read as UTC" in " ".join(load(tmp_path, **keys).notes)
    keys["boundary"]["east"]["level"] = {"file": "h.csv", "zone": "Europe/London"}
    assert peaks(load(tmp_path, **keys)) == [1800, 1800]


@pytest.mark.parametrize("start", [{}, {"start": datetime(2024, 5, 3, 9)}])
@pytest.mark.parametrize("form", ["%m/%d/%Y %H:%M", "%d/%m/%Y %H:%M"])
def test_the_flood_tells_the_day_from_the_month(tmp_path, start, form):
    keys = river_and_tide(tmp_path, "2024-05-03T09:00", "2024-05-03T09:00", form=form)
    assert peaks(load(tmp_path, **keys, **start)) == [1800, 1800]


def test_rain_before_its_first_row_is_kept_and_the_river_waits(tmp_path):
    keys = river_and_tide(tmp_path, "2024-05-03T09:00", "2024-05-03T09:00")
    rain = write(tmp_path / "r.csv", "rain (mm)", "2024-05-03T09:00", (3, 5, 2))
    scenario = load(tmp_path, rain=rain, **keys)
    assert (scenario.rain.total(900) / 3600, peaks(scenario)) == (3, [2700, 2700])


def test_floods_take_their_own_parts_of_a_long_record(tmp_path):
    keys = river_and_tide(tmp_path, "2024-05-03T09:00", "2024-05-03T09:00")
    starts = {"early": (2024, 5, 3, 9), "late": (2024, 5, 3, 9, 15), "another": (2007, 6, 25)}
    floods = [{"name": name, "start": datetime(*start)} for name, start in starts.items()]
    cases = load(tmp_path, format=2, flood=floods, **keys).cases.values()
    assert list(map(peaks, cases)) == [[1800, 1800], [900, 900], [1800, 1800]]
    as_released = load(tmp_path, flood=floods, **keys)
    assert list(map(peaks, as_released.cases.values())) == [[1800, 1800]] * 3
    assert "set format = 2" in " ".join(as_released.notes)


def test_a_floods_own_series_lines_up_with_those_it_shares(tmp_path):
    keys = river_and_tide(tmp_path, "2024-03-20T09:00-04:00", "2024-03-20T12:45Z")
    keys["flood"] = [{"name": "wet", "inflow": keys.pop("inflow")}]
    assert "set start = 2024-03-20T09:00:00-04:00" in " ".join(load(tmp_path, **keys).notes)
    scenario = load(tmp_path, start=datetime.fromisoformat("2024-03-20T09:00-04:00"), **keys)
    assert peaks(scenario.cases["wet"]) == [1800, 900]
