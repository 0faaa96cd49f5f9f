"""The optimiser `sqp`, which uses the structure of a loop: see `descent.py`."""
