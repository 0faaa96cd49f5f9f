"""Our speed beside bare PyBullet and two hand-written tuners: `python -m benchmarks.speed`."""
