"""Drawing whole schemes for a sum of money. docs/planning.md describes the method."""
