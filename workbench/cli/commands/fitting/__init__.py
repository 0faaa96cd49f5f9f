"""Commands that match a model to a machine's logs."""
