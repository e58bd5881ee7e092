"""The 2-D shallow-water solver."""
