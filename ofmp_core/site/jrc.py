"""The European Commission's Joint Research Centre's depth-damage curves for buildings.

Huizinga, de Moel and Szewczyk (2017), Global flood depth-damage functions, doi:10.2760/16510.
"""

DEPTHS = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6)  # m

# The share of a building's value that is lost at each of those depths.
CURVES: dict[str, dict[str, tuple[float, ...]]] = {
    "europe": {
        "residential": (0, 0.25, 0.40, 0.50, 0.60, 0.75, 0.85, 0.95, 1),
        "commercial": (0, 0.15, 0.30, 0.45, 0.55, 0.75, 0.90, 1, 1),
        "industrial": (0, 0.15, 0.27, 0.40, 0.52, 0.70, 0.85, 1, 1),
    },
}

# Europe's, in euros of 2010 for a square metre, contents included.
VALUES = {"residential": 720.0, "commercial": 1004.0, "industrial": 820.0}
