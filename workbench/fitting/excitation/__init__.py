"""Motions to record, from which a fit learns much."""
