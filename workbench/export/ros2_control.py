"""PID gains as the parameters of ros2_control's joint_trajectory_controller."""

import math
import re

import numpy as np

from workbench.errors import WorkbenchError, warn
from workbench.export.assumptions import Assumptions
from workbench.export.tuned_controller import tuned_law
from workbench.runs.run import Run

_PLAIN = re.compile(r"(?!(y|n|yes|no|on|off|true|false|null)$)[a-z_]\w*", re.ASCII | re.IGNORECASE)
_VELOCITY = (
    "The controller takes the velocity from the hardware interface as it is, so that interface "
    "must do the filtering."
)
_CLAMPS = (
    "u_clamp_min, u_clamp_max and antiwindup_strategy are the simulated output limits and "
    "anti-windup."
)
_CLAMPS_WITH_FEEDFORWARD = (
    "u_clamp_min and u_clamp_max limit the PID's own output, and the feedforward is added after "
    "them. So the drive must limit the sum, and the integral can wind up while it does, which it "
    "did not in simulation."
)
_DISTRIBUTIONS = (
    "Jazzy has u_clamp_min, u_clamp_max and antiwindup_strategy since mid-2025, as do later "
    "distributions. Humble ignores them and reads only i_clamp, so there a large step can wind up "
    "and never settle."
)
_FEEDFORWARD = (
    "These gains were tuned with {} feedforward, which the trajectory controller does not compute. "
    "On Jazzy, send it as the effort of each trajectory point. Humble refuses such points, so "
    "there the robot or another controller must add it."
)
_NO_RATE = (
    "This run does not know its controller's rate. Set update_rate of controller_manager to that "
    "of the machine that it was tuned on: at the default of 100 Hz the loop may be unstable."
)


def ros2_control(run: Run, assumptions: Assumptions) -> str:
    law = tuned_law(run, "ros2-control")
    if len(law.surface) or law.gains.kv.any():
        raise WorkbenchError(
            "The ros2-control format can only express PID gains, or PD, and this run's controller "
            f"is {'fuzzy PD+I' if len(law.surface) else 'a cascade'}. Use --format c, or tune "
            "with --set controller=pid."
        )
    names = list(map(_text, law.joints))
    lines = ["controller_manager:", "  ros__parameters:"]
    if law.dt:  # ROS takes whole hertz, and a faster loop is the safer one
        lines.append(f"    update_rate: {math.ceil(round(1 / law.dt, 6))}")
    lines += [
        "    joint_trajectory_controller:",
        "      type: joint_trajectory_controller/JointTrajectoryController",
        "joint_trajectory_controller:",
        "  ros__parameters:",
        f"    joints: [{', '.join(names)}]",
        "    command_interfaces: [effort]",
        "    state_interfaces: [position, velocity]",
        "    gains:",
    ]
    for i, (name, limit) in enumerate(zip(names, law.effort_limit, strict=True)):
        numbers = {
            "p": law.gains.kp[i],
            "i": law.gains.ki[i],
            "d": law.gains.kd[i],
            "i_clamp": limit,  # Humble's only guard. Its default of 0 would turn the integral off.
            "i_clamp_min": -np.inf,  # as simulated: conditional integration alone bounds it
            "i_clamp_max": np.inf,
            "u_clamp_min": -limit,
            "u_clamp_max": limit,
            "ff_velocity_scale": 0,
        }
        lines.append(f"      {name}:")
        lines += [f"        {key}: {_double(value)}" for key, value in numbers.items()]
        lines.append("        antiwindup_strategy: conditional_integration")
    return assumptions.comment("# ", _notes(assumptions)) + "\n".join(lines) + "\n"


def _notes(assumptions: Assumptions) -> tuple[str, ...]:
    """What ROS does otherwise than the simulation. What the user must act on is a warning too."""
    if assumptions.rate is None:
        warn(_NO_RATE)
        return (f"WARNING: {_NO_RATE}",)
    velocity = [_VELOCITY] if assumptions.velocity_filter else []
    if assumptions.feedforward == "none":
        return *velocity, _CLAMPS, _DISTRIBUTIONS
    warn(feedforward := _FEEDFORWARD.format(assumptions.feedforward))
    return *velocity, feedforward, _CLAMPS_WITH_FEEDFORWARD, _DISTRIBUTIONS


def _text(name: str) -> str:
    """As a YAML string in ASCII. JSON's quoting will not do: it splits an emoji in two."""
    if _PLAIN.fullmatch(name):
        return name
    escaped = name.encode("unicode_escape").decode("ascii").replace('"', '\\"')
    return f'"{escaped}"'


def _double(value: float) -> str:
    """ROS refuses an integer for a gain, and YAML 1.1 reads 1e-05 as text."""
    return np.format_float_positional(float(value), trim="0").replace("inf", ".inf")
