"""`ofmp simulate`."""

from pathlib import Path
from time import perf_counter
from typing import Annotated

from typer import Option

from ofmp_core.cli.finish import finish
from ofmp_core.cli.options import Out, Source, Verify, Workers, open_design, open_scenario
from ofmp_core.files.results.folder import check_writable
from ofmp_core.flood.compilation import warm_up
from ofmp_core.measures import Design
from ofmp_core.scoring.problem import evaluate
from ofmp_core.search.result import Appraisal


def simulate(
    source: Source,
    out: Out,
    design: Annotated[
        Path | None, Option(metavar="FILE", help="Measures to build, as in design.geojson.")
    ] = None,
    verify: Verify = False,
    workers: Workers = None,
) -> None:
    """Simulate the flood, with or without a design."""
    scenario = open_scenario(source)
    measures = Design() if design is None else open_design(design, scenario)
    check_writable(out)
    warm_up()
    started = perf_counter()
    outcome = baseline = evaluate(scenario, (), workers=workers)
    if measures:
        started = perf_counter()
        outcome = evaluate(scenario, measures, baseline=baseline, workers=workers)
    finish(Appraisal(scenario, outcome, baseline, perf_counter() - started), out, verify, workers)
