"""Commands that run, tune, judge and export in simulation."""
