"""A draft as a scenario, with what is to be said of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ofmp_core import Scenario
from ofmp_core.frontend.model import SIDES, estimate_seconds, inflows_beside_open_edges
from ofmp_core.frontend.views import scenario_facts
from ofmp_dashboard.own_site.contents import Contents
from ofmp_dashboard.own_site.ground import Ground

_USUAL_DEPTH = 3.0  # m, at the deepest point of a river flood
# The line above the map already asks for these.
_ASKED_FOR = ("No water enters", "There are no assets")


@dataclass(frozen=True)
class Assembled:
    """`leaks` are the open sides that an inflow lies beside. `seconds` is a simulation's time."""

    scenario: Scenario
    facts: list[tuple[str, str]]
    warnings: list[str]
    notes: list[str]
    leaks: list[str]
    wet: bool
    seconds: float


def assemble(contents: Contents, ground: Ground) -> Assembled:
    scenario = contents.put_on(ground.scenario)
    scenario = ground.fitter.fitted(scenario) if ground.coarsened else scenario
    cases = scenario.cases.values()
    beside = {side for case in cases for _, side in inflows_beside_open_edges(case)}
    doubts = (doubt for doubt in scenario.warnings if doubt not in scenario.notes)
    warnings = [w for w in doubts if not any(text in w for text in _ASKED_FOR)]
    wet = any(map(_has_water, cases))
    return Assembled(
        scenario,
        scenario_facts(scenario),
        [*_twins(contents), *warnings],
        list(scenario.notes),
        [side for side in SIDES if side in beside],
        wet,
        estimate_seconds(scenario if wet else _with_a_pond(scenario)),
    )


def _twins(contents: Contents) -> Iterator[str]:
    plain_floods = [row for row in contents.water.floods if not (row.own or row.duration)]
    for first, second in combinations(plain_floods, 2):
        if first.scale == second.scale and not contents.base:
            yield (
                f"The floods {first.name!r} and {second.name!r} bring the same water. Give one of "
                "them another size, or a series of its own."
            )
            return


def _with_a_pond(scenario: Scenario) -> Scenario:
    """The cell size is chosen before the water is given, so until then a usual depth stands in."""
    depth = np.zeros(scenario.grid.shape)
    depth.flat[np.nanargmin(scenario.terrain)] = _USUAL_DEPTH
    return scenario.replace(initial_depth=depth)


def _has_water(case: Scenario) -> bool:
    has_level = not all(isinstance(edge, str) for edge in case.boundary.values())
    return bool(case.inflows or case.rain or has_level or case.initial_depth.any())
