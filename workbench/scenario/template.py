"""The scenario of a bare URDF: the same script whether it is run at once or written to edit."""

import os
from pathlib import Path

ROBOT_SUFFIXES = (".urdf", ".xacro")

_SCRIPT = '''\
"""Track a trajectory with your own robot. Each argument of `build` is a setting for --set."""

from pathlib import Path

import workbench as wb

ROBOT = Path(__file__).parent / {robot!r}
BUDGET = 600


def build(
    controller: str = "pid",  # or "fuzzy"
    feedforward: str = "none",  # or "gravity", or "dynamics"
    trajectory: Path | None = None,  # a CSV file; without one, every driven joint swings
    duration: float | None = None,  # s
    timestep: float = 0.001,  # s
    joints: str | None = None,  # the joints to drive, as "a,b,c"; the others are held
    passive: str = "",  # joints that swing freely instead
    effort: str | None = None,  # limits in N·m or N, as "20" or "a:20,b:5"
    rotor_inertia: str | None = None,  # kg·m² or kg, in the same forms
    xacro_args: str | None = None,  # as "name:value,name:value"
) -> wb.Tracking:
    robot = wb.load_robot(
        ROBOT,
        joints=joints,
        passive=passive,
        effort=effort,
        rotor_inertia=rotor_inertia,
        xacro_args=xacro_args,
    )
    if trajectory:
        reference = wb.read_trajectory(trajectory, robot, timestep, duration)
    else:
        reference = wb.exercise(robot, timestep, duration)
    return wb.Tracking(
        robot,
        reference,
        wb.controller(controller),
        feedforward=feedforward,
        # Put your machine's own figures here, as in {{"payload": (0, 2), "delay": 0.002}}.
        imperfections=wb.typical_imperfections(robot),
    )


if __name__ == "__main__":
    wb.main(script=__file__)
'''


def script_for(robot: Path, folder: Path) -> str:
    """The text of a script that is to stand in `folder`."""
    try:
        path = os.path.relpath(robot.resolve(), folder.resolve())
    except ValueError:  # on another Windows drive
        path = str(robot.resolve())
    return _SCRIPT.format(robot=Path(path).as_posix())
