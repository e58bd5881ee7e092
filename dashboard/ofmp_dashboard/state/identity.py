"""Tells when two scenarios are one site, though they were read from different files."""

import hashlib
from weakref import WeakKeyDictionary

from ofmp_core import Scenario
from ofmp_core.frontend.files import scenario_files

_known: WeakKeyDictionary[Scenario, str] = WeakKeyDictionary()


def fingerprint(scenario: Scenario) -> str:
    """A digest of all that a scenario's files hold, but for what the page's controls set."""
    if scenario not in _known:
        bare = scenario.replace(sizes={}, overtopping_penalty=0, deepening_penalty=0)
        digest = hashlib.sha256()
        for name, content in sorted(scenario_files(bare).items()):
            digest.update(f"{name} {len(content)}\n".encode() + content)
        _known[scenario] = digest.hexdigest()
    return _known[scenario]


def known_fingerprint(scenario: Scenario) -> str | None:
    """For the page's own thread, because a large site's takes a while to work out."""
    return _known.get(scenario)
