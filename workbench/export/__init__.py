"""A run's best parameters, in forms that a real machine can use.

A format is a function of a run and of what its parameters assume, which it must state.
"""

from collections.abc import Callable

from workbench.errors import unknown, warn
from workbench.export.assumptions import Assumptions, assumptions_of
from workbench.export.c_header import c_header
from workbench.export.gait_csv import gait_csv
from workbench.export.isaac_lab import isaac_lab
from workbench.export.json_file import json_file
from workbench.export.lerobot import lerobot
from workbench.export.mjcf import mjcf
from workbench.export.ros2_control import ros2_control
from workbench.runs.run import Run

FORMATS: dict[str, Callable[[Run, Assumptions], str]] = {
    "json": json_file,
    "ros2-control": ros2_control,
    "c": c_header,
    "mjcf": mjcf,
    "isaac-lab": isaac_lab,
    "lerobot": lerobot,
    "csv": gait_csv,
}


def export(run: Run, format: str = "json", assumptions: Assumptions | None = None) -> str:
    """The text of the file. Each reason not to use it as it is comes as a warning too."""
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    assumptions = assumptions or assumptions_of(run)
    text = FORMATS[format](run, assumptions)
    for warning in assumptions.warnings:
        warn(warning)
    return text
