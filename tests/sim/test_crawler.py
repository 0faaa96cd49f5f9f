import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.sim.crawler import Crawler
from workbench.sim.world import pybullet

SNAKE, DT = wb.load_robot("snake"), 0.004


def slide(ground, heading, bearing):
    """The deceleration in g, as along + i·across, of a straight snake thrown at `bearing` to it."""
    snake = Crawler(SNAKE, ground, heading, 60, DT, Conditions())
    for step in range(60):
        if step == 20:
            velocity = 3 * np.exp(1j * (heading + bearing))
            for joint, speed in enumerate((velocity.real, velocity.imag)):
                pybullet.resetJointState(snake.body, joint, 0, speed, physicsClientId=snake.client)
        snake.step(np.zeros(8))
    middle = (snake.motion().base[30:] @ [-0.4, 0, 0, 1]) @ [1, 1j, 0, 0] * np.exp(-1j * heading)
    return -2 * np.polyfit(DT * np.arange(30), middle, 2)[0] / 9.81


@pytest.mark.parametrize("heading", np.radians([0, 20, 45, 110]))
@pytest.mark.parametrize("model", ["friction", "wheels"])
def test_a_slide_recovers_both_coefficients(model, heading):
    along, across, oblique = (slide(wb.Ground(model), heading, b) for b in np.radians([0, 90, 45]))
    assert along == pytest.approx(0.05, rel=0.05)
    assert across == pytest.approx(0.3j, rel=0.05)
    assert (oblique.real, abs(oblique)) == pytest.approx((0.05, 0.3), rel=0.05)


def test_the_larger_coefficient_may_be_along_the_link():
    ground = wb.Ground("friction", 0.4, 0.1)
    assert (slide(ground, 1, 0), slide(ground, 1, np.pi / 2)) == pytest.approx((0.4, 0.1j), 0.01)
