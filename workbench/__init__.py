"""Tune robot controllers in closed loop, and see the evidence."""
