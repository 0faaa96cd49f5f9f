"""Plots, the report, video and playback."""
