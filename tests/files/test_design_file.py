import json

import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ofmp_core import InputError, Revegetation, Scenario, Wall, limits, load_design, save_design
from ofmp_core.site.resample import coarsened
from tests.files.sites import CRS, EAST, GROUND, NORTH, SOUTH, WEST, load, moved

SITE = Scenario(GROUND, 60, cell_size=10, origin=(WEST, SOUTH), crs=CRS)
LOCAL = SITE.replace(crs=None)
DESIGN = (
    Wall(WEST + 100 / 3, SOUTH + 100.1, 37.5, 50, 4, 1.5),
    Revegetation(WEST + 200, SOUTH + 200, 30, 0.088),
)


def by_hand(folder, *properties):
    features = [{"type": "Feature", "properties": p, "geometry": None} for p in properties]
    (folder / "d.geojson").write_text(json.dumps({"features": features}))
    return folder / "d.geojson"


@given(st.floats(WEST, EAST), st.floats(SOUTH, NORTH), st.floats(0, 180), st.floats(0.01, 500))
def test_every_digit_comes_back(tmp_path_factory, x, y, angle, size):
    path = tmp_path_factory.getbasetemp() / "digits.geojson"
    design = (Wall(x, y, angle, size, size / 3, size / 7), Revegetation(x, y, size, 1 / size))
    for site in (SITE, LOCAL):
        save_design(design, site, path)
        assert load_design(path, site) == design


def test_an_empty_design(tmp_path):
    save_design([], SITE, tmp_path / "d.geojson")
    assert load_design(tmp_path / "d.geojson", SITE) == ()


@pytest.mark.parametrize("site", [SITE, LOCAL], ids=["with a CRS", "local"])
def test_a_gis_places_it_on_the_terrain(tmp_path, site):
    save_design(DESIGN, site, tmp_path / "d.geojson")
    details, _, geometry, _ = pyogrio.raw.read(tmp_path / "d.geojson")
    shapes = shapely.from_wkb(geometry)
    assert all(shape.exterior.is_ccw for shape in shapes)
    assert (details["crs"] == "EPSG:4326") == (site is SITE)
    if site is SITE:
        assert "crs" not in json.loads((tmp_path / "d.geojson").read_text())
        shapes = moved(shapes, "EPSG:4326", CRS)
    assert shapely.hausdorff_distance(shapes, [m.polygon for m in DESIGN]).max() < 0.02


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("name", ["again.geojson", "again.gpkg", "again.shp"])
def test_saved_again_by_a_gis(tmp_path, name):
    save_design(DESIGN, SITE, tmp_path / "d.geojson")
    details, _, geometry, columns = pyogrio.raw.read(tmp_path / "d.geojson")
    shapes = shapely.to_wkb(moved(shapely.from_wkb(geometry), "EPSG:4326", "EPSG:3857"))
    fields = [field.upper() for field in details["fields"]]
    options = {"crs": "EPSG:3857", "geometry_type": "MultiPolygon", "promote_to_multi": True}
    pyogrio.raw.write(tmp_path / name, shapes, columns, fields, **options)
    for found, measure in zip(load_design(tmp_path / name, SITE), DESIGN, strict=True):
        assert found.properties() == pytest.approx(measure.properties(), abs=1e-8)


def test_written_by_hand(tmp_path):
    path = by_hand(tmp_path, {"Kind": "Wall"} | DESIGN[0].properties() | {"height": "1,5"})
    assert load_design(path, SITE) == DESIGN[:1]


def test_properties_win_over_a_stale_polygon_and_say_so(tmp_path):
    path = tmp_path / "d.geojson"
    save_design(DESIGN, SITE, path)
    path.write_text(path.read_text().replace('"y": 482200.0', '"y": 482100.0'))
    with pytest.warns(UserWarning, match="feature 2: its polygon lies 100 m from its x and y"):
        assert load_design(path, SITE)[1].y == 482_100


@pytest.mark.parametrize(
    ("made_for", "other"),
    [
        (SITE, SITE.replace(origin=(0, 0))),
        (SITE, SITE.replace(crs="EPSG:32630")),
        (LOCAL, LOCAL.replace(name="Other", terrain=GROUND / 2)),
        (LOCAL, LOCAL.replace(name="Other", cell_size=20)),
    ],
    ids=["elsewhere", "same numbers in another CRS", "other ground", "other extent"],
)
def test_a_design_for_another_site_is_refused(tmp_path, made_for, other):
    save_design(DESIGN, made_for, tmp_path / "d.geojson")
    with pytest.raises(InputError, match="made for another site"):
        load_design(tmp_path / "d.geojson", other)


def test_the_same_site_may_be_renamed_and_coarsened(tmp_path):
    save_design(DESIGN, LOCAL, tmp_path / "d.geojson")
    assert load_design(tmp_path / "d.geojson", coarsened(LOCAL, 2).replace(name="New")) == DESIGN


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kind": None}, "has no kind"),
        ({"kind": "wal"}, "Did you mean 'wall'"),
        ({"height": None}, "the wall has no height"),
        ({"width": -1}, "wall width must be greater than 0"),
        ({"x": "east"}, "x must be a plain number"),
        ({"x": DESIGN[0].y, "y": DESIGN[0].x}, "x and y look swapped"),
    ],
)
def test_wrong_measures(tmp_path, changes, message):
    path = by_hand(tmp_path, {"kind": "wall"} | DESIGN[0].properties() | changes)
    with pytest.raises(InputError, match=f"d.geojson, feature 1.*{message}"):
        load_design(path, SITE)


def test_missing_file_and_too_many_measures(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*none\.geojson"):
        load_design(tmp_path / "none.geojson", SITE)
    with pytest.raises(InputError, match=f"the limit is {limits.MAX_MEASURES}"):
        load_design(by_hand(tmp_path, *[{}] * (limits.MAX_MEASURES + 1)), SITE)


def test_existing_measures(tmp_path):
    save_design(DESIGN, SITE, tmp_path / "d.geojson")
    assert load(tmp_path, existing="d.geojson").existing == DESIGN
    cropped = load(tmp_path, existing="d.geojson", crop=[WEST, SOUTH, WEST + 100, NORTH])
    assert cropped.existing == DESIGN[:1]
    assert "feature 2 lies outside crop" in cropped.notes[0]
