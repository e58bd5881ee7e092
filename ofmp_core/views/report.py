"""A result as one HTML page, with no script and nothing to fetch."""

from collections import Counter
from importlib.metadata import version

import numpy as np

from ofmp_core.assessment.checks import deepening
from ofmp_core.search.result import Result
from ofmp_core.search.run import Run
from ofmp_core.site.scenario import DEEPER
from ofmp_core.views import palette, wording
from ofmp_core.views.assessment import assessment_section
from ofmp_core.views.cost_tables import placing_table
from ofmp_core.views.maps import close_up, depth_map, difference_map
from ofmp_core.views.markup import STYLE, bullets, columns, element
from ofmp_core.views.plots import convergence_plot
from ofmp_core.views.shading import scale_limit
from ofmp_core.views.tables import result_tables

_MOST_FLOOD_MAPS = 6
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_PAGE_STYLE = f"""
body {{ margin: 0; background: #EEF1F4; color: {palette.INK}; }}
main.ofmp {{ max-width: 1080px; margin: 24px auto; padding: 32px 40px; background: white;
  box-shadow: 0 1px 6px #0002; font-size: 15px; }}
.ofmp h1 {{ font-size: 1.9em; margin: 0; line-height: 1.2; }}
.ofmp h2 {{ margin: 1.3em 0 .5em; padding-top: .7em; border-top: 1px solid #8884; }}
.ofmp .kicker {{ text-transform: uppercase; letter-spacing: .08em; font-size: .78em;
  color: {palette.MUTED}; }}
.ofmp .verdict {{ margin: 1.1em 0; padding: .8em 1.2em; background: {palette.AFTER}12;
  border-left: 5px solid {palette.AFTER}; }}
.ofmp .headline {{ font-size: 1.9em; font-weight: 700; color: {palette.AFTER}; margin: 0; }}
.ofmp section, .ofmp img, .ofmp li {{ break-inside: avoid; }}
.ofmp h2, .ofmp h3 {{ break-after: avoid; }}
@media (max-width: 700px) {{ main.ofmp {{ margin: 0; padding: 16px; }} }}
@media print {{ body {{ background: none; }}
  main.ofmp {{ margin: 0; padding: 0; box-shadow: none; font-size: 10.5px; }} }}
"""
_LIMITS = (
    "This is a screening study, not an engineering design. The flood is simulated with the 2-D "
    "shallow-water equations, with no infiltration, drains or culverts, and walls never fail."
)
_METHOD = (
    "The problem is that of Tasseff, Bent and Van Hentenryck (2019), Optimization of Structural "
    "Flood Mitigation Strategies, Water Resources Research 55, 1490–1509."
)


def report_html(result: Result) -> str:
    scenario = result.scenario
    parts = [
        element("p", "Flood mitigation report", "kicker"),
        element("h1", scenario.name),
        element("p", scenario.description),
        _verdict(result),
        _effects(result),
        _each_flood(result),
        _checks(result),
        _background(result),
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en-GB"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,">{element("title", f"{scenario.name}: flood mitigation")}'
        f"<style>{STYLE}{_PAGE_STYLE}</style></head>\n"
        '<body><main class="ofmp">' + "\n".join(parts) + "</main></body></html>\n"
    )


def before_and_after_maps(result: Result) -> list[str]:
    """Maps of the greatest depth without and with the design, on one scale, as HTML."""
    scenario, design = result.scenario, result.outcome.design
    before, after = result.baseline.max_depth, result.outcome.max_depth
    limit = scale_limit(before)
    label = f"Greatest depth{' in any flood' * (len(scenario.cases) > 1)}, m"
    maps = [depth_map(scenario, before, title="Without measures", limit=limit, label=label)]
    if design:
        region = result.restriction if isinstance(result, Run) else None
        title = "With the design"
        maps.append(
            depth_map(
                scenario, after, design, restriction=region, title=title, limit=limit, label=label
            )
        )
    return [picture.html() for picture in maps]


def _verdict(result: Result) -> str:
    scenario, design = result.scenario, result.outcome.design
    before, after = result.baseline.objective, result.outcome.objective
    if design:
        measures = wording.describe_measures(Counter(measure.kind for measure in design))
        headline = wording.gain(scenario, before, after)
        detail = f"From {wording.volume(before)} to {wording.volume(after)}, with {measures}."
    else:
        headline, detail = f"{wording.volume(before)} of water on assets", "With no new measures."
    if result.assessment is None:
        detail += " The benefit has not been verified." * bool(design)
    elif count := len(result.assessment.warnings):
        detail += f" The checks under “Is it real?” raise {wording.counted(count, 'warning')}."
    else:
        detail += " The checks under “Is it real?” raise no warning."
    body = element("p", headline, "headline") + element("p", detail)
    return f'<div class="verdict">{body}</div>'


def _effects(result: Result) -> str:
    scenario, design = result.scenario, result.outcome.design
    tables = "".join(table.html() for table in result_tables(result))
    maps = before_and_after_maps(result)
    if not design:
        return columns(*maps, tables)
    # Where any flood gets deeper the map says so, even if another flood gets shallower there.
    deeper = deepening(result.baseline, result.outcome)
    change = np.where(deeper > DEEPER, deeper, result.outcome.max_depth - result.baseline.max_depth)
    wetter = result.assessment.wetter if result.assessment else None
    picture = difference_map(scenario, change, design, wetter=wetter, title="Where the water goes")
    detail = close_up(scenario, result.outcome.max_depth, design)
    placing = placing_table(result).html()
    return (
        columns(*maps)
        + element("h2", "What the design does")
        + columns(picture.html(), tables)
        + (columns(detail.html(), placing) if detail else placing)
    )


def _each_flood(result: Result) -> str:
    scenario, design = result.scenario, result.outcome.design
    if len(scenario.cases) == 1:
        return ""
    limit = scale_limit(result.baseline.max_depth)
    floods = list(zip(scenario.cases.items(), result.outcome.floods, strict=True))
    shown = sorted(floods, key=lambda entry: -entry[1].objective)[:_MOST_FLOOD_MAPS]
    maps = [
        element("h3", name) + depth_map(case, flood.max_depth, design, limit=limit).html()
        for (name, case), flood in (floods if len(shown) == len(floods) else shown)
    ]
    which = "Each flood" if len(shown) == len(floods) else f"The {len(shown)} worst floods"
    return element("h2", which + ", with the design" * bool(design)) + columns(*maps)


def _checks(result: Result) -> str:
    if result.assessment is None:
        return ""
    return element("h2", "Is it real?") + assessment_section(result.assessment, result.scenario)


def _background(result: Result) -> str:
    scenario = result.scenario
    facts = [f"Site: {wording.describe_site(scenario)}."]
    plot = ""
    if isinstance(result, Run):
        settings = result.settings
        alpha = f" Alpha: {wording.length(settings.alpha)}." if settings.alpha else ""
        facts.append(f"Search: {wording.describe_search(result)}.")
        budget = wording.describe_budget(settings.seconds, settings.simulations)
        facts.append(f"Budget: {budget}.{alpha}")
        if result.restriction is not None and result.design:
            facts.append(
                "The dashed restriction is where the search looked: near the water's paths."
            )
        plot = convergence_plot(result).html() if result.simulations else ""
    facts += [*scenario.notes, *result.notes]
    text = bullets(facts) + element("h3", "Limits") + element("p", _LIMITS)
    return (
        element("h2", "How this was made")
        + columns(text, plot)
        + element("p", f"Made with OFMP {version('ofmp')}. {_METHOD}", "note")
    )
