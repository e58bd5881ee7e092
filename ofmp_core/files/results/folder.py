"""The folder of results, whose files docs/command-line.md lists, and each of them as bytes."""

import json
import os
import re
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from ofmp_core.errors import InputError, unknown
from ofmp_core.files.atomic import atomic_write
from ofmp_core.files.design import design_geojson
from ofmp_core.files.rasters.geotiff import geotiff_bytes
from ofmp_core.files.results.saved_run import scenario_zip, write_run
from ofmp_core.files.results.spreadsheet import assets_csv, history_csv
from ofmp_core.files.results.summary import summary
from ofmp_core.flood.results import Flood
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.result import Result
from ofmp_core.search.run import Run

Contents = dict[str, Callable[[], bytes]]

_OPTIONAL_MAP = re.compile(r"(floods/\d+/)?(baseline_max_depth|max_depth|arrival_time|wetter)\.tif")
_STAGE = re.compile(r"stages/design_\d+\.geojson")


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    """Write the run as one file if `path` ends in .ofmp, and else as a folder of results."""
    if Path(path).suffix.lower() == ".ofmp":
        with atomic_write(path) as file:
            write_run(run, file)
    else:
        write_results(run, Path(path))


def export(run: Run, name: str) -> bytes:
    """One file of the folder of results, or "scenario.zip"."""
    contents = _contents(run) | {"scenario.zip": partial(scenario_zip, run.scenario)}
    if name not in contents:
        raise unknown("export", name, contents)
    return contents[name]()


def write_results(result: Result, folder: Path) -> None:
    """The design comes first, as it matters most, and the summary last, as a sign of the end."""
    check_writable(folder)
    contents = _contents(result)
    for name, content in contents.items():
        write_file(folder / name, content())
    # Maps and stages of an earlier result would pass for part of this one.
    for path in [*folder.glob("*.tif"), *folder.glob("floods/*/*"), *folder.glob("stages/*")]:
        name = path.relative_to(folder).as_posix()
        ours = _OPTIONAL_MAP.fullmatch(name) or (isinstance(result, Run) and _STAGE.fullmatch(name))
        if ours and name not in contents:
            path.unlink()


def write_file(path: Path, content: bytes) -> None:
    with atomic_write(path) as file:
        file.write(content)


def check_writable(folder: Path) -> None:
    """Fail now, and not after a long search, if `folder` cannot take files. Creates nothing."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        if not nearest.is_dir():
            raise InputError(
                f"Cannot write results to {folder}: {nearest} is not a folder. Choose another."
            )
        folder.exists()  # raises for a name that is too long
        TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"Cannot write results to {folder}: {error.strerror}. Choose another folder."
        ) from None


def _contents(result: Result) -> Contents:
    """Each file by name, made only when it is asked for."""
    scenario, outcome, baseline = result.scenario, result.outcome, result.baseline

    def maps(prefix: str, after: Outcome | Flood, before: Outcome | Flood) -> Contents:
        layers = {"max_depth": (after.max_depth, "m"), "arrival_time": (after.arrival_time, "s")}
        if outcome.design or isinstance(result, Run):
            layers["baseline_max_depth"] = before.max_depth, "m"
        return {
            f"{prefix}{name}.tif": partial(geotiff_bytes, values, scenario.grid, unit)
            for name, (values, unit) in layers.items()
        }

    contents: Contents = {"design.geojson": partial(design_geojson, outcome.design, scenario)}
    contents |= maps("", outcome, baseline) | {"assets.csv": partial(assets_csv, result)}
    if len(outcome.floods) > 1:
        for k, floods in enumerate(zip(outcome.floods, baseline.floods, strict=True), 1):
            contents |= maps(f"floods/{k}/", *floods)
    if result.assessment:
        wetter = result.assessment.wetter.astype(np.float32)
        contents["wetter.tif"] = partial(geotiff_bytes, wetter, scenario.grid)
    if isinstance(result, Run):
        contents["history.csv"] = partial(history_csv, result.history)
        for k in range(1, len(outcome.design) + 1):
            first = outcome.design[:k]
            contents[f"stages/design_{k}.geojson"] = partial(design_geojson, first, scenario)
        contents["run.ofmp"] = partial(_run_file, result)
    if isinstance(result, Run) or result.assessment:
        contents["report.html"] = partial(_report, result)
    contents["summary.json"] = lambda: _json(summary(result) | {"files": list(contents)})
    return contents


def _json(content: object) -> bytes:
    return f"{json.dumps(content, indent=2, allow_nan=False)}\n".encode()


def _run_file(run: Run) -> bytes:
    file = BytesIO()
    write_run(run, file)
    return file.getvalue()


def _report(result: Result) -> bytes:
    from ofmp_core.views.report import report_html  # matplotlib takes a second to import

    return report_html(result).encode(errors="replace")
