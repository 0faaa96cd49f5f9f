"""Tune robot controllers in closed loop, and see the evidence.

The names below are the public API. Each is imported on first use, so that start-up stays quick.
"""

import importlib
from typing import Any

__version__ = "0.3.0"

_HOMES = {
    "load": "scenario.scenario",
    "tune": "tuning.tune",
    "resume": "tuning.tune",
    "check": "tuning.check",
    "fit": "fitting.fit",
    "excite": "fitting.excitation.excite",
    "play": "view.browser.page",
    "Run": "runs.run",
    "minimize": "optimize",
    "main": "cli",
    "load_robot": "robot.load",
    "input_file": "inputs",
    "Parameter": "parameters",
    "Trajectory": "motion.trajectory",
    "read_trajectory": "motion.reference",
    "exercise": "tasks.exercise",
    "typical_imperfections": "tasks.exercise",
    "Tracking": "tasks.tracking",
    "PoseTracking": "tasks.pose",
    "Locomotion": "tasks.locomotion",
    "Walking": "tasks.walking.task",
    "Gait": "control.cpg",
    "Ground": "sim.floor.ground",
    "Contouring": "tasks.contouring",
    "Cascade": "control.cascade",
    "rounded_rectangle": "motion.path",
    "read_gcode": "motion.gcode",
    "controller": "control.registry",
    "WorkbenchError": "errors",
    "WorkbenchWarning": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(importlib.import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
