"""What each dropped file is for, and what changes when the user says otherwise."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ofmp_core.frontend.model import SIDES
from ofmp_dashboard.own_site.contents import NOUNS, RASTERS, Contents
from ofmp_dashboard.own_site.uploads import Upload, stem
from ofmp_dashboard.own_site.water import RAIN, Flow, Water

NEW_INFLOW, LEVEL, SIDECAR, SURFACE = "hydrograph", "level", "sidecar", "surface"
TYPED = "The typed rows"
_USES = {
    "raster": {
        "terrain": "Terrain",
        "manning": "Roughness",
        "land_cover": "Land cover",
        "infiltration": "Infiltration",
        "initial_depth": "Water at the start",
    },
    "areas": {"assets": "Assets", "no_build": "No-build zones", "existing": "Existing measures"},
    "lines": {"defences": "Defences", "existing": "Existing measures"},
    "scenario": {"scenario": "Scenario"},
    "run": {"run": "Saved run"},
}
_RIVALS = {"manning": "land_cover", "land_cover": "manning"}


def choices(file: Upload, water: Water) -> dict[str, str]:
    """The uses that a file can be put to, with their names."""
    if file.kind == "series":
        targets = {target: water.label(target) for target in (*water.inlets, RAIN, *SIDES)}
        return targets | {NEW_INFLOW: "Another inflow"}
    return _USES.get(file.kind) or ({} if not file.use else {file.use: file.use.capitalize()})


def kinds_for(use: str) -> list[str]:
    """The kinds of file that can be put to a use."""
    use = "manning" if use == SURFACE else use
    return [kind for kind, uses in _USES.items() if use in uses] or ["series"]


def dropped(contents: Contents, files: Sequence[Upload], renewed: Callable[[str], str]) -> Contents:
    """With the files of one drop, each put to its likeliest use. One of the same name gives way."""
    mains = [file for file in files if file.kind != SIDECAR]
    if scenarios := [file for file in mains if file.kind in ("scenario", "run")]:
        chosen = min(scenarios, key=lambda file: file.name.lower() != "scenario.toml")
        listed = (replace(file, use=file.kind if file is chosen else "") for file in scenarios)
        others = (file for file in contents.files if file.kind not in ("scenario", "run"))
        return replace(contents, files=(*others, *listed))
    for waiting in contents.used_for("scenario"):
        if not waiting.read:  # these may be the files that it lacked
            return contents.with_file(waiting.ref, replace(waiting, ref=renewed(waiting.ref)))
    late = {stem(f.name) for f in files if f.kind == SIDECAR} - {stem(f.name) for f in mains}
    for old in contents.files:
        if stem(old.name) in late:
            again = replace(old, ref=renewed(old.ref), read=False)
            contents = contents.unread(old.ref).with_file(old.ref, again)
    if any(file.use == "terrain" for file in mains):
        contents = replace(_set_aside(contents, "terrain"), survey={})
    for file in mains:
        for old in contents.files:
            if old.name == file.name != TYPED:
                contents = removed(contents, old.ref)
                if file.use == NEW_INFLOW and old.use:
                    file = replace(file, use=old.use, flood=old.flood)
        contents = replace(contents, files=(*contents.files, replace(file, use="")))
        contents = used_as(contents, file.ref, _free_target(contents, file.use))
    return contents


def _free_target(contents: Contents, use: str) -> str:
    """An inflow or an edge that is waiting for just such a series."""
    water = contents.water
    targets = {NEW_INFLOW: list(water.inlets), LEVEL: water.tidal}.get(use, [])
    return next((t for t in targets if not (water.has_series(t) or contents.used_for(t))), use)


def used_as(contents: Contents, ref: str, use: str) -> Contents:
    """With a file put to another use, or to none. Whatever had that use alone is set aside."""
    file = contents.file(ref)
    if file is None:
        return contents
    if use == NEW_INFLOW:
        use = contents.water.new_inlet()
        contents = replace(contents, water=contents.water.placing(use, None))
    if use and use not in (*NOUNS, "terrain", LEVEL):
        for rival in (use, _RIVALS.get(use, use)):
            contents = _set_aside(contents, rival, file.flood)
    if use in RASTERS:
        contents = contents.setting("manning" if use == "land_cover" else use, None)
    answers = file.answers if not file.use or {use, file.use} <= {*NOUNS} else {}
    changed = replace(file, use=use, answers=answers, read=False, notes=(), edited=False)
    return contents.unread(ref).with_file(ref, changed)


def _set_aside(contents: Contents, use: str, flood: str = "") -> Contents:
    for file in contents.used_for(use):
        if file.flood == flood:
            unused = () if file.name == TYPED else (replace(file, use="", flood="", answers={}),)
            contents = contents.unread(file.ref).with_file(file.ref, *unused)
    return contents


def removed(contents: Contents, ref: str) -> Contents:
    return contents.unread(ref).with_file(ref)


def entry_name(file: Any) -> str:
    """What answers about a scenario's file, or its list of tiles, are kept under."""
    return str(list(file) if isinstance(file, tuple) else file)


def answered(contents: Contents, ref: str, option: str, value: Any, inner: str = "") -> Contents:
    """With an option for a file's reader. In a scenario, it is about the `inner` file."""
    file = contents.file(ref)
    if file is None:
        return contents
    answers = dict(file.answers)
    if file.use == "scenario":
        answers[inner] = {**answers.get(inner, {}), option: value}
    else:
        # The units and marks that were chosen for one column do not hold for another.
        if option in ("column", "sheet", "station"):
            answers = {k: v for k, v in answers.items() if k not in ("unit", "depths", "stamped")}
        answers = {k: v for k, v in (answers | {option: value}).items() if v is not None}
    return contents.with_file(ref, replace(file, answers=answers, read=False))


def given(contents: Contents, target: str, value: Flow | str | None, flood: str = "") -> Contents:
    """With a constant, a kind of edge or nothing, in place of any file."""
    contents = _set_aside(contents, target, flood)
    return replace(contents, water=contents.water.giving(target, value, flood))


def without_target(contents: Contents, target: str) -> Contents:
    for flood in ("", *(row.key for row in contents.water.floods)):
        contents = _set_aside(contents, target, flood)
    return replace(contents, water=contents.water.without(target))


def without_flood(contents: Contents, flood: str) -> Contents:
    for file in contents.files:
        if file.flood == flood:
            contents = _set_aside(contents, file.use, flood)
    floods = tuple(row for row in contents.water.floods if row.key != flood)
    return replace(contents, water=replace(contents.water, floods=floods))


def levelled(contents: Contents, layer: str, value: float | None) -> Contents:
    """With one value of roughness or infiltration everywhere, in place of any raster."""
    if value is not None:
        contents = _set_aside(_set_aside(contents, layer), _RIVALS.get(layer, layer))
    return contents.setting(layer, value)


def back_to_ground_of(contents: Contents, earlier: Contents) -> Contents:
    """With the terrain, crop and cell size that were last read without a fault."""
    rasters = earlier.used_for(*RASTERS)
    refs = {file.ref for file in rasters}
    others = (file for file in contents.files if file.use not in RASTERS and file.ref not in refs)
    return replace(contents, base=earlier.base, survey=earlier.survey, files=(*rasters, *others))
