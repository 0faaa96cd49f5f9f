"""What a user should know of declared gears, whatever the gains are."""

import math

import numpy as np

from workbench.errors import listed
from workbench.robot.model import Joint
from workbench.robot.resonances import Resonances
from workbench.sim.blocks.gear import RESOLVED
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.task import Task
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.plants import Corners


def gear_notes(task: Task, corners: Corners) -> list[str]:
    """Where the gears ring, and how far a link may be from where its motor's encoder says."""
    if not task.robot.has_gears:
        return []
    hardest = poses_for(task, corners)
    poses = np.vstack([hardest.bounding, hardest.holds])
    robots = [plant.applied_to(task.robot) for plant in corners.extremes]
    arms = [LinearArm.at(task.robot, poses, task.timestep, plant) for plant in corners.extremes]
    modes = [Resonances.of(robot, arm.mass) for robot, arm in zip(robots, arms, strict=True)]
    fastest = RESOLVED / (2 * math.pi * task.timestep)

    rings, too_fast, unseen = [], [], []
    for i, joint in enumerate(task.robot.driven):
        hertz = np.concatenate([each.hertz_of(i) for each in modes])
        if hertz.size:
            ends = dict.fromkeys(f"{end:.3g}" for end in (hertz.min(), hertz.max()))
            rings.append(f"{joint.name} at {' to '.join(ends)} Hz")
            too_fast += [joint.name] if hertz.max() > fastest else []
        if joint.has_gear and joint.reads_motor:
            loads = [np.abs(arm.load[:, i]).max() for arm in arms]
            twist = max(map(_most_twist, (robot.driven[i] for robot in robots), loads))
            unseen += [f"{twist:.2g} {joint.unit} on {joint.name}"] if twist > 1e-6 else []

    notes = [f"The gears ring: {', '.join(rings)}"] if rings else []
    if too_fast:
        notes.append(
            f"A resonance above {fastest:.3g} Hz, as on {listed(too_fast)}, is too fast for the "
            "timestep, and is damped out. A shorter timestep shows whether the loop excites it"
        )
    if unseen:
        notes.append(
            "An encoder on the motor does not see its link sag or play, by up to "
            f"{', '.join(unseen)}. No gain cures that, so the error at rest is the motor's"
        )
    return notes


def _most_twist(joint: Joint, load: float) -> float:
    return joint.backlash / 2 + load / joint.gear_stiffness
