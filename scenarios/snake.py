"""A wheeled snake crawls under a chain of Hopf oscillators, tuned for distance.

The experiment of Gao, Wang and Li (2015), section 4. `waves` is their Ks, the number of S-shapes
along the body. The cost is minus the distance that the snake advances in one period.
"""

from collections.abc import Mapping

import numpy as np

import workbench as wb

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
    frequency_hz: float = 2.0,
    heading_deg: float = 0.0,
    steering_deg: float = 0.0,
    ground: str = "friction",
    mu_along: float = 0.05,
    mu_across: float = 0.3,
    duration: float = 20.0,
    timestep: float = 0.0025,
) -> wb.Locomotion:
    def gait(params: Mapping[str, float], t: np.ndarray) -> wb.Gait:
        amplitude, lag = np.radians(params["amplitude_deg"]), 2 * np.pi * params["waves"] / 8
        return wb.Gait(amplitude, frequency_hz, lag, np.radians(steering_deg))

    return wb.Locomotion(
        wb.load_robot("snake", tool="link1"),
        PARAMETERS,
        gait,
        wb.Ground(ground, mu_along, mu_across),
        duration=duration,
        timestep=timestep,
        heading=np.radians(heading_deg),
        imperfections=REAL_MACHINE,
    )


if __name__ == "__main__":
    wb.main(script=__file__)
