"""Commands that show a scenario or a run."""
