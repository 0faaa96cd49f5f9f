"""Mistakes in a log that a fit would otherwise absorb into a wrong robot."""
