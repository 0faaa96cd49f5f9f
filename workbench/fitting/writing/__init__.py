"""A fitted robot, written into a copy of its file."""
