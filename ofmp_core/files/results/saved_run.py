"""A run with its scenario as one zip. docs/command-line.md describes the format.

The file may come from anyone. Its members are read by name and never unpacked, their sizes are
checked first, and maps are bare numbers with no header to trust.
"""

import os
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic import ValidationError

from ofmp_core import limits
from ofmp_core.assessment.findings import Assessment, Benefit, MeasureCheck, WorseOff
from ofmp_core.errors import InputError, unknown
from ofmp_core.files.archive import is_zip, opened, pack
from ofmp_core.files.results import run_schema as schema
from ofmp_core.files.results.summary import design_records
from ofmp_core.files.scenario.reader import load_scenario
from ofmp_core.files.scenario.writer import scenario_files
from ofmp_core.files.versions import FORMAT, check_format
from ofmp_core.flood.results import Flood, Volumes
from ofmp_core.measures import KINDS, Design
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.history import Trial
from ofmp_core.search.run import Run, Stage
from ofmp_core.search.settings import Settings
from ofmp_core.site.grid import Grid
from ofmp_core.site.scenario import Scenario

_MAPS = ("ground", "max_depth", "arrival_time", "final_depth", "final_u", "final_v")
_LONGEST_RECORD, _LONGEST_TRIAL = 2**27, 2**20  # bytes


def write_run(run: Run, file: IO[bytes]) -> None:
    def outcome(found: Outcome) -> dict[str, Any]:
        return vars(found) | {"design": design_records(found.design)}

    record = schema.RunRecord.model_validate(
        vars(run)
        | {
            "format": FORMAT,
            "restriction": None if run.restriction is None else _rings(run.restriction),
            "outcome": outcome(run.outcome),
            "baseline": outcome(run.baseline),
            "stages": [stage.objective for stage in run.stages],
        }
    )
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("run.json", record.model_dump_json())
        archive.writestr("scenario.zip", scenario_zip(run.scenario), ZIP_STORED)
        with archive.open("history.jsonl", "w", force_zip64=True) as lines:
            for trial in run.history:
                fields = {name: getattr(trial, name) for name in schema.TrialRecord.model_fields}
                fields["design"] = design_records(trial.design)
                row = schema.TrialRecord(**fields)
                lines.write(f"{row.model_dump_json()}\n".encode())
        for name, found in (("outcome", run.outcome), ("baseline", run.baseline)):
            for k, flood in enumerate(found.floods, 1):
                maps = np.array([getattr(flood, field) for field in _MAPS], dtype="<f4")
                archive.writestr(f"maps/{name}-{k}.f32", maps.tobytes())
        if run.assessment:
            archive.writestr("maps/wetter.u8", run.assessment.wetter.astype("u1").tobytes())


def scenario_zip(scenario: Scenario) -> bytes:
    file = BytesIO()
    pack(file, scenario_files(scenario))
    return file.getvalue()


def load_run(path: str | os.PathLike[str]) -> Run:
    """Open a run that was saved as a .ofmp file, or the one in a folder of results."""
    path = Path(path, "run.ofmp") if os.path.isdir(path) else Path(path)  # noqa: PTH112
    if not os.path.isfile(path):  # noqa: PTH113 (unlike Path's, it never raises)
        raise InputError(f"There is no file {path}. Give the path of a saved run (.ofmp).")
    if not is_zip(path):
        raise InputError(f"{path.name}: {_damaged('it is not a zip')}")
    with opened(path, limits.MAX_UNPACKED_BYTES) as archive:
        try:
            return _read_run(archive)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        except ValidationError as error:
            first = error.errors()[0]
            cause = f"{'.'.join(map(str, first['loc'])) or 'its JSON'}: {first['msg']}"
            raise InputError(f"{path.name}: {_damaged(cause)}") from None


def _damaged(cause: str) -> InputError:
    return InputError(
        f"This is not a saved run, or it is damaged ({cause}). Save or copy it again."
    )


