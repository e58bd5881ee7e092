"""Reading and writing a scenario file and the files that it names."""
