"""The JSON in a saved run, format 1. Whatever was saved in this format must open for ever."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ofmp_core.limits import MAX_MEASURES

# Bounded, so that sums and ratios of what is read stay finite.
Number = Annotated[float, Field(gt=-1e100, lt=1e100)]
Amount = Annotated[float, Field(ge=0, lt=1e100)]
Count = Annotated[int, Field(ge=0, lt=2**63)]
Ring = Annotated[list[tuple[Number, Number]], Field(min_length=4)]
Measures = Annotated[list[dict[str, str | float]], Field(max_length=MAX_MEASURES)]


class Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, from_attributes=True, defer_build=True)


class SettingsRecord(Record):
    measures: dict[str, int]
    solver: str
    alpha: float | None
    seconds: float | None
    simulations: int | None
    seed: int
    workers: int | None
    coarsen: int | None


class VolumesRecord(Record):
    initial: Number
    inflow: Number
    outflow: Number
    final: Number


class FloodRecord(Record):
    name: str
    volumes: VolumesRecord
    objective: Amount
    asset_objectives: dict[str, Amount]
    steps: Count
    cell_steps: Count
    seconds: Amount


class OutcomeRecord(Record):
    design: Measures
    floods: list[FloodRecord]
    objective: Amount
    asset_objectives: dict[str, Amount]
    penalties: dict[str, Amount]


class TrialRecord(Record):
    design: Measures
    objective: Amount
    status: Literal["simulated", "cut short", "infeasible", "failed"]
    best: Amount
    simulations: Count
    seconds: Amount
    coarsening: Count


class BenefitRecord(Record):
    baseline_objective: Amount
    objective: Amount


class WorseOffRecord(Record):
    asset: str
    flood: str
    before: Amount
    after: Amount


class MeasureCheckRecord(Record):
    name: str
    has_crest: bool
    freeboard: Number | None
    loss: Number
    useless: bool


class AssessmentRecord(Record):
    as_designed: BenefitRecord
    finer: BenefitRecord | None
    shifted: Annotated[dict[str, BenefitRecord], Field(min_length=1)]
    larger: BenefitRecord
    wetter_area: Amount
    worse_off: list[WorseOffRecord]
    measures: list[MeasureCheckRecord]


class Version(Record):
    """Read first, since a newer format may change all the rest."""

    format: Annotated[int, Field(ge=1, strict=True)]


class RunRecord(Version):
    settings: SettingsRecord
    simulations: Count
    seconds: Amount
    notes: list[str]
    restriction: list[Annotated[list[Ring], Field(min_length=1)]] | None
    outcome: OutcomeRecord
    baseline: OutcomeRecord
    stages: list[Amount]
    assessment: AssessmentRecord | None
