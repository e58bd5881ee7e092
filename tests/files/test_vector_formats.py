"""KML, GML and FlatGeobuf, mixed shapes, and the code pages of names."""

import gzip
import http.server
import json
import threading
import warnings

import numpy as np
import pyogrio
import pytest
import shapely

from ofmp_core import load_scenario
from tests.files.sites import CRS, FARM, MILL, load, moved, refusal, write_geojson, write_zip

GATE, WALL = MILL.centroid, shapely.LineString(shapely.get_coordinates(FARM)[:2])
YARD = FARM.difference(FARM.centroid.buffer(3, cap_style="square"))


def write(path, driver, shapes=(MILL, YARD), names=("Mill", "Yard"), crs=CRS, **options):
    kinds = {shape.geom_type for shape in shapes}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.raw.write(
            path,
            shapely.to_wkb([moved(shape, CRS, crs) for shape in shapes]),
            [np.array(names, object), np.arange(2.0, 2 + len(names))],
            ["name", "weight"],
            driver=driver,
            crs=crs,
            geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
            **options,
        )
    if driver == "KML" and b"SimpleData" not in path.read_bytes():
        pytest.skip("this GDAL leaves properties out of the KML that it writes")
    return path.name


def assert_both(scenario):
    found = {asset.name: asset for asset in scenario.assets}
    assert {name: asset.weight for name, asset in found.items()} == {"Mill": 2, "Yard": 3}
    assert found["Mill"].geometry.hausdorff_distance(MILL) < 0.02
    assert found["Yard"].geometry.area == pytest.approx(YARD.area, rel=1e-3)


FORMATS = {
    "kml": ("KML", "EPSG:4326", {}),
    "gml": ("GML", CRS, {}),
    "old.gml": ("GML", CRS, {"FORMAT": "GML2"}),
    "degrees.gml": ("GML", "EPSG:4326", {}),
    "heights.gml": ("GML", "EPSG:27700+5701", {}),
    "fgb": ("FlatGeobuf", CRS, {}),
    "degrees.fgb": ("FlatGeobuf", "EPSG:4326", {}),
    "heights.geojson": ("GeoJSON", "EPSG:27700+5701", {}),
    "degrees.geojson": ("GeoJSON", "EPSG:4326+5773", {}),
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_formats_as_gdal_writes_them(tmp_path, suffix):
    driver, crs, options = FORMATS[suffix]
    name = write(tmp_path / f"a.{suffix}", driver, crs=crs, **options)
    content = (tmp_path / name).read_bytes()
    write_zip(tmp_path / "a.kmz", {name: content, "files/icon.png": "x"})
    (tmp_path / "a.gz").write_bytes(gzip.compress(content))
    for assets in (name, "a.kmz", "a.gz"):
        assert_both(load(tmp_path, assets=assets))
    (tmp_path / name).write_bytes(content[:-60])
    assert "cut short" in refusal(tmp_path, assets=name)


@pytest.mark.parametrize("suffix", ["kml", "gml", "fgb", "heights.geojson"])
def test_points_and_lines_among_polygons_are_left_out(tmp_path, suffix):
    driver, crs, options = FORMATS[suffix]
    shapes, names = (MILL, YARD, GATE, WALL), ("Mill", "Yard", "Mill", "Wall")
    scenario = load(
        tmp_path, assets=write(tmp_path / f"a.{suffix}", driver, shapes, names, crs, **options)
    )
    assert_both(scenario)
    assert "2 features with no area" in scenario.notes[0]


def test_of_zipped_shapefiles_the_polygons_are_taken(tmp_path):
    write(tmp_path / "points.shp", "ESRI Shapefile", [GATE], ["Gate"])
    write(tmp_path / "polygons.shp", "ESRI Shapefile")
    write_zip(tmp_path / "a.zip", {p.name: p.read_bytes() for p in tmp_path.glob("po*")})
    assert_both(load(tmp_path, assets="a.zip"))


def ring(shape):
    points = shapely.get_coordinates(moved(shape, CRS, "EPSG:4326"))
    text = "\n\t".join(f"{x}, {y},0" for x, y in points)
    return f"<LinearRing><coordinates>{text}</coordinates></LinearRing>"


def test_kml_as_google_earth_writes_it(tmp_path):
    mill, farm = (
        f"<Polygon><outerBoundaryIs>{ring(s)}</outerBoundaryIs></Polygon>" for s in (MILL, FARM)
    )
    (tmp_path / "a.kml").write_bytes(
        f"""<?xml version="1.0" encoding="windows-1250"?><!-- saved -->
        <kml xmlns="http://earth.google.com/kml/2.1"><Document><name>Site</name>
        <Folder><name>Old</name><Placemark><name><![CDATA[Młyn & co]]></name><ExtendedData>
        <Data name="weight"><value>4</value></Data></ExtendedData>{mill}</Placemark></Folder>
        <Folder><name>New</name><Placemark xsi:type="undeclared"><name>Both</name><MultiGeometry>
        <Point><coordinates>0,0</coordinates></Point>{mill}{farm}</MultiGeometry></Placemark>
        </Folder></Document></kml>""".encode("cp1250")
    )
    old, new = load(tmp_path, assets="a.kml").assets
    assert (old.name, old.weight, round(new.geometry.area)) == ("Młyn & co", 4, 2000)
    assert len(load(tmp_path, assets={"file": "a.kml", "layer": "new"}).assets) == 1


def survey_gml(head=""):
    def member(kind, shape):
        text = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(shape))
        geometry = f"<gml:coordinates>{text}</gml:coordinates>"
        if shape.area:
            geometry = f"<gml:outerBoundaryIs><gml:LinearRing>{geometry}</gml:LinearRing>"
            geometry += "</gml:outerBoundaryIs>"
        return (
            f"<gml:featureMember><s:{kind}><s:name>{kind}</s:name><s:shape><gml:{shape.geom_type} "
            f'srsName="EPSG:27700">{geometry}</gml:{shape.geom_type}></s:shape></s:{kind}>'
            "</gml:featureMember>"
        )

    members = member("Gate", GATE) + member("Building", MILL) + member("Field", FARM)
    spaces = 'xmlns:s="urn:s" xmlns:gml="http://www.opengis.net/gml"'
    return f"<s:FeatureCollection {spaces} {head}>{members}</s:FeatureCollection>"


