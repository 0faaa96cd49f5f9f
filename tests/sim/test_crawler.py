import numpy as np
import pytest

import workbench as wb
from workbench.chain.block import signals_for
from workbench.sim.conditions import Conditions
from workbench.sim.floor.crawler import Crawler
from workbench.sim.world import pybullet

SNAKE, DT = wb.load_robot("snake"), 0.004
EFFORT = SNAKE.driven[0].effort


def slide(ground, heading, bearing):
    """The deceleration in g, as along + i·across, of a straight snake thrown at `bearing` to it."""
    snake = Crawler(SNAKE, ground, heading, 60, DT, Conditions())
    for step in range(60):
        if step == 20:
            velocity = 3 * np.exp(1j * (heading + bearing))
            for joint, speed in enumerate((velocity.real, velocity.imag)):
                pybullet.resetJointState(snake.body, joint, 0, speed, physicsClientId=snake.client)
        snake.step(signals_for(8, effort=EFFORT))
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


@pytest.mark.parametrize("model", ["friction", "wheels"])
def test_an_observation_is_the_heads_pose_and_its_rate(model):
    snake, seen = Crawler(SNAKE, wb.Ground(model), 1.0, 40, DT, Conditions()), []
    for _ in range(40):
        seen.append(snake.observe())
        snake.step(signals_for(8, speed=1, effort=EFFORT))
    base = snake.motion().base
    assert seen[-1].trunk_pose == pytest.approx(base[-1])
    spin = (base[-1] - base[-2])[:3, :3] @ base[-1, :3, :3].T / DT
    rates = [*(base[-1] - base[-2])[:3, 3] / DT, spin[2, 1], spin[0, 2], spin[1, 0]]
    assert seen[-1].trunk_velocity == pytest.approx(rates, abs=1e-3)
    assert abs(rates[-1]) > 0.5
