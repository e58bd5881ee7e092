"""Terrain, roughness and depth from GeoTIFF and Esri ASCII files."""
