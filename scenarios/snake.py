"""A wheeled snake crawls under a chain of Hopf oscillators, tuned for distance.

The experiment of Gao, Wang and Li (2015), section 4. `waves` is their Ks, the number of S-shapes
along the body. The cost is minus the distance that the snake advances in one period.
With `per_joint`, each joint has an amplitude and a lag of its own, as in their equation 12.
"""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

import workbench as wb

ROBOT, HEAD = "snake", "link1"  # or your own URDF, with its joints in order from the head
BUDGET = 100
PARAMETERS = [
    wb.Parameter("amplitude_deg", 20, 5, 50, "°"),
    wb.Parameter("waves", 1, 0.2, 2),
]
REAL_MACHINE = {
    "payload": (0, 0.1),
    "mass_scale": (0.9, 1.1),
    "friction_scale": (0.8, 1.2),
    "delay": (0, 0.01),
    "encoder_step": 2 * np.pi / 4096,
}


def build(
    frequency_hz: Annotated[float, "Hz"] = 2.0,
    heading_deg: Annotated[float, "°"] = 0.0,
    steering_deg: Annotated[float, "°"] = 0.0,
    ground: str = "friction",
    mu_along: float = 0.05,
    mu_across: float = 0.3,
    duration: Annotated[float, "s"] = 20.0,
    timestep: Annotated[float, "s"] = 0.0025,
    per_joint: bool = False,  # 15 parameters in place of 2: give it a budget of 400 or more
) -> wb.Locomotion:
    robot = wb.load_robot(ROBOT, tool=HEAD, floating_base=True, rotor_inertia=0)
    joints, steering = [joint.name for joint in robot.driven], np.radians(steering_deg)
    one_wave = 360 / len(joints)  # ° of lag between neighbours
    amplitudes = [wb.Parameter(f"amplitude_deg.{joint}", 20, 0, 50, "°") for joint in joints]
    lags = [
        wb.Parameter(f"lag_deg.{joint}", one_wave, 0.2 * one_wave, 2 * one_wave, "°")
        for joint in joints[1:]
    ]

    def gait(params: Mapping[str, float], t: np.ndarray) -> wb.Gait:
        lag = 2 * np.pi * params["waves"] / len(joints)
        return wb.Gait(np.radians(params["amplitude_deg"]), frequency_hz, lag, steering)

    def shaped_gait(params: Mapping[str, float], t: np.ndarray) -> wb.Gait:
        scales = np.radians([params[each.name] for each in amplitudes])
        extra_lags = np.radians([params[each.name] for each in lags])
        return wb.Gait(1.0, frequency_hz, 0.0, steering, scales, extra_lags)

    return wb.Locomotion(
        robot,
        amplitudes + lags if per_joint else PARAMETERS,
        shaped_gait if per_joint else gait,
        wb.Ground(ground, mu_along, mu_across),
        duration=duration,
        timestep=timestep,
        heading=np.radians(heading_deg),
        imperfections=REAL_MACHINE,
    )


if __name__ == "__main__":
    wb.main(script=__file__)
