"""How scenarios, floods and runs show themselves in a notebook."""

import numpy as np

from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH
from ofmp_core.flood.results import Flood
from ofmp_core.search.run import Run
from ofmp_core.site.scenario import Scenario
from ofmp_core.views import wording
from ofmp_core.views.assessment import assessment_section
from ofmp_core.views.maps import depth_map, flood_map
from ofmp_core.views.markup import bullets, columns, element, fragment
from ofmp_core.views.plots import convergence_plot
from ofmp_core.views.report import before_and_after_maps
from ofmp_core.views.table import Table
from ofmp_core.views.tables import MOST_ROWS, result_tables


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
        f"{wording.volume(flood.objective)} on assets · {wording.area(wet)} flooded, up to "
        f"{flood.max_depth.max():.2f} m deep · {flood.steps:,} steps in "
        f"{wording.duration(flood.seconds)}"
    )
    harm = sorted(flood.asset_objectives.items(), key=lambda entry: -entry[1])
    ledger = [
        ("At the start", wording.figure(volumes.initial)),
        ("Came in", wording.figure(volumes.inflow)),
        ("Went out", wording.figure(volumes.outflow)),
        ("At the end", wording.figure(volumes.final)),
    ]
    closure = f"Unaccounted for: {volumes.error:.0e} of the water involved."
    return fragment(
        element("h2", flood.name),
        element("p", facts),
        columns(
            flood_map(flood).html(),
            _first("Water on assets", "m³", [(name, wording.figure(v)) for name, v in harm])
            + Table("Ledger", ("Water", "m³"), ledger, closure).html(),
        ),
    )


def run_html(run: Run) -> str:
    return fragment(
        element("h2", wording.gain(run.scenario, run.baseline_objective, run.objective)),
        element("p", f"{run.scenario.name} · {wording.describe_search(run)}", "note"),
        columns(*before_and_after_maps(run)),
        columns(convergence_plot(run).html(), "".join(t.html() for t in result_tables(run))),
        bullets(run.notes),
        assessment_section(run.assessment, run.scenario) if run.assessment else "",
    )


def _first(title: str, quantity: str, assets: list[tuple[str, str]]) -> str:
    """A table of the first few assets."""
    note = f"And {len(assets) - MOST_ROWS:,} more." if len(assets) > MOST_ROWS else ""
    return Table(title, ("Asset", quantity), assets[:MOST_ROWS], note).html() if assets else ""
