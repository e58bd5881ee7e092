"""What the commands print. Results go to standard output, all else to standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ofmp_core.search.result import Result
from ofmp_core.search.run import Run
from ofmp_core.views import wording
from ofmp_core.views.assessment import ALL_CLEAR, assessment_tables
from ofmp_core.views.tables import result_tables


def say(text: str = "") -> None:
    print(wording.printable(text), flush=True)


def warn(text: str) -> None:
    print(wording.printable(text), file=sys.stderr, flush=True)


def remark(label: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warn(f"{label}: {sentence}")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """Yields a function that takes the share done and a few words on the present state."""
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar:20}| {elapsed}{postfix}"
    interval = 0.1 if sys.stderr.isatty() else 2.0  # a log file needs few lines
    bar = None

    def show(fraction: float, words: str) -> None:
        nonlocal bar
        if bar is None:  # not before, so that an error in the input stands alone
            bar = tqdm(total=1.0, desc=title, bar_format=layout, mininterval=interval, miniters=0)
        bar.set_postfix_str(wording.printable(words), refresh=False)
        bar.update(min(fraction, 1.0) - bar.n)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()


def show_result(result: Result, folder: Path) -> None:
    scenario, before, after = result.scenario, result.baseline.objective, result.outcome.objective
    if result.outcome.design:
        amounts = f"from {wording.volume(before)} to {wording.volume(after)}"
        say(f"{scenario.name}: {wording.gain(scenario, before, after)}, {amounts}")
    elif scenario.assets:
        say(f"{scenario.name}: {wording.volume(after)} of water on assets, with no new measures")
    else:
        say(f"{scenario.name}: up to {result.outcome.max_depth.max():.2f} m deep; it has no assets")
    if isinstance(result, Run):
        say(wording.describe_search(result))
    else:
        say(f"{wording.describe_site(scenario)} · simulated in {wording.duration(result.seconds)}")
    assessment = result.assessment
    for table in result_tables(result) + (assessment_tables(assessment) if assessment else []):
        print(f"\n{table.text()}")
    if assessment:
        say()
        for line in [f"Warning: {warning}" for warning in assessment.warnings] or [ALL_CLEAR]:
            say(line)
    say()
    reported = isinstance(result, Run) or assessment
    say(f"Written to {folder}" + (f". Start with {folder / 'report.html'}" if reported else ""))
