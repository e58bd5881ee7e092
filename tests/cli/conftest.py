from types import SimpleNamespace

import pytest
from shapely import box

from ofmp_core import Asset, save_design, save_scenario
from ofmp_core.cli import main
from ofmp_core.files.results import contents
from tests.results.helpers import HOSTILE, channel, dam


@pytest.fixture
def ofmp(capsys, tmp_path, monkeypatch):
    """Runs a command in this process, in a folder that holds site.zip and dam.geojson."""
    monkeypatch.chdir(tmp_path)
    site = channel(assets=[Asset(HOSTILE, box(32, 4, 36, 8))])
    save_scenario(site, "site.zip")
    save_design([dam(20.5, 0.2)], site, "dam.geojson")

    def command(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        printed = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=printed.out, err=printed.err)

    return command


@pytest.fixture
def blank_report(monkeypatch):
    """Drawing the report takes longer than the rest of a small run."""
    monkeypatch.setattr(contents, "_report", lambda _: b"")
