"""The slow work on dropped files. It runs in threads, and changes nothing that the page holds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import shapely

from ofmp_core import Event, InputError, Scenario, load_run
from ofmp_core.frontend.files import (
    DISCHARGE,
    LEVEL,
    RAIN,
    Ambiguity,
    AssetKeys,
    Folder,
    LineKeys,
    Quantity,
    RasterKeys,
    SeriesKeys,
    VectorKeys,
    archive,
    attribute,
    build_scenario,
    crested,
    open_raster,
    read_assets,
    read_features,
    read_lines,
    read_measures,
    read_series,
    read_toml,
    read_zones,
    recognise,
    scenario_file,
    scenario_files,
)
from ofmp_core.frontend.model import SIDES, Result, limits
from ofmp_dashboard.own_site import uses, water
from ofmp_dashboard.own_site.contents import NOUNS, Contents
from ofmp_dashboard.own_site.ground import Ground
from ofmp_dashboard.own_site.uploads import Upload, Uploads

_MOST_FIELDS = 100
_MOST_OVERLAP = 0.5  # of a raster by others, for it to be a tile and not another version


def recognised(root: Path, refs: Sequence[str], use: str, flood: str) -> list[Upload]:
    """The files of a drop with their likeliest uses. `use` is that of the place they fell on."""
    files = []
    for ref in sorted(refs, key=str.lower):
        files.append(Upload(ref, *recognise(root / ref)))
    if use and len(files) == 1 and files[0].kind in ("unknown", "points"):
        # Its reader will say what is wrong with it.
        files = [Upload(refs[0], uses.kinds_for(use)[0], "terrain")]
    fitting = [file for file in files if use and file.kind in uses.kinds_for(use)]
    if len(fitting) == 1 or use in NOUNS:
        files = [_put_to(f, use, flood) if f in fitting else f for f in files]
    doubles = _doubles(root, [file for file in files if file.use == "terrain"])
    return [replace(file, use="") if file in doubles else file for file in files]


def _put_to(file: Upload, use: str, flood: str) -> Upload:
    if use == uses.SURFACE:
        use = "manning" if file.use == "terrain" else file.use
    return replace(file, use=use, flood=flood)


def _doubles(root: Path, terrains: Sequence[Upload]) -> list[Upload]:
    doubles, covered = [], shapely.Polygon()
    for file in terrains if len(terrains) > 1 else ():
        try:
            with open_raster(root / file.ref, RasterKeys(file=file.name)) as raster:
                extent = shapely.box(*raster.bounds)
        except InputError:
            continue  # reading the ground will say why
        if (extent & covered).area > _MOST_OVERLAP * extent.area:
            doubles.append(file)
        covered |= extent
    return doubles


def open_whole(file: Upload, uploads: Uploads) -> Contents | Result:
    """A saved run, or a scenario with its files."""
    path = uploads.root / file.ref
    if file.use == "run":
        return load_run(path)
    name, fence = path.stem, path.parent
    if archive.is_zip(path):
        fence = uploads.new_folder()
        archive.unpack(path, fence)
        path = scenario_file(fence, path.name)
    keys = _answered({"name": name} | read_toml(path), file.answers)
    return contents_of(build_scenario(keys, Folder(path.parent, fence)), uploads)


def contents_of(scenario: Scenario, uploads: Uploads) -> Contents:
    """Through its files, a scenario is cropped and coarsened just as any other terrain is."""
    bare = scenario.replace(
        **dict.fromkeys((*NOUNS, "inflows"), ()),
        rain=None,
        boundary=water.USUAL_EDGE,
        buildings="open",
        damage=None,
        floods=[Event(event.name, initial_depth=event.initial_depth) for event in scenario.floods],
    )
    return Contents.of(scenario, uploads.keep(scenario_files(bare)))


def _answered(keys: Any, answers: Mapping[str, Any], top: bool = True) -> Any:
    """`keys` with each answer added to the entry of the file that it is about."""
    if isinstance(keys, list):
        return [_answered(item, answers, False) for item in keys]
    if not isinstance(keys, dict):
        return keys
    found = dict(keys) | dict(answers.get("" if top else uses.entry_name(keys.get("file")), {}))
    for key, value in keys.items():
        if key not in ("file", "name") and value and uses.entry_name(value) in answers:
            value = {"file": value}
        if isinstance(value, dict | list):
            found[key] = _answered(value, answers, False)
    return found


def read_things(file: Upload, root: Path, ground: Ground, valued: bool) -> tuple[Any, Upload]:
    """What a file of shapes holds, and its record with notes on how it was read.

    Areas are read for the whole terrain. Heights above the ground are known only within the crop.
    """
    path, grid, notes = root / file.ref, ground.whole, list[str]()
    keys = {"file": file.name, **file.answers}
    found: Any
    if file.use == "assets":
        found = read_assets(path, AssetKeys(**keys), grid, notes, valued, ground.file_crs)
    elif file.use == "no_build":
        found = read_zones(path, VectorKeys(**keys), grid, notes, ground.file_crs)
    elif file.use == "existing":
        site = ground.scenario
        found = read_measures(path, VectorKeys(**keys), site.grid, notes, True, site.terrain)
    else:
        site = ground.scenario
        lines = read_lines(path, LineKeys(**keys), site.grid, notes, ground.file_crs)
        found = [crested(line, site.grid, site.terrain) for line in lines]
    fields = file.fields or (_fields(path, AssetKeys(**keys)) if file.use == "assets" else ())
    return found, replace(file, notes=tuple(notes), fields=fields)


def _fields(path: Path, keys: AssetKeys) -> tuple[str, ...]:
    properties = read_features(path, keys, limits.MAX_FEATURES).properties
    names = (name for each in properties for name in each if attribute(each, name) is not None)
    return tuple(dict.fromkeys(names))[:_MOST_FIELDS]


def quantity_of(target: str) -> Quantity:
    return LEVEL if target in SIDES else RAIN if target == water.RAIN else DISCHARGE


def read_flow(file: Upload, root: Path) -> tuple[water.Flow, Upload]:
    if file.use == uses.LEVEL:
        raise Ambiguity(f"{file.name} holds a water level. On which edge?", "side", SIDES)
    keys, notes = SeriesKeys(file=file.name, **file.answers), list[str]()
    read = read_series(root / file.ref, keys, quantity_of(file.use), notes)
    options = {
        option: [setting.value, list(setting.choices), setting.assumed]
        for option, setting in read.settings.items()
    }
    zero = read.anchors[0][0] - timedelta(seconds=read.anchors[0][1]) if read.anchors else None
    return water.Flow(read.series, zero, file.ref, options), replace(file, notes=tuple(notes))
