"""`ofmp simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ofmp_core.cli.finish import finish
from ofmp_core.cli.options import Out, Source, Verify, Workers, open_design, open_scenario
from ofmp_core.cli.terminal import PATIENCE, progress_bar
from ofmp_core.files.results.folder import check_writable
from ofmp_core.flood.compilation import warm_up
from ofmp_core.measures import Design
from ofmp_core.search.result import appraise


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
    begun: dict[str, int] = {}
    with progress_bar("Simulating", PATIENCE) as show:

        def follow(share: float, what: str) -> None:
            finished = begun.setdefault(what, len(begun))
            show((finished + share) / (2 if measures else 1), what[0].lower() + what[1:])

        result = appraise(scenario, measures, workers=workers, progress=follow)
    finish(result, out, verify, workers)
