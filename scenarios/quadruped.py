"""A small quadruped trots under a Hopf oscillator for each leg, tuned for speed.

The cost is minus its steady forward speed; with `speed`, the cost of transport at that speed.
"""

from typing import Annotated

import numpy as np

import workbench as wb

BUDGET = 400
REAL_MACHINE = {
    "payload": (0, 0.4),
    "mass_scale": (0.9, 1.1),
    "friction_scale": (0.7, 1.3),
    "delay": (0, 0.002),
    "encoder_step": 2 * np.pi / 2**14,
    "push": (0, 12),
}


def build(
    gait: str = "trot",
    speed: Annotated[float | None, "m/s"] = None,
    mu: float = 0.8,
    heading_deg: Annotated[float, "°"] = 0.0,
    duration: Annotated[float, "s"] = 6.0,
    timestep: Annotated[float, "s"] = 0.002,
) -> wb.Walking:
    return wb.Walking(
        wb.load_robot("quadruped", floating_base=True),
        gait=gait,
        speed=speed,
        mu=mu,
        heading=np.radians(heading_deg),
        duration=duration,
        timestep=timestep,
        imperfections=REAL_MACHINE,
    )


if __name__ == "__main__":
    wb.main(script=__file__)
