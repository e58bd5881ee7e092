"""The OFMP dashboard."""
