"""An assessment as tables, for a page or a terminal."""

from ofmp_core.assessment.findings import Assessment, Benefit, MeasureCheck
from ofmp_core.views.markup import bullets, columns, element, fragment
from ofmp_core.views.table import Table
from ofmp_core.views.tables import MOST_ROWS
from ofmp_core.views.wording import change, figure

ALL_CLEAR = (
    "No warnings: the benefit holds in every check, nobody gets wetter, no wall is overtopped "
    "and every measure counts."
)


def assessment_html(assessment: Assessment) -> str:
    """The warnings and the tables, as a block with its own style."""
    return fragment(assessment_section(assessment))


def assessment_section(assessment: Assessment) -> str:
    verdict = bullets(assessment.warnings, "warnings") or element("p", ALL_CLEAR)
    return verdict + columns(*(table.html() for table in assessment_tables(assessment)))


def assessment_tables(assessment: Assessment) -> list[Table]:
    tables = [_benefits(assessment), _measures(assessment), _worse_off(assessment)]
    return [table for table in tables if table.rows]


def _benefits(assessment: Assessment) -> Table:
    direction, shifted = assessment.worst_shift
    cases: dict[str, Benefit | None] = {
        "As designed": assessment.as_designed,
        "Cells of half the size": assessment.finer,
        f"Moved half a cell {direction}": shifted if assessment.measures else None,
        "A flood a fifth larger": assessment.larger,
    }
    rows = []
    for label, benefit in cases.items():
        if benefit:
            before, after = benefit.baseline_objective, benefit.objective
            rows.append((label, figure(before), figure(after), change(before, after)))
    note = "The move shown is the worst of north, east, south and west." * bool(assessment.measures)
    return Table(
        "Does the benefit hold?", ("Check", "Without, m³", "With, m³", "Change"), rows, note
    )


def _measures(assessment: Assessment) -> Table:
    rows = [
        (check.name + " (useless)" * check.useless, _crest(check), figure(check.loss))
        for check in assessment.measures
    ]
    header = ("Measure", "Crest", "Lost without it, m³")
    return Table("Does each measure do its job?", header, rows, labels=2)


def _crest(check: MeasureCheck) -> str:
    if check.freeboard is None:
        return "no water reaches it" if check.has_crest else ""
    height = abs(check.freeboard)
    size = f"{height:.2f} m" if height >= 0.005 else "under 1 cm"
    return f"overtopped by {size}" if check.overtopped else f"{size} of freeboard"


def _worse_off(assessment: Assessment) -> Table:
    rows = [(e.asset, e.flood, figure(e.before), figure(e.after)) for e in assessment.worse_off]
    header = ("Asset", "Flood", "Without, m³", "With, m³")
    note = f"And {len(rows) - MOST_ROWS:,} more." if len(rows) > MOST_ROWS else ""
    return Table("Assets that are worse off", header, rows[:MOST_ROWS], note, labels=2)
