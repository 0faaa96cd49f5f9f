"""What a verdict asks of position servos: above all, registers at which their model is known."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from workbench.arrays import Array
from workbench.errors import listed
from workbench.parameters import Params
from workbench.robot.model import Joint, Robot
from workbench.robot.servos import REGISTERS, SERVOS
from workbench.sim.conditions import Conditions
from workbench.tasks.task import Task
from workbench.verdict.plants import Plants

_FIRMWARE_PERIOD = 0.001  # s
_UNSEEN = "a real servo may oscillate at a P at which this model does not"


def limits_of_registers(robot: Robot) -> list[str]:
    """Sentences on how far each register may go and why, and on what to record to go further."""
    joints = defaultdict(list)
    for joint in robot.driven:
        if joint.is_servo:
            joints[" ".join(_limits(joint))].append(joint.name)
    if len(joints) == 1:
        return list(joints)
    return [f"For {listed(names)}: {text}" for text, names in joints.items()]


def untried_registers(robot: Robot, params: Params) -> list[str]:
    """A reason for each register that is outside its known range. A lower P is only weaker."""
    reasons = []
    for register in REGISTERS:
        outside = []
        for joint in (each for each in robot.driven if each.is_servo):
            value, (low, high) = params[f"{register}.{joint.name}"], joint.trusted(register)
            if value > high or (value < low and register != "P"):
                known = "logs have" if joint.logged(register) else "preset allows"
                outside.append(f"{joint.name} has {value:g}, and its {known} {_span(low, high)}")
        if outside:
            why = _UNSEEN if register == "P" else "the model has not been tried there"
            reasons.append(
                f"{register} is beyond what is known of the servo ({'; '.join(outside)}), and "
                f"{why}. To cure it, stay within that, or fit a log that has this {register}"
            )
    return reasons


def normal_errors(robot: Robot) -> Array:
    """For each driven joint, the error that a servo may need at its highest P; 0 for other joints.

    A servo gives torque only in return for an error, so it sags under load and lags in motion. An
    error beyond the one that gives its full voltage is a fault: a higher P would have done better.
    """
    return np.array([_error_at_full_duty(j) if j.is_servo else 0.0 for j in robot.driven])


def normal_flutter(robot: Robot, plant: Conditions) -> Array:
    """For each driven joint, the duty that a servo's highest D gives for one encoder step."""
    speed = plant.encoder_step / max(plant.velocity_filter, _FIRMWARE_PERIOD)
    return speed * np.array(
        [j.d_scale * j.trusted("D")[1] if j.is_servo else 0.0 for j in robot.driven]
    )


def assumption(task: Task, plants: Plants) -> str | None:
    if not task.robot.has_servos:
        return None
    normal = (
        "A dead zone, the encoder's steps, and sag or lag of up to "
        f"{normal_errors(task.robot).max():.2g} rad count as normal"
    )
    return " ".join(["Servos:", *limits_of_registers(task.robot), normal])


def _error_at_full_duty(joint: Joint) -> float:
    return joint.dead_zone + 1 / (joint.p_scale * max(joint.trusted("P")[1], 1))


def _limits(joint: Joint) -> Iterator[str]:
    servo, logged = SERVOS[joint.servo], joint.logged("P")
    highest = joint.trusted("P")[1]
    if not logged:
        yield f"The {joint.servo}'s preset rests on {servo.source}; a fit to your logs is better."
        yield f"P stays at {highest} or below, since {servo.reason}."
    else:
        yield f"P stays at {highest} or below, the highest in the logs, since {_UNSEEN}."
    if len(logged) == 1:
        lower, higher = max(1, highest // 2), min(highest + highest // 4 + 1, servo.family.largest)
        yield (
            f"The logs have only that P. Next, record the same motion at P = {lower} and, ready "
            f"to cut the power if it shakes, at P = {higher}; then fit all the logs together."
        )
    ranges = {register: joint.trusted(register) for register in ("D", "I")}
    spans = [
        f"{register} {'at' if a == b else 'within'} {_span(a, b)}"
        for register, (a, b) in ranges.items()
    ]
    yield f"A tuning keeps {' and '.join(spans)}: only logs at other values can show their effect."


def _span(low: int, high: int) -> str:
    return f"{low}" if low == high else f"{low} to {high}"
