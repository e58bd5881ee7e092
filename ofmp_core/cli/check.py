"""`ofmp check`."""

from ofmp_core.cli.options import Source
from ofmp_core.cli.terminal import say
from ofmp_core.files.check import check_scenario
from ofmp_core.files.scenario import load_scenario


def check(source: Source) -> None:
    """Print what was understood of a scenario, and warn of what looks wrong."""
    found = check_scenario(load_scenario(source))
    width = min(max(len(label) for label, _ in found.facts), 32)
    for label, text in found.facts:
        say(f"{label:<{width}}  {text}")
    say()
    for line in [f"Warning: {warning}" for warning in found.warnings] or ["Nothing looks wrong."]:
        say(line)