def test_gml_with_several_layers(tmp_path):
    (tmp_path / "a.xml").write_text(survey_gml())
    assert 'layer = "Building" } (or "Field")' in refusal(tmp_path, assets="a.xml")
    assert load(tmp_path, assets={"file": "a.xml", "layer": "Field"}).assets[0].geometry.area == 800


def test_xml_fetches_nothing(tmp_path):
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/wfs"
        query = "SERVICE=WFS VERSION=1.0.0 REQUEST=DescribeFeatureType TYPENAME=s:Field"
        schema = f"{url}?{query.replace(' ', '&amp;')}"
        head = f'xmlns:xsi="urn:xsi" xsi:schemaLocation="urn:s {schema}"'
        (tmp_path / "a.gml").write_text(survey_gml(head))
        (tmp_path / "b.gml").write_text(survey_gml().replace("EPSG:27700", url))
        (tmp_path / "a.kml").write_text(f"<kml><NetworkLink><href>{url}</href></NetworkLink></kml>")
        try:
            assert load(tmp_path, assets={"file": "a.gml", "layer": "Field"}).assets
            assert "b.gml" in refusal(tmp_path, assets="b.gml")
            assert "only links" in refusal(tmp_path, assets="a.kml")
        finally:
            server.shutdown()
    assert asked == []


def test_xml_brings_in_no_other_file(tmp_path):
    other = tmp_path / write_geojson(tmp_path / "other.json", [(MILL, {"name": "Secret"})])
    link = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    hidden = f"<OGRVRTDataSource>{link}</OGRVRTDataSource><gml:featureMember>"
    (tmp_path / "a.gml").write_text(survey_gml().replace("<gml:featureMember>", hidden, 1))
    assert "points to other files" in refusal(tmp_path, assets="a.gml")
    entity = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{other}">]><kml><name>&x;</name></kml>'
    (tmp_path / "a.kml").write_text(entity)
    assert "is not GeoJSON" in refusal(tmp_path, assets="a.kml")


@pytest.mark.parametrize(
    ("page", "encoding", "name"),
    [
        ("65001", "utf-8", "Młyn Ōta"),
        ("UTF8\r\n", "utf-8", "Młyn"),
        ("ANSI 1251", "cp1251", "Мельница"),
        ("1250", "cp1250", "Přerov"),
        ("88592", "iso-8859-2", "Łódź"),
        ("28592", "iso-8859-2", "Łódź"),
        ("OEM 866", "cp866", "Мельница"),
        ("932", "cp932", "水車"),
        ("System", "cp1252", "Mühle"),
    ],
)
def test_the_code_page_of_a_shapefile(tmp_path, page, encoding, name):
    write(tmp_path / "a.shp", "ESRI Shapefile", [MILL], [name], encoding=encoding)
    (tmp_path / "a.cpg").write_text(page)
    scenario = load(tmp_path, assets="a.shp")
    assert (scenario.assets[0].name, scenario.notes) == (name, ())


FOREIGN = {
    "cp1250": "Přerov",
    "cp1251": "Мельница",
    "cp1254": "Ağva",
    "cp932": "水車",
    "gbk": "磨坊",
}


@pytest.mark.parametrize("encoding", FOREIGN)
@pytest.mark.parametrize("file", ["a.shp", "a.json"])
def test_an_undeclared_code_page_is_noted_and_can_be_given(tmp_path, file, encoding):
    name, path = FOREIGN[encoding], tmp_path / file
    if file == "a.shp":
        write(path, "ESRI Shapefile", [MILL], [name], encoding=encoding)
        path.with_suffix(".cpg").unlink(missing_ok=True)
    else:
        write_geojson(path, [(MILL, {"name": name})])
        path.write_bytes(
            json.dumps(json.loads(path.read_text()), ensure_ascii=False).encode(encoding)
        )
    assert "was read as Windows-1252" in load(tmp_path, assets=file).notes[0]
    scenario = load(tmp_path, assets={"file": file, "encoding": encoding})
    assert (scenario.assets[0].name, scenario.notes) == (name, ())


def test_other_text_in_a_code_page_is_noted(tmp_path):
    (tmp_path / "r.csv").write_bytes("t (h);Łódź (mm/h)\n0;1\n1;2".encode("cp1250"))
    assert "r.csv is not UTF-8" in load(tmp_path, rain="r.csv").notes[0]
    assert load(
        tmp_path, rain={"file": "r.csv", "encoding": "cp1250", "column": "Łódź (mm/h)"}
    ).rain
    assert "no known encoding" in refusal(tmp_path, rain={"file": "r.csv", "encoding": "rot13"})
    text = 'name = "Мельница"\nterrain = "clean.tif"\nduration = 1'
    (tmp_path / "scenario.toml").write_bytes(text.encode("cp1251"))
    assert "save it as UTF-8." in load_scenario(tmp_path).notes[0]
