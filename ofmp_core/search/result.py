"""A given design beside the flood with no measures: a result that needs no search."""

from dataclasses import dataclass

from ofmp_core.assessment.findings import Assessment
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.run import Run
from ofmp_core.site.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Its fields mean what those of a `Run` do. With no measures, `outcome` is `baseline`."""

    scenario: Scenario
    outcome: Outcome
    baseline: Outcome
    seconds: float
    notes: tuple[str, ...] = ()
    assessment: Assessment | None = None


Result = Run | Appraisal
