"""Commands that tune a real machine."""
