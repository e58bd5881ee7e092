"""The flood solver against analytic solutions, field data and its own ledger."""
