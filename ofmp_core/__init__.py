"""OFMP: where should a few walls and plantings go?"""

from ofmp_core.errors import InputError, OfmpError, SimulationError
from ofmp_core.files.design import load_design, save_design
from ofmp_core.files.scenario import load_scenario
from ofmp_core.files.scenario_writer import save_scenario
from ofmp_core.flood.results import Flood
from ofmp_core.flood.simulation import simulate
from ofmp_core.measures import Design, Revegetation, Wall
from ofmp_core.site.assets import Asset
from ofmp_core.site.forcing import Event, Inflow, Series
from ofmp_core.site.scenario import Scenario

__all__ = [
    "Asset",
    "Design",
    "Event",
    "Flood",
    "Inflow",
    "InputError",
    "OfmpError",
    "Revegetation",
    "Scenario",
    "Series",
    "SimulationError",
    "Wall",
    "load_design",
    "load_scenario",
    "save_design",
    "save_scenario",
    "simulate",
]
