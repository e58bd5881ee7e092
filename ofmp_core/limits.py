"""The largest inputs that OFMP takes. docs/own-site.md states them for users."""

MAX_CELLS = 25_000_000
MAX_MEASURES = 200
MAX_DURATION = 366 * 86_400.0  # s
