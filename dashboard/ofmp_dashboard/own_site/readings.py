"""The slow work behind the editor. It runs in threads, and changes nothing that the page holds."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from ofmp_core import InputError, Run, Scenario, limits, load_run
from ofmp_core.files import archive
from ofmp_core.files.ambiguity import under_key
from ofmp_core.files.design import read_measures
from ofmp_core.files.folder import Folder
from ofmp_core.files.rasters.raster import Bounds
from ofmp_core.files.rasters.source import open_raster
from ofmp_core.files.rasters.terrain import plan_grid
from ofmp_core.files.scenario import schema
from ofmp_core.files.scenario.reader import build_scenario, scenario_file
from ofmp_core.files.scenario.toml_file import checked_keys, read_toml
from ofmp_core.files.scenario.writer import scenario_files
from ofmp_core.files.series.reader import read_series
from ofmp_core.files.series.units import DISCHARGE
from ofmp_core.files.vectors.areas import read_assets, read_zones
from ofmp_core.site.grid import Grid

Answers = Mapping[str, Mapping[str, Any]]
COMFORTABLE_CELLS = 100_000
FIRST_DURATION = 3600.0  # s, until the user or a hydrograph says otherwise


@dataclass(frozen=True)
class Source:
    """Keys of a scenario file that give a bare site, and the scenario that they came from."""

    keys: dict[str, Any]
    folder: Path
    scenario: Scenario | None = None


@dataclass(frozen=True)
class Ground:
    """A bare site. Its crop is in `file_crs`, and `whole` is its grid without one."""

    scenario: Scenario
    whole: Grid
    file_crs: str | None
    file_bounds: Bounds
    own_cell_size: float


def open_source(path: Path, answers: Answers, scratch: Path) -> Source | Run:
    """What was dropped as the terrain: a raster, a scenario with its files, or a saved run."""
    if path.suffix.lower() == ".ofmp":
        return load_run(path)
    fence = path.parent
    if archive.is_zip(path) and _holds_a_scenario(path):
        fence = Path(mkdtemp(dir=scratch))
        archive.unpack(path, fence)
        name, path = path.stem, scenario_file(fence, path.name)
    elif path.suffix.lower() == ".toml":
        name = path.stem
    else:
        return Source({"name": path.stem, "terrain": path.name, "duration": FIRST_DURATION}, fence)
    keys = _answered({"name": name} | read_toml(path), answers)
    return source_of(build_scenario(keys, Folder(path.parent, fence)), scratch)


def _holds_a_scenario(path: Path) -> bool:
    with archive.opened(path, limits.MAX_UNPACKED_BYTES) as opened:
        return any(name.lower().endswith(".toml") for name in opened.namelist())


def source_of(scenario: Scenario, scratch: Path) -> Source:
    """Through its files, a scenario is cropped and coarsened just as any other terrain is."""
    folder = Path(mkdtemp(dir=scratch))
    files = scenario_files(scenario.replace(assets=(), no_build=(), existing=(), inflows=()))
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return Source(tomllib.loads(files["scenario.toml"].decode()), folder, scenario)


def _answered(keys: Any, answers: Answers, top: bool = True) -> Any:
    """`keys` with each answer added to the entry of the file that it is about."""
    if isinstance(keys, list):
        return [_answered(item, answers, False) for item in keys]
    if not isinstance(keys, dict):
        return keys
    found = dict(keys) | dict(answers.get("" if top else str(keys.get("file")), {}))
    for key, value in keys.items():
        if isinstance(value, str) and value and value in answers and key not in ("file", "name"):
            value = {"file": value}
        if isinstance(value, dict | list):
            found[key] = _answered(value, answers, False)
    return found


def read_ground(
    source: Source, answers: Answers, crop: Bounds | None, cell_size: float | None, crs: str | None
) -> Ground:
    """Without a `cell_size`, a new terrain gets the finest cells that keep a search quick."""
    given = source.keys if source.scenario else _answered(source.keys, answers)
    given = given | ({"crs": crs} if crs else {})
    folder, (keys, _) = Folder(source.folder, source.folder), checked_keys(given)
    terrain = keys.terrain.model_copy(update={"crs": keys.terrain.crs or keys.crs})
    with (
        under_key("terrain", terrain.file),
        open_raster(folder.find(terrain.file), terrain) as file,
    ):
        file = replace(file, in_true_metres=not keys.reproject)
        own = plan_grid(file, crop, None)
        try:
            whole = plan_grid(file, None, None)
        except InputError:
            whole = own
    if cell_size is None and own.size > COMFORTABLE_CELLS and source.scenario is None:
        cell_size = _round_up(math.sqrt(own.size * own.cell_area / COMFORTABLE_CELLS))
    chosen = {"crop": crop and list(crop), "cell_size": cell_size}
    scenario = build_scenario(given | {k: v for k, v in chosen.items() if v is not None}, folder)
    whole = whole if whole.crs == own.crs else own
    return Ground(scenario, whole, file.crs, file.bounds, own.spacing)


def _round_up(size: float) -> float:
    unit = 10.0 ** math.floor(math.log10(size))
    return next(step * unit for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if step * unit >= size)


def read_upload(slot: str, path: Path, answers: Answers, grid: Grid) -> tuple[Any, list[str]]:
    """What a file holds, and notes on how it was read."""
    notes: list[str] = []
    keys = {"file": path.name, **answers.get(path.name, {})}
    found: Any
    with under_key(slot, path.name):
        if slot == "assets":
            found = read_assets(path, schema.AssetKeys(**keys), grid, notes)
        elif slot == "no_build":
            found = read_zones(path, schema.VectorKeys(**keys), grid, notes)
        elif slot == "existing":
            found = read_measures(path, schema.VectorKeys(**keys), grid, notes, False)
        else:
            found = read_series(path, schema.SeriesKeys(**keys), DISCHARGE, notes).series
    return found, notes
