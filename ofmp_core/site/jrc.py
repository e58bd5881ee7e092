"""The European Commission's Joint Research Centre's depth-damage curves for buildings.

Huizinga, de Moel and Szewczyk (2017), Global flood depth-damage functions, doi:10.2760/16510,
as tabulated in OS-Climate's physrisk, to three decimals.
"""

DEPTHS = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6)  # m

# The report's global curves stand in where it has none for a region.
_GLOBAL_COMMERCIAL = (0, 0.323, 0.507, 0.635, 0.744, 0.864, 0.933, 0.978, 1)
_GLOBAL_INDUSTRIAL = (0, 0.297, 0.480, 0.603, 0.694, 0.820, 0.923, 0.987, 1)

# The share of a building's value that is lost at each of those depths.
CURVES: dict[str, dict[str, tuple[float, ...]]] = {
    "europe": {
        "residential": (0, 0.25, 0.40, 0.50, 0.60, 0.75, 0.85, 0.95, 1),
        "commercial": (0, 0.15, 0.30, 0.45, 0.55, 0.75, 0.90, 1, 1),
        "industrial": (0, 0.15, 0.27, 0.40, 0.52, 0.70, 0.85, 1, 1),
    },
    "north-america": {
        "residential": (0.202, 0.443, 0.583, 0.683, 0.784, 0.854, 0.924, 0.959, 1),
        "commercial": (0.018, 0.239, 0.374, 0.466, 0.552, 0.687, 0.822, 0.908, 1),
        "industrial": (0.026, 0.323, 0.511, 0.637, 0.740, 0.860, 0.937, 0.980, 1),
    },
    "south-america": {  # with Central America
        "residential": (0, 0.491, 0.711, 0.842, 0.949, 0.984, 1, 1, 1),
        "commercial": (0, 0.611, 0.840, 0.924, 0.992, 1, 1, 1, 1),
        "industrial": (0, 0.667, 0.889, 0.947, 1, 1, 1, 1, 1),
    },
    "asia": {
        "residential": (0, 0.327, 0.494, 0.617, 0.721, 0.870, 0.931, 0.984, 1),
        "commercial": (0, 0.377, 0.538, 0.659, 0.763, 0.883, 0.942, 0.981, 1),
        "industrial": (0, 0.283, 0.482, 0.629, 0.717, 0.857, 0.909, 0.955, 1),
    },
    "africa": {
        "residential": (0, 0.220, 0.378, 0.531, 0.636, 0.817, 0.903, 0.957, 1),
        "commercial": _GLOBAL_COMMERCIAL,
        "industrial": (0, 0.063, 0.247, 0.403, 0.494, 0.685, 0.919, 1, 1),
    },
    "oceania": {
        "residential": (0, 0.475, 0.640, 0.715, 0.788, 0.929, 0.967, 0.983, 1),
        "commercial": (0, 0.239, 0.481, 0.674, 0.865, 1, 1, 1, 1),
        "industrial": _GLOBAL_INDUSTRIAL,
    },
}

# Europe's, in euros of 2010 for a square metre, contents included.
VALUES = {"residential": 720.0, "commercial": 1004.0, "industrial": 820.0}
