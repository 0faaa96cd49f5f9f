"""Scenarios: scripts that build a task from settings."""
