"""From a design to its floods, its harm and its cost; and what may be built where."""
