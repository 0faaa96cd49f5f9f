"""PD gains and drives as the `actuators` of an Isaac Lab ArticulationCfg."""

import json
import math
import re

from workbench.errors import WorkbenchError, listed, warn
from workbench.export.assumptions import Assumptions
from workbench.export.simulators import about_rotors, left_out, pid_and_task
from workbench.robot.model import Joint
from workbench.runs.run import Run
from workbench.tasks.task import Task

_USAGE = (
    "Pass ACTUATORS as `actuators` to the robot's ArticulationCfg. Stiffness and damping are in "
    "SI units, for radians.",
    "Isaac Lab 3.0 calls the limits joint_effort_limit and joint_velocity_limit, and accepts the "
    "older names below until 4.0.",
)
_FRICTION = "The frictions are efforts, which needs Isaac Sim 5.0: before it they were ratios."


def isaac_lab(run: Run, assumptions: Assumptions) -> str:
    law, task = pid_and_task(run, "isaac-lab")
    robot = task.robot
    if law.gains.ki.any():
        raise WorkbenchError(
            "These gains were tuned with an integral, and Isaac Lab's actuators have none: "
            "without it the joints would sag. Tune with --set controller=pd, and against the sag "
            "with --set feedforward=gravity."
        )
    gains = zip(robot.driven, law.gains.kp, law.gains.kd, strict=True)
    groups = {
        "driven": {joint: _fields(joint, kp, kd) for joint, kp, kd in gains},
        "undriven": {j: _fields(j, 0.0, 0.0) for j in robot.moving if j not in robot.driven},
    }
    names = {joint: _usd_name(joint.name) for joint in robot.moving}
    if len(set(names.values())) < len(names):
        raise WorkbenchError("Two joints would have the same name in USD. Rename one of them.")

    lacks = {
        "the spring": lambda joint: joint.stiffness,
        "friction that differs by direction": lambda j: j.friction != j.reverse_friction,
    }
    differences = [*_differences(task), *left_out(robot, lacks)]
    if renamed := [joint.name for joint, name in names.items() if name != joint.name]:
        differences.append(f"USD renames {listed(renamed)}: check the names against your asset.")
    warn(f"Isaac Lab's law differs from the tuned one. {' '.join(differences)}")
    has_losses = any(j.friction or j.reverse_friction or j.stiction for j in robot.moving)
    notes = [*_USAGE, *([_FRICTION] if has_losses else []), about_rotors(robot), *differences]

    lines = ["from isaaclab.actuators import ImplicitActuatorCfg", "", "ACTUATORS = {"]
    for name, group in groups.items():
        if group:
            lines += _group(name, {names[joint]: fields for joint, fields in group.items()})
    return assumptions.comment("# ", tuple(notes)) + "\n" + "\n".join([*lines, "}"]) + "\n"


def _fields(joint: Joint, kp: float, kd: float) -> dict[str, float]:
    """Those of an ImplicitActuatorCfg."""
    coulomb = (joint.friction + joint.reverse_friction) / 2
    has_motor = not joint.passive and not joint.mimic
    return {
        "stiffness": kp,
        "damping": kd,
        "effort_limit_sim": joint.effort if has_motor else math.inf,
        "velocity_limit_sim": joint.speed if has_motor else math.inf,
        "armature": joint.rotor_inertia,
        "friction": max(joint.stiction, coulomb),
        "dynamic_friction": coulomb,
        "viscous_friction": joint.damping,
    }


def _group(name: str, joints: dict[str, dict[str, float]]) -> list[str]:
    lines = [f'    "{name}": ImplicitActuatorCfg(', "        joint_names_expr=["]
    lines += [f"            {json.dumps(joint)}," for joint in joints]
    lines.append("        ],")
    for field in next(iter(joints.values())):
        values = {joint: fields[field] for joint, fields in joints.items()}
        is_idle = all(value in (0, math.inf) for value in values.values())
        if is_idle and field not in ("stiffness", "damping", "armature"):
            continue
        lines.append(f"        {field}={{")
        for joint, value in values.items():  # Isaac Lab takes a joint that is left out as 0
            lines.append(f"            {json.dumps(joint)}: {float(min(value, 1e9))!r},")
        lines.append("        },")
    return [*lines, "    ),"]


def _usd_name(name: str) -> str:
    """It is also a regular expression that matches only itself, as Isaac Lab needs."""
    return re.sub(r"\W", "_", name, flags=re.ASCII)


def _differences(task: Task) -> list[str]:
    sentences = [
        "It damps the error from the velocity target, which is 0 unless you set it: on a moving "
        "reference, call set_joint_velocity_target too.",
        "It acts within the solver, with no delay, on exact positions and velocities.",
    ]
    if task.feedforward != "none":
        sentences.append("Give the feedforward with set_joint_effort_target.")
    return sentences
