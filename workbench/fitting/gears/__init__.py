"""Frequency responses from a log, and the gears that bend and rattle in them."""
