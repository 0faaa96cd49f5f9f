"""A two-axis NC table draws a rounded rectangle, tuned for contour error and time.

The experiment of Oh and Hori, section 4. The cost is minus their fitness, equation 11.
"""

from pathlib import Path
from typing import Annotated

import workbench as wb

BUDGET = 200
ROBUST_SETTINGS = {"controller": "cascade"}  # the paper's fixed gains have too little margin
PARAMETERS = [
    wb.Parameter("corner_speed", 0.1, 0.01, 0.2, "m/s"),
    wb.Parameter("accel_x", 2.5, 0.2, 10, "m/s²"),
    wb.Parameter("accel_y", 2.5, 0.2, 10, "m/s²"),
    wb.Parameter("feedforward_shift", 0, -0.008, 0.008, "s"),
]
REAL_MACHINE = {
    "payload": (0, 10),
    "mass_scale": (0.95, 1.05),
    "friction_scale": (0.7, 1.3),
    "delay": (0, 0.001),
    "encoder_step": 1e-7,
    "velocity_filter": 0.0002,
}


def build(
    gcode: Path | None = None,  # in place of the rectangle
    width: Annotated[float, "m"] = 0.16,
    height: Annotated[float, "m"] = 0.1,
    corner_radius: Annotated[float, "m"] = 0.015,
    feed: Annotated[float, "m/s"] = 0.2,  # also the limit of a program's feeds
    error_weight: Annotated[float, "m"] = 1e-5,
    time_weight: float = 3.0,
    timestep: Annotated[float, "s"] = 0.001,
    turn_deg: Annotated[float, "°"] = 0.0,  # counter-clockwise
    scale: float = 1.0,
    start: Annotated[float, "s"] = 0.0,  # into the path, at its feeds and before it is scaled
    end: Annotated[float | None, "s"] = None,
    excerpt: Annotated[float, "s"] = 30.0,  # what a search uses of a longer program; 0 for all
    controller: str = "fixed",  # the paper's cascade; "cascade" or "pid" is tuned with the rest
) -> wb.Contouring:
    path = wb.read_gcode(gcode) if gcode else wb.rounded_rectangle(width, height, corner_radius)
    fixed = wb.Cascade(position_gain=50, velocity_gain=150, integral_time=0.025)
    return wb.Contouring(
        wb.load_robot("nc_table"),
        path.between(start, end, feed),
        fixed if controller == "fixed" else wb.controller(controller),
        PARAMETERS,
        feed=feed,
        error_weight=error_weight,
        time_weight=time_weight,
        timestep=timestep,
        imperfections=REAL_MACHINE,
        turn_deg=turn_deg,
        scale=scale,
        excerpt=excerpt if gcode else 0,
    )


if __name__ == "__main__":
    wb.main(script=__file__)
