"""Manning's n for the classes of two land-cover maps, from Deltares' HydroMT-SFINCS."""

_WORLDCOVER = {
    10: 0.12,  # trees
    20: 0.05,  # shrubs
    30: 0.034,  # grass
    40: 0.037,  # crops
    50: 0.10,  # built up
    60: 0.023,  # bare
    70: 0.01,  # snow and ice
    80: 0.02,  # water
    90: 0.035,  # herbaceous wetland
    95: 0.07,  # mangroves
    100: 0.025,  # moss and lichen
}

# Ice, barren land, scrub and the Alaskan classes take the value of their like in WorldCover.
_NLCD = {
    11: 0.023,  # open water
    12: _WORLDCOVER[70],  # ice and snow
    21: 0.07,  # developed: open space
    22: 0.10,  # developed: low intensity
    23: 0.12,  # developed: medium intensity
    24: 0.14,  # developed: high intensity
    31: _WORLDCOVER[60],  # barren
    41: 0.12,  # deciduous forest
    42: 0.15,  # evergreen forest
    43: 0.12,  # mixed forest
    51: _WORLDCOVER[20],  # dwarf scrub
    52: _WORLDCOVER[20],  # shrub and scrub
    71: 0.034,  # grassland
    72: _WORLDCOVER[30],  # sedge
    73: _WORLDCOVER[100],  # lichens
    74: _WORLDCOVER[100],  # moss
    81: 0.03,  # pasture and hay
    82: 0.035,  # crops
    90: 0.10,  # woody wetlands
    95: 0.035,  # herbaceous wetlands
}

CLASSES = {"worldcover": _WORLDCOVER, "nlcd": _NLCD}
