"""Where something that the model lacks held a joint: a table, a stop, or what a gripper grasps."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from workbench.arrays import Array
from workbench.fitting.simulation.takes import LEAST_TRAVEL, Take
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics

_STILL_FOR = 0.2  # s
_RECOVERY = 0.3  # s before and after, in which a free simulation is still elsewhere


def without_contacts(take: Take, robot: Robot, offsets: Array) -> Take:
    """The take, in which a joint does not count while it stands still against a firm push."""

    def of_joints(field: str) -> Array:
        return np.array([getattr(joint, field) for joint in robot.driven])

    rate = len(take.t) / take.duration
    window = max(3, round(_STILL_FOR * rate))
    moved = maximum_filter1d(take.q, window, axis=0) - minimum_filter1d(take.q, window, axis=0)
    least = np.array([LEAST_TRAVEL[joint.unit] for joint in robot.driven])
    error = take.goal - take.q

    torque = np.where(of_joints("is_servo"), of_joints("stall_torque"), 1.0)
    motor = take.settings["enable"] * torque * of_joints("p_scale") * take.settings["P"] * error
    motor = motor.clip(-of_joints("effort"), of_joints("effort"))
    weight = inverse_dynamics(take.robot, take.q + offsets, 0 * error, 0 * error)
    in_gear = of_joints("motor_friction") * motor + of_joints("load_friction") * weight
    explained = 2 * (of_joints("friction") + np.abs(in_gear)) + 0.2 * np.abs(motor)

    is_pushed = (np.abs(motor - weight) > explained) & (np.abs(error) > 2 * least)
    is_held = minimum_filter1d(is_pushed, window, axis=0) & (moved < least / 4)
    is_held = maximum_filter1d(is_held, window + 2 * round(_RECOVERY * rate), axis=0)
    return replace(take, counts=take.counts & ~is_held)
