"""The scenario: a grid of terrain, the assets on it and the water that comes."""
