"""MuJoCo's model files: read through its own compiler, and written."""
