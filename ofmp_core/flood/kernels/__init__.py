"""The compiled part of the solver, one family of formulas a file."""
