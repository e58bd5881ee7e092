"""The parts of the page around the map. Each reads the state, and none knows another."""
