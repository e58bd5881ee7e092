"""Discharge, rain and water level through time, from the tables that agencies and models write.

A file goes from cells (table) to columns (layout) to the part that each column plays (roles,
timing, stations), and then to numbers (times, values, measure, rain). Whatever could change the
result is used, noted in the `Account`, or asked about.
"""
