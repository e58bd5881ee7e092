"""The tables that describe a result."""

from ofmp_core.measures import Design, Measure
from ofmp_core.measures.measure import PLACEMENT
from ofmp_core.measures.naming import measure_names
from ofmp_core.search.result import Result
from ofmp_core.search.run import Run
from ofmp_core.views.table import Table
from ofmp_core.views.wording import change, counted, figure, percent

MOST_ROWS = 15
_BEFORE_AND_AFTER = ("Without, m³", "With, m³", "Change")


def result_tables(result: Result) -> list[Table]:
    """The assets, each flood if there are several, and what each further measure buys."""
    tables = [asset_table(result)] if result.scenario.assets else []
    if len(result.outcome.floods) > 1:
        tables.append(flood_table(result))
    if isinstance(result, Run) and result.design:
        tables.append(stage_table(result))
    return tables


def asset_table(result: Result) -> Table:
    before, after = result.baseline.asset_objectives, result.outcome.asset_objectives
    names = list(before)
    if len(names) > MOST_ROWS:
        names.sort(key=lambda name: -max(before[name], after[name]))
    rows = [(name, before[name], after[name]) for name in names[:MOST_ROWS]]
    if rest := names[MOST_ROWS:]:
        label = counted(len(rest), "other")
        rows.append((label, sum(before[name] for name in rest), sum(after[name] for name in rest)))
    for name, penalty in result.outcome.penalties.items():
        rows.append((f"Penalty for {name}", result.baseline.penalties.get(name, 0.0), penalty))
    if len(rows) > 1:
        rows.append(("In all", result.baseline.objective, result.outcome.objective))
    note = "The greatest depth on each part of an asset, times its area."
    if any(asset.weight != 1 or asset.harmless_depth for asset in result.scenario.assets):
        note += " Each asset's weight and harmless depth are applied."
    return _before_and_after(result, "Water on assets", "Asset", rows, note)


def flood_table(result: Result) -> Table:
    scenario = result.scenario
    worst = scenario.combine == "worst"
    rows = [
        (name if worst else f"{name} (weight {percent(weight)})", before.objective, after.objective)
        for name, weight, before, after in zip(
            scenario.cases,
            scenario.flood_weights,
            result.baseline.floods,
            result.outcome.floods,
            strict=True,
        )
    ]
    note = f"The overall figures are {'those of the worst' if worst else 'the weighted mean'}."
    return _before_and_after(result, "Each flood", "Flood", rows, note)


def _before_and_after(
    result: Result, title: str, label: str, rows: list[tuple[str, float, float]], note: str
) -> Table:
    if not result.outcome.design:
        return Table(title, (label, "m³"), [(name, figure(now)) for name, _, now in rows], note)
    cells = [
        (name, figure(a), figure(b), "" if name.startswith("Penalty for ") else change(a, b))
        for name, a, b in rows
    ]
    return Table(title, (label, *_BEFORE_AND_AFTER), cells, note)


def stage_table(run: Run) -> Table:
    start = previous = run.baseline_objective
    rows = [("no measures", figure(start), "", "")]
    for name, stage in zip(measure_names(run.design), run.stages, strict=True):
        left = stage.objective
        rows.append((f"+ {name}", figure(left), figure(previous - left), change(start, left)))
        previous = left
    header = ("Built", "Left, m³", "It removes, m³", "So far")
    return Table("What each further measure buys", header, rows)


def design_table(design: Design) -> Table:
    rows = [
        (name, _size(measure), f"{measure.x:.1f}", f"{measure.y:.1f}", _angle(measure))
        for name, measure in zip(measure_names(design), design, strict=True)
    ]
    note = "Centres in the terrain's coordinates, lengths in metres, angles clockwise from east."
    return Table("The design", ("Measure", "Size", "x", "y", "Angle"), rows, note, labels=2)


def _size(measure: Measure) -> str:
    sizes = {name: size for name, size in measure.properties().items() if name not in PLACEMENT}
    return ", ".join(
        f"{name.replace('_', ' ')}\N{NO-BREAK SPACE}{size:g}" for name, size in sizes.items()
    )


def _angle(measure: Measure) -> str:
    return f"{measure.properties()['angle']:.0f}°" if measure.turns else ""
