"""Hydrographs, rain and tides from CSV files and spreadsheets."""
