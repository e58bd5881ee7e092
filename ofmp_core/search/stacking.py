"""Whether the measures that a search places add up where they overlap."""

from dataclasses import fields, replace

import numpy as np

from ofmp_core.measures import Design
from ofmp_core.site.scenario import Scenario


def stacking(design: Design, stack: bool) -> Design:
    """The design with this rule, for each measure that has the choice."""
    return Design(
        replace(measure, stacks=stack)  # type: ignore[call-arg]
        if any(field.name == "stacks" for field in fields(measure))
        else measure
        for measure in design
    )


def overlaps(scenario: Scenario, design: Design) -> bool:
    """Whether any cell is raised twice, so that the rule matters."""
    raised = [m.cells(scenario.grid) for m in (*scenario.existing, *design) if m.rise]
    cells = np.concatenate([*raised, []])
    return len(np.unique(cells)) < len(cells)
