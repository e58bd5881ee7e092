"""summary.json: the figures of a result, for scripts. docs/command-line.md lists its keys."""

from dataclasses import asdict
from typing import Any

from ofmp_core.assessment.findings import Assessment, Benefit
from ofmp_core.files.versions import FORMAT
from ofmp_core.flood.results import Flood
from ofmp_core.measures import Design
from ofmp_core.scoring.feasibility import conflicts
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.result import Result
from ofmp_core.search.run import Run


def summary(result: Result) -> dict[str, Any]:
    scenario, outcome = result.scenario, result.outcome
    weights = scenario.flood_weights
    floods = [
        {"name": name, "weight": weight, **_scores(before, after), "volumes": asdict(after.volumes)}
        for name, weight, before, after in zip(
            scenario.cases, weights, result.baseline.floods, outcome.floods, strict=True
        )
    ]
    ledgers = [asdict(flood.volumes) for flood in outcome.floods]
    found = {
        "format": FORMAT,
        "scenario": scenario.name,
        **_scores(result.baseline, outcome),
        "penalties": dict(outcome.penalties),
        "seconds": result.seconds,
        "volumes": {
            term: sum(w * ledger[term] for w, ledger in zip(weights, ledgers, strict=True))
            for term in ledgers[0]
        },
        "combine": scenario.combine,
        "floods": floods,
        "design": design_records(outcome.design),
        "conflicts": conflicts(scenario, outcome.design) if outcome.design else [],
        "notes": [*scenario.notes, *result.notes],
    }
    if isinstance(result, Run):
        found |= _search(result)
    if result.assessment:
        found["assessment"] = _assessment(result.assessment)
    return found


def design_records(design: Design) -> list[dict[str, Any]]:
    return [{"kind": measure.kind, **measure.properties()} for measure in design]


def _scores(before: Outcome | Flood, after: Outcome | Flood) -> dict[str, Any]:
    assets = [
        {"name": name, "objective": value, "baseline_objective": before.asset_objectives[name]}
        for name, value in after.asset_objectives.items()
    ]
    return _benefit(Benefit(before.objective, after.objective)) | {"assets": assets}


def _benefit(benefit: Benefit) -> dict[str, Any]:
    return asdict(benefit) | {"share_removed": benefit.share_removed}


def _search(run: Run) -> dict[str, Any]:
    objectives = [run.baseline_objective, *(stage.objective for stage in run.stages)]
    stages = [
        {"measures": k, "objective": objectives[k], "removes": objectives[k - 1] - objectives[k]}
        for k in range(1, len(objectives))
    ]
    return {"simulations": run.simulations, "settings": asdict(run.settings), "stages": stages}


def _assessment(assessment: Assessment) -> dict[str, Any]:
    return {
        "warnings": list(assessment.warnings),
        "depends_on_grid": assessment.depends_on_grid,
        "as_designed": _benefit(assessment.as_designed),
        "finer": assessment.finer and _benefit(assessment.finer),
        "shifted": {way: _benefit(benefit) for way, benefit in assessment.shifted.items()},
        "larger": _benefit(assessment.larger),
        "wetter_area": assessment.wetter_area,
        "worse_off": [asdict(entry) for entry in assessment.worse_off],
        "measures": [
            asdict(check) | {"overtopped": check.overtopped} for check in assessment.measures
        ],
    }
