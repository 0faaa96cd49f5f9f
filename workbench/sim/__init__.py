"""The simulated machine. Only this package imports PyBullet."""
