"""Assets, zones and measures from GeoJSON, GeoPackage and Shapefile."""
