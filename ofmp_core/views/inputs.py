"""What a result was made from, set out so that a reviewer can find a fault in it."""

from ofmp_core.search.result import Result
from ofmp_core.views.facts import scenario_facts
from ofmp_core.views.maps import inputs_map
from ofmp_core.views.markup import bullets, columns, element, titled
from ofmp_core.views.table import Table
from ofmp_core.views.tables import ledger_table
from ofmp_core.views.water_plots import forcing_plots

_JRC = (
    "The damage curves and default values are from Huizinga, de Moel and Szewczyk (2017), Global "
    "flood depth-damage functions, Joint Research Centre of the European Commission."
)


def inputs_section(result: Result) -> str:
    scenario = result.scenario
    pictures = [("Edges and roughness", inputs_map(scenario)), *forcing_plots(scenario)]
    built_in_curves = scenario.damage is not None and isinstance(scenario.damage.curves, str)
    return (
        columns(*(titled(title, picture.html()) for title, picture in pictures))
        + Table("The scenario", ("", ""), scenario_facts(scenario), labels=2).html()
        + bullets(scenario.notes)
        + element("p", _JRC * built_in_curves, "note")
        + ledger_table(result).html()
    )
