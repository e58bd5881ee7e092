"""`ofmp compare`."""

from typing import Annotated

from typer import Option

from ofmp_core import comparison
from ofmp_core.cli import options
from ofmp_core.cli.terminal import progress_bar, say, warn
from ofmp_core.search.settings import DEFAULT_WALLS


def compare(
    source: options.Source,
    out: options.Out,
    solvers: Annotated[
        list[str] | None,
        Option("--solvers", "--solver", metavar="A,B,…", help="Solvers to run. Default: all."),
    ] = None,
    walls: Annotated[
        list[str] | None,
        Option(
            metavar="N,N,…",
            help=f"Numbers of walls, as 1,2,4 or 1-5. Default: {DEFAULT_WALLS}, if nothing else is "
            "placed.",
        ),
    ] = None,
    revegetation: Annotated[
        list[str] | None, Option(metavar="N,N,…", help="Numbers of plantings.")
    ] = None,
    measure: Annotated[
        list[str] | None, Option(metavar="KIND=N,N,…", help="Numbers of any kind of measure.")
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help="Run seeds 0 to N − 1.")] = 5,
    alpha: options.Alpha = None,
    seconds: options.Seconds = None,
    simulations: options.Simulations = None,
    workers: options.Workers = None,
    coarsen: options.Coarsen = None,
    stack: options.Stack = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Run solvers × numbers of measures × seeds at equal budgets.

    Each search is kept as it ends, so the same command resumes after an interruption.
    """
    names = solvers and [name.strip() for name in ",".join(solvers).split(",")]
    wall_counts = options.counts("--walls", ",".join(walls)) if walls else None
    plantings = options.counts("--revegetation", ",".join(revegetation)) if revegetation else 0
    measures = options.counts_by_kind(measure)
    scenario = options.open_scenario(source)
    try:
        with options.cluster(scheduler) as client, progress_bar("Comparing") as show:
            found = comparison.compare(
                scenario,
                names or None,
                wall_counts,
                plantings,
                measures=measures,
                seeds=seeds,
                alpha=alpha,
                seconds=seconds,
                simulations=simulations,
                workers=workers,
                coarsen=coarsen,
                stack=stack,
                client=client,
                out=out,
                progress=show,
            )
    except KeyboardInterrupt:
        warn(f"Interrupted. The finished searches are in {out}: run the same command to resume.")
        raise
    table = found.table()
    print(table.text())
    say(f"\n{table.note}".strip())
    say(f"Written to {out}")
