"""Keeping PROJ to a database that it can read.

QGIS and PostGIS leave PROJ_LIB or PROJ_DATA pointing at their own, which may be of another
version. GDAL would then read a GeoTIFF without its CRS, and take feet for metres.
"""

import os
from functools import cache

from ofmp_core.errors import InputError

_VARIABLES = ("PROJ_DATA", "PROJ_LIB")


@cache
def use_readable_database() -> None:
    """Call before any use of a CRS. Unsets the variables in this process if they do not work."""
    given = [name for name in _VARIABLES if name in os.environ]
    if not given or _is_readable():
        return
    from rasterio.env import PROJDataFinder, set_proj_data_search_path

    for name in given:  # rasterio reads them again in each of its environments
        del os.environ[name]
    if own := PROJDataFinder().search():
        set_proj_data_search_path(own)
    if not _is_readable():
        raise InputError(
            f"{' and '.join(given)} led to a PROJ database that cannot be read, and rasterio has "
            "none of its own. Unset that environment variable, and start again."
        )


def _is_readable() -> bool:
    from rasterio import Env
    from rasterio.crs import CRS

    try:
        with Env():
            return bool(CRS.from_epsg(2263).is_projected)
    except ValueError:
        return False
