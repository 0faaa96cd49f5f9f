import control
import numpy as np
import pytest

import workbench as wb
from workbench.verdict.linear.bode import bode_charts
from workbench.verdict.plants import Plants


def test_the_crossover_is_marked_where_the_gain_is_one(urdf):
    """A turntable of 0.26 kg·m² under PD."""
    robot = urdf.write(urdf.link("arm"), urdf.joint("hinge", "base", "arm", axis="0 0 1"))
    scenario = wb.load(robot, controller="pd", payload=0, mass_scale=1, duration=0.1)
    (chart,) = bode_charts(scenario.task, Plants.of(scenario), {"kp.hinge": 50, "kd.hinge": 5})
    crossover = control.margin(control.tf([5, 50], [0.26, 0, 0]))[3] / (2 * np.pi)
    for panel in chart.panels:
        assert panel.lines[-1].x == pytest.approx([crossover] * 2, rel=0.03)
