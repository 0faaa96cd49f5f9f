"""The steps from a file as it is written to a robot that can be simulated."""
