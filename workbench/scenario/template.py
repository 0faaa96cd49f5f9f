"""The scenarios of a bare URDF: the same scripts whether run at once or written to edit."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from workbench.errors import unknown

_TRACK = '''\
"""Track a trajectory with your own robot. Each argument of `build` is a setting for --set."""

from pathlib import Path
from typing import Annotated

import workbench as wb

ROBOT = Path(__file__).parent / {robot!r}
BUDGET = 600


def build(
    controller: str = "pid",  # or "pd", "cascade" or "fuzzy"
    feedforward: str = "none",  # or "gravity", or "dynamics"
    trajectory: Path | None = None,  # a table or a bag; without one, every driven joint swings
    duration: Annotated[float | None, "s"] = None,
    timestep: Annotated[float, "s"] = 0.001,
    joints: str | None = None,  # the joints to drive, as "a,b,c"; the others are held
    passive: str = "",  # joints that swing freely instead
    effort: str | None = None,  # limits in N·m or N, as "20" or "a:20,b:5"
    rotor_inertia: str | None = None,  # kg·m² or kg, in the same forms, or "estimate"
    tool: str | None = None,  # the link that carries the payload; by default the arm's tip
    mass: Annotated[float | None, "kg"] = None,  # in all, to estimate missing inertias
    xacro_args: str | None = None,  # as "name:value,name:value"
    avoid_collisions: bool = True,  # the swing keeps the robot out of itself
    columns: str | None = None,  # the trajectory's, if their names do not tell: "t:1,q:2..7 (deg)"
    smoothing: Annotated[float | None, "s"] = None,  # 0 follows every row of a recording
) -> wb.Tracking:
    robot = wb.load_robot(
        ROBOT,
        joints=joints,
        passive=passive,
        effort=effort,
        rotor_inertia=rotor_inertia,
        tool=tool,
        mass=mass,
        xacro_args=xacro_args,
        hold_weak=not trajectory,  # joints too weak to swing are held
    )
    if trajectory:
        reference = wb.read_trajectory(
            trajectory, robot, timestep, duration, columns=columns, smoothing=smoothing
        )
    else:
        reference = wb.exercise(robot, timestep, duration, avoid_collisions=avoid_collisions)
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

_WALK = '''\
"""Tune a gait for your own walker. Each argument of `build` is a setting for --set."""

import math
from pathlib import Path
from typing import Annotated

import workbench as wb

ROBOT = Path(__file__).parent / {robot!r}
BUDGET = 400


def build(
    gait: str | None = None,  # "trot", "walk", "pace" or "bound"; on six legs "tripod" or "walk"
    speed: Annotated[float | None, "m/s"] = None,  # to reach for the least energy; else the fastest
    mu: float = 0.8,  # the floor's friction
    heading_deg: Annotated[float, "°"] = 0.0,
    duration: Annotated[float | None, "s"] = None,  # 6, or more for slow motors
    timestep: Annotated[float, "s"] = 0.002,
    legs: str = "",  # a joint of each leg, as "a,b,c,d". These five are found if left out.
    feet: str = "",  # links, in the same form
    forward: str | None = None,  # an axis of the root link, such as "x" or "-y"
    up: str | None = None,
    stance: str | None = None,  # the standing pose in rad, as "a:0.8,b:-1.6"
    passive: str = "",  # joints of the legs that swing freely
    effort: str | None = None,  # limits in N·m, as "20" or "a:20,b:5"
    rotor_inertia: str | None = None,  # kg·m², in the same forms, or "estimate"
    mass: Annotated[float | None, "kg"] = None,  # in all, to estimate missing inertias
    xacro_args: str | None = None,  # as "name:value,name:value"
) -> wb.Walking:
    robot = wb.load_robot(
        ROBOT,
        passive=passive,
        effort=effort,
        rotor_inertia=rotor_inertia,
        mass=mass,
        xacro_args=xacro_args,
        floating_base=True,
    )
    return wb.Walking(
        robot,
        gait=gait,
        speed=speed,
        mu=mu,
        heading=math.radians(heading_deg),
        duration=duration,
        timestep=timestep,
        legs=legs,
        feet=feet,
        forward=forward,
        up=up,
        stance=stance,
        # Put your machine's own figures here, as in {{"payload": (0, 2), "push": 30}}.
        imperfections=wb.typical_imperfections(robot, floating_base=True),
    )


if __name__ == "__main__":
    wb.main(script=__file__)
'''

TASKS = {"track": _TRACK, "walk": _WALK}


def script_for(robot: Path, folder: Path, task: str = "track") -> str:
    """The text of a script that is to stand in `folder`."""
    if task not in TASKS:
        raise unknown("task", task, TASKS)
    return TASKS[task].format(robot=_path_from(folder, robot))


def with_defaults(script: str, folder: Path, settings: Mapping[str, object]) -> str:
    """One of these scripts, with other default values for some of its settings."""
    for name, value in settings.items():
        text = repr(value)
        if isinstance(value, Path):
            text = f"Path(__file__).parent / {_path_from(folder, value)!r}"
        default = re.search(rf"^    {name}: [^=]+= (.+?),(  #.*)?$", script, re.MULTILINE)
        assert default
        script = script[: default.start(1)] + text + script[default.end(1) :]
    return script


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return file.resolve().as_posix()
