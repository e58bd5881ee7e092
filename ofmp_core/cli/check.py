"""`ofmp check`."""

from ofmp_core.cli.options import Source, scenario_in
from ofmp_core.cli.terminal import say
from ofmp_core.views.facts import check_scenario


def check(source: Source) -> None:
    """Show what was understood of a scenario, with warnings."""
    found = check_scenario(scenario_in(source))
    width = min(max(len(label) for label, _ in found.facts), 32)
    for label, text in found.facts:
        say(f"{label:<{width}}  {text}")
    say()
    doubts = [f"Warning: {text}" for text in (*found.notes, *found.warnings)]
    for line in doubts or ["Nothing looks wrong."]:
        say(line)
