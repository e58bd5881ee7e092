"""How scenarios, floods and runs show themselves in a notebook."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ofmp_core.errors import unknown
from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH
from ofmp_core.flood.results import Flood
from ofmp_core.search.history import Trial
from ofmp_core.search.result import Result
from ofmp_core.search.run import Run
from ofmp_core.site.scenario import Scenario
from ofmp_core.views import rows, wording
from ofmp_core.views.assessment import check_section
from ofmp_core.views.maps import depth_map, flood_map
from ofmp_core.views.markup import bullets, columns, element, fragment
from ofmp_core.views.plots import convergence_plot, frontier_plot
from ofmp_core.views.report import opening
from ofmp_core.views.table import MOST_ROWS, Table, and_more
from ofmp_core.views.tables import result_tables

if TYPE_CHECKING:
    import pandas


def scenario_html(scenario: Scenario) -> str:
    """The site before any water moves, so showing it costs no simulation."""
    water = np.maximum.reduce([case.initial_depth for case in scenario.cases.values()])
    assets = [(asset.name, wording.area(asset.geometry.area)) for asset in scenario.assets]
    floods = [
        (
            name,
            wording.figure(case.initial_depth[~np.isnan(case.terrain)].sum() * case.grid.cell_area),
            wording.figure(sum(i.hydrograph.total(case.duration) for i in case.inflows)),
            wording.figure(case.rain.total(case.duration) / 3600 if case.rain else 0),
        )
        for name, case in scenario.cases.items()
    ]
    header = ("Flood", "At the start, m³", "Inflow, m³", "Rain, mm")
    return fragment(
        element("h2", scenario.name),
        element("p", scenario.description),
        element("p", wording.describe_site(scenario), "note"),
        bullets(scenario.warnings, "warnings"),
        columns(
            depth_map(scenario, water, label="Depth at the start, m").html(),
            Table("The water", header, floods).html() + _first("Assets", "Area", assets),
        ),
        bullets(scenario.notes),
    )


def flood_html(flood: Flood) -> str:
    volumes = flood.volumes
    wet = int((flood.max_depth > ARRIVAL_DEPTH).sum()) * flood.grid.cell_area
    facts = (
        f"{wording.area(wet)} flooded, up to {flood.max_depth.max():.2f} m deep · "
        f"{flood.steps:,} steps in {wording.duration(flood.seconds)}"
    )
    harm = sorted(flood.asset_objectives.items(), key=lambda entry: -entry[1])
    ledger = [
        ("At the start", wording.figure(volumes.initial)),
        ("Came in", wording.figure(volumes.inflow)),
        ("Went out", wording.figure(volumes.outflow)),
        ("Soaked away", wording.figure(volumes.infiltration)),
        ("At the end", wording.figure(volumes.final)),
    ]
    title = f"Harm to assets: {wording.figure(flood.objective)}"
    closure = f"Unaccounted for: {volumes.error:.0e} of the water involved."
    return fragment(
        element("h2", flood.name),
        element("p", facts),
        columns(
            flood_map(flood).html(),
            _first(title, "m³, or money with [damage]", [(a, wording.figure(v)) for a, v in harm])
            + Table("Ledger", ("Water", "m³"), ledger, closure).html(),
        ),
    )


def run_html(result: Result) -> str:
    about, plots = result.scenario.name, []
    if isinstance(result, Run):
        about += f" · {wording.describe_search(result)}"
        plots = [(frontier_plot if result.frontier else convergence_plot)(result).html()]
    return fragment(
        element("p", about, "note"),
        opening(result),
        *plots,
        *(table.html() for table in result_tables(result)),
        bullets(result.notes),
        check_section(result),
    )


def data_frame(result: Result, table: str) -> "pandas.DataFrame":
    import pandas

    history = result.history if isinstance(result, Run) else ()
    tables: dict[str, tuple[Any, Callable[[], Sequence[Any]]]] = {
        "assets": (rows.AssetRow, lambda: rows.asset_rows(result)),
        "measures": (rows.MeasureRow, lambda: rows.measure_rows(result)),
        "bill": (rows.BillRow, lambda: rows.bill_rows(result.scenario, result.design)),
        "frontier": (rows.FrontierRow, lambda: rows.frontier_rows(result)),
        "outflow": (rows.OutflowRow, lambda: rows.outflow_rows(result)),
        "gauges": (rows.GaugeRow, lambda: rows.gauge_rows(result)),
        "history": (Trial, lambda: history),
    }
    if table not in tables:
        raise unknown("table", table, tables)
    kind, found = tables[table]
    return pandas.DataFrame(list(found()), columns=kind._fields)


def _first(title: str, quantity: str, assets: list[tuple[str, str]]) -> str:
    """A table of the first few assets."""
    note = and_more(len(assets), MOST_ROWS)
    return Table(title, ("Asset", quantity), assets[:MOST_ROWS], note).html() if assets else ""
