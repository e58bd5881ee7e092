"""How `simulate` and `optimize` end: verify if asked, write, and say what came of it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ofmp_core.assessment import assess
from ofmp_core.assessment.appraisal import Result
from ofmp_core.cli.terminal import progress_bar, remark, show_result, warn
from ofmp_core.files.results import write_results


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
        with _one_interrupt_forgiven():
            write_results(result, folder)
        show_result(result, folder)


@contextmanager
def _one_interrupt_forgiven() -> Iterator[None]:
    """People press Ctrl-C twice, and launchers pass it on a second time."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def forgive(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        warn("Writing the results. Press Ctrl-C again to abandon them.")

    usual = signal.signal(signal.SIGINT, forgive)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
