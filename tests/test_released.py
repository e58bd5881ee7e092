"""What a release promised still works. Its fixtures never change."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ofmp_core import Wall, evaluate, load_design, load_scenario

RELEASE = Path(__file__).parent / "fixtures" / "release-1"


@pytest.mark.parametrize("page", sorted(path.stem for path in RELEASE.glob("*.txt")))
def test_the_examples_of_its_manual_run(page, tmp_path):
    result = subprocess.run(
        [sys.executable, RELEASE / f"{page}.txt"],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr


def test_its_walls_still_stack():
    site = load_scenario("one-house")
    stored = load_design(RELEASE / "stacked.geojson", site)
    assert evaluate(site, stored).objective == pytest.approx(43.42316, rel=2e-3)
    assert evaluate(site, stored[:1]).objective == pytest.approx(48.64169, rel=2e-3)
    assert list(stored) == [Wall(39.8, 33.6, 86, 8, 2.5, 0.05)] * 3


def keys(value, prefix=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from keys(inner, f"{prefix}{key}.")
    elif isinstance(value, list) and value:
        yield from keys(value[0], prefix)


def test_its_flags_files_keys_and_columns_remain(tmp_path):
    flags = "--walls 1 --revegetation 0 --solver guided --alpha 5 --simulations 30 --seed 0"
    flags += " --workers 2 --coarsen 1 --verify"
    command = ["-m", "ofmp_core", "optimize", "one-house", *flags.split(), "--out", tmp_path]
    subprocess.run([sys.executable, *command], check=True, capture_output=True)
    promised = json.loads((RELEASE / "outputs.json").read_text())
    assert [name for name in promised["files"] if not (tmp_path / name).is_file()] == []
    assert set(promised["summary"]) <= set(
        keys(json.loads((tmp_path / "summary.json").read_text()))
    )
    for name in ("assets.csv", "history.csv"):
        header = next(csv.reader((tmp_path / name).read_text().splitlines()))
        assert header[: len(promised[name])] == promised[name]
