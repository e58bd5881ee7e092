"""A search as the terminal shows it while it runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ofmp_core.cli.interrupts import echoes_ignored
from ofmp_core.cli.terminal import progress_bar, remark, time_left
from ofmp_core.flood.estimate import estimate_seconds
from ofmp_core.search.advice import too_small_a_budget
from ofmp_core.search.background import Progress
from ofmp_core.search.settings import Settings
from ofmp_core.site.scenario import Scenario
from ofmp_core.views import wording

_LONG_FLOOD = 10.0  # s: after a shorter one, the search's own warning comes soon enough


def warn_of_a_short_budget(scenario: Scenario, seconds: float | None, workers: int | None) -> None:
    if estimate_seconds(scenario) > _LONG_FLOOD:
        warning = too_small_a_budget(scenario, Settings(seconds=seconds, workers=workers))
        remark("Warning", filter(None, [warning]))


@contextmanager
def watching(title: str, said: set[str]) -> Iterator[Callable[[Progress], None]]:
    """Yields a search's `progress`, which prints each warning as it comes and adds it to `said`."""
    with echoes_ignored(), progress_bar(title) as show:

        def follow(progress: Progress) -> None:
            cautions = progress.run.cautions if progress.run else ()
            remark("Warning", [caution for caution in cautions if caution not in said])
            said.update(cautions)
            waiting = progress.run is None  # the budget does not tell how long that takes
            show(0.0 if waiting else progress.fraction, _state(progress))

        yield follow


def _state(progress: Progress) -> str:
    run, message = progress.run, progress.message.removesuffix(".")
    if progress.seconds_left is not None:
        return f"{time_left(progress.seconds_left)}, {message}"
    if run is None or not run.design:
        return message
    state = wording.gain(run.scenario, run.baseline_objective, run.objective)
    if run.settings.plans:
        state += f" for {wording.money(run.cost, run.scenario.costs.currency)}"
    state += f", {wording.counted(run.simulations, 'simulation')}"
    return state if message in ("Searching", "Finished") else f"{state}. {message}"
