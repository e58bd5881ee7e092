"""How `simulate` and `optimize` end: verify if asked, write, and say what came of it."""

from dataclasses import replace
from pathlib import Path

from ofmp_core.assessment import assess
from ofmp_core.cli.interrupts import confirmed
from ofmp_core.cli.terminal import progress_bar, remark, show_result, warn
from ofmp_core.files.results.folder import write_results
from ofmp_core.search.result import Result


def finish(result: Result, folder: Path, verify: bool, workers: int | None) -> None:
    remark("Note", result.notes)
    try:
        if verify:
            with progress_bar("Verifying") as show:
                found = assess(
                    result.scenario, result.outcome.design, workers=workers, progress=show
                )
            result = replace(result, assessment=found)
    except KeyboardInterrupt:
        warn("Verification was stopped. Writing the results without it.")
        raise
    finally:  # whatever ends the verification, the design is not lost
        with confirmed("Writing the results. Press Ctrl-C again to abandon them."):
            write_results(result, folder)
        show_result(result, folder)