def _read_run(archive: ZipFile) -> Run:
    text = _read(archive, "run.json", _LONGEST_RECORD)
    check_format("This run", schema.Version.model_validate_json(text).format)
    record = schema.RunRecord.model_validate_json(text)
    with TemporaryDirectory() as folder:
        packed = Path(folder, "scenario.zip")
        packed.write_bytes(_read(archive, "scenario.zip", limits.MAX_UNPACKED_BYTES))
        if not is_zip(packed):  # it would be read as a scenario file, free to name any path
            raise _damaged("its scenario is not a zip")
        scenario = load_scenario(packed)
    run = Run(
        scenario=scenario,
        settings=Settings(**dict(record.settings)),
        outcome=_outcome(archive, "outcome", record.outcome, scenario),
        baseline=_outcome(archive, "baseline", record.baseline, scenario),
        history=tuple(_history(archive)),
        simulations=record.simulations,
        seconds=record.seconds,
        restriction=None if record.restriction is None else _region(record.restriction),
        notes=tuple(record.notes),
        assessment=_assessment(archive, record.assessment, scenario.grid)
        if record.assessment
        else None,
    )
    if len(record.stages) != len(run.design):
        raise _damaged("its stages do not match its design")
    # Filling the cache spares the simulations that found them.
    vars(run)["stages"] = tuple(
        Stage(Design(run.design[:k]), objective) for k, objective in enumerate(record.stages, 1)
    )
    return run


def _open(archive: ZipFile, name: str) -> IO[bytes]:
    if name not in archive.NameToInfo:
        raise _damaged(f"it has no {name}")
    return archive.open(name)


def _read(archive: ZipFile, name: str, most: int) -> bytes:
    with _open(archive, name) as member:
        if (size := archive.getinfo(name).file_size) > most:
            raise _damaged(f"{name} is too large")
        return member.read(size)


def _array(archive: ZipFile, name: str, kind: str, shape: tuple[int, ...]) -> NDArray[Any]:
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    if len(content := _read(archive, name, size)) != size:
        raise _damaged(f"{name} does not fit the terrain")
    return np.frombuffer(content, kind).reshape(shape)


def _design(records: list[dict[str, str | float]]) -> Design:
    measures = []
    for record in records:
        values: dict[str, Any] = dict(record)
        if (kind := values.pop("kind", None)) not in KINDS:
            raise unknown("kind of measure", kind, KINDS)
        try:
            measures.append(KINDS[kind](**values))
        except TypeError:
            raise _damaged(f"a {kind} has the wrong properties") from None
    return Design(measures)


def _outcome(
    archive: ZipFile, name: str, record: schema.OutcomeRecord, scenario: Scenario
) -> Outcome:
    assets = {asset.name for asset in scenario.assets}
    named = [record.asset_objectives, *(flood.asset_objectives for flood in record.floods)]
    if len(record.floods) != len(scenario.cases) or any(set(own) != assets for own in named):
        raise _damaged("its floods or assets are not those of its scenario")
    floods = []
    for k, flood in enumerate(record.floods, 1):
        stack = _array(archive, f"maps/{name}-{k}.f32", "<f4", (len(_MAPS), *scenario.grid.shape))
        maps = dict(zip(_MAPS, stack, strict=True))
        if np.isinf(stack).any() or not (maps["max_depth"] >= 0).all():
            raise _damaged("a map holds impossible values")
        fields = _fields(flood, **maps, volumes=Volumes(**dict(flood.volumes)))
        floods.append(Flood(grid=scenario.grid, **fields))
    return Outcome(**_fields(record, design=_design(record.design), floods=tuple(floods)))


def _fields(record: Any, **replaced: Any) -> dict[str, Any]:
    return dict(record) | replaced


def _history(archive: ZipFile) -> Iterator[Trial]:
    with _open(archive, "history.jsonl") as lines:
        while line := lines.readline(_LONGEST_TRIAL):
            record = schema.TrialRecord.model_validate_json(line)
            yield Trial(**_fields(record, design=_design(record.design)))


def _rings(region: shapely.Geometry) -> list[list[Any]]:
    """The rings of each polygon, the outer one first."""
    polygons = [part for part in shapely.get_parts(region) if part.area > 0]
    return [[list(ring.coords) for ring in shapely.get_rings(polygon)] for polygon in polygons]


def _region(polygons: list[list[Any]]) -> shapely.Geometry:
    parts = [shapely.Polygon(rings[0], rings[1:]) for rings in polygons]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _assessment(archive: ZipFile, record: schema.AssessmentRecord, grid: Grid) -> Assessment:
    return Assessment(
        as_designed=Benefit(**dict(record.as_designed)),
        finer=Benefit(**dict(record.finer)) if record.finer else None,
        shifted={way: Benefit(**dict(benefit)) for way, benefit in record.shifted.items()},
        larger=Benefit(**dict(record.larger)),
        wetter=_array(archive, "maps/wetter.u8", "u1", grid.shape) > 0,
        wetter_area=record.wetter_area,
        worse_off=tuple(WorseOff(**dict(entry)) for entry in record.worse_off),
        measures=tuple(MeasureCheck(**dict(check)) for check in record.measures),
    )
