"""Other shallow-water solvers, given the same scenario as OFMP on one thread."""
