"""What a method of fitting is given."""

from collections.abc import Callable
from dataclasses import dataclass

from workbench.fitting.logs.corrections import Corrections
from workbench.fitting.logs.log import Log
from workbench.fitting.writing.robot_file import RobotFile
from workbench.robot.load import Names


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """The settings are those of `fit`. A log has a column for each joint of `file.as_logged()`."""

    file: RobotFile
    logs: list[Log]
    validation_logs: list[Log]
    corrections: Corrections  # which the logs and the file have already had
    only: Names
    cutoff: float | None
    diagnose: bool
    progress: Callable[[int, int, str], None]  # steps done, steps in all, and what comes next
