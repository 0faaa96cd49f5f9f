"""Mechanisms that touch the floor, and leave the solving to PyBullet."""
