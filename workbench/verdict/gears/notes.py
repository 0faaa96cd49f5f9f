"""What a user should know of declared gears: where they ring, and what an encoder misses."""

import math

import numpy as np

from workbench.errors import listed
from workbench.robot.actuation.resonances import Resonances
from workbench.robot.model import Joint
from workbench.robot.nominal import random_poses
from workbench.sim.blocks.gear import RESOLVED
from workbench.sim.conditions import Conditions
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.task import Task
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.plants import Corners

_NEGLIGIBLE = 5e-6  # rad or m
_POSES = 30  # of the workspace
_NEAR = 1.6  # the factor by which feedback may move a resonance


def gear_notes(task: Task, corners: Corners) -> list[str]:
    """They hold whatever the gains are."""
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
            ends = dict.fromkeys(
                f"{end:.3g}" if end < 999 else f"{end:.0f}" for end in (hertz.min(), hertz.max())
            )
            rings.append(f"{joint.name} at {' to '.join(ends)} Hz")
            too_fast += [joint.name] if hertz.max() > fastest else []
        if joint.has_gear and joint.reads_motor:
            loads = [np.abs(arm.load[:, i]).max() for arm in arms]
            twist = max(map(_most_twist, (robot.driven[i] for robot in robots), loads))
            unseen += [f"{twist:.2g} {joint.unit} on {joint.name}"] if twist > _NEGLIGIBLE else []

    notes = [f"The gears ring: {', '.join(rings)}"] if rings else []
    if too_fast:
        notes.append(
            f"A resonance above {fastest:.3g} Hz, as on {listed(too_fast)}, is too fast for the "
            "timestep, and is damped out. A shorter timestep shows whether the loop excites it"
        )
    if gaps := [joint.name for joint in task.robot.driven if joint.backlash and joint.reads_motor]:
        notes.append(
            f"The margins of {listed(gaps)} hold with the backlash open too, where the gains act "
            "on the bare rotor"
        )
    if unseen:
        notes.append(
            "An encoder on the motor does not see its link sag or play, by up to "
            f"{', '.join(unseen)}. No gain cures that, so the error at rest is the motor's"
        )
    return notes


def resonance_cure(task: Task, plant: Conditions, joint: int, hertz: float) -> str | None:
    """For trouble at `hertz`, if that is where a driven joint's gear rings."""
    drive = task.robot.driven[joint]
    if math.isinf(drive.gear_stiffness):
        return None
    poses = np.vstack([task.poses, random_poses(task.robot, _POSES)])
    mass = LinearArm.at(task.robot, poses, task.timestep, plant).mass
    rings = Resonances.of(plant.applied_to(task.robot), mass).hertz_of(joint)
    if not rings.min() / _NEAR < hertz < rings.max() * _NEAR:
        return None
    cure = (
        f"keep the loop from exciting the resonance of {drive.name}'s gear: lower its gains, the "
        "one on velocity first, or tune with --robust and --set filter=notch"
    )
    return cure if drive.reads_motor else f"{cure}, or close it on the motor (encoder=motor)"


def _most_twist(joint: Joint, load: float) -> float:
    return joint.backlash / 2 + load / joint.gear_stiffness
