import numpy as np
import pytest

import workbench as wb
from workbench.chain.block import signals_for
from workbench.robot.hulls import hulls_of
from workbench.sim.conditions import PUSH_LASTS, Conditions
from workbench.sim.floor.free_body import FreeBody
from workbench.sim.world import pybullet

DT = 0.002


def box(size, xyz):
    return f'<collision><origin xyz="{xyz}"/><geometry><box size="{size}"/></geometry></collision>'


@pytest.fixture
def sledge(urdf):
    """A 2 kg trunk rides a 2 kg runner on a stiff slide, with a 0.5 kg flywheel on top."""

    def build(steps, conditions=None, heading=0.0, mu=0.5, wheel="", **limit):
        limits = {"lower": -1e3, "upper": 1e3, "effort": 0.1, "velocity": 1e3} | limit
        path = urdf.write(
            urdf.link("trunk", 2, "0.02 0 0.01", "0.02 0.03 0.04 0.002 0 0"),
            urdf.link("runner", 2, "0 0 -0.1", more=box("0.6 0.6 0.02", "0 0 -0.1")),
            urdf.link("wheel", 0.5, "0 0 0", "0.001 0.001 0.002 0 0 0"),
            urdf.joint("mount", "base", "trunk", "fixed"),
            urdf.joint("strut", "trunk", "runner", "prismatic", axis="0 0 1", more=STUCK),
            urdf.joint(
                "spin",
                "trunk",
                "wheel",
                axis="0 0 1",
                limit=" ".join(f'{name}="{value}"' for name, value in limits.items()),
                more=wheel,
            ),
        )
        robot = wb.load_robot(path, floating_base=True, tool="trunk")
        floor = {"hulls": hulls_of(robot)[0], "mu": mu, "heading": heading}
        return FreeBody(robot, np.zeros(2), steps, DT, conditions or Conditions(), **floor)

    return build


STUCK = '<dynamics friction="500"/>'


def drive(body, steps, torque=0.0):
    for _ in range(steps):
        assert body.step(signals_for(2, effort=[0.0, torque]))
    return body.motion()


@pytest.mark.parametrize("bearing", np.radians([0, 30, 45]))
def test_a_slide_slows_by_the_floors_friction_in_any_direction(sledge, bearing):
    body = sledge(200, Conditions(friction_scale=0.8))
    drive(body, 50)
    direction = np.array([np.cos(bearing), np.sin(bearing), 0])
    pybullet.resetBaseVelocity(body.body, 3 * direction, physicsClientId=body.client)
    path = drive(body, 150).base[80:, :3, 3]
    acceleration = 2 * np.polyfit(DT * np.arange(len(path)), path, 2)[0]
    assert acceleration == pytest.approx(-0.5 * 0.8 * 9.81 * direction, abs=0.08)


def test_a_push_gives_its_impulse_to_the_robot_and_its_payload(sledge):
    conditions = Conditions(push=10, payload=1.5, mass_scale=1.2)
    body = sledge(500, conditions, heading=1.0, mu=0.0)
    base = drive(body, 500).base
    force = conditions.pushes(500, DT).sum(axis=0) * DT / PUSH_LASTS
    seen = body.observe()
    assert seen.trunk_velocity[:2] == pytest.approx(force[:2] * PUSH_LASTS / 6.9, rel=0.05)
    assert seen.trunk_pose == pytest.approx(base[-1], abs=1e-3)
    assert base[0, :2, 0] == pytest.approx([np.cos(1), np.sin(1)])


def test_a_joint_feels_its_rotor(sledge):
    motion = drive(sledge(100, wheel='<drive rotor_inertia="0.008"/>'), 100, torque=0.1)
    assert (motion.qd[-1, 1] - motion.qd[49, 1]) / (50 * DT) == pytest.approx(0.1 / 0.01, rel=0.02)


def test_a_joint_keeps_to_its_speed_and_its_stops(sledge):
    motion = drive(sledge(400, upper=0.5, velocity=2), 400, torque=0.1)
    assert motion.qd[:, 1].max() == pytest.approx(2, rel=0.01)
    assert motion.q[:, 1].max() == pytest.approx(0.5, abs=2 * DT)
    assert motion.q[-1, 1] == pytest.approx(0.5, abs=1e-3)


def test_heavy_damping_on_a_light_link_is_stable(sledge):
    motion = drive(sledge(100, wheel='<dynamics damping="20"/>'), 100, torque=0.1)
    assert motion.qd[-1, 1] == pytest.approx(0.1 / 20, rel=0.02)


def test_a_fall_ends_the_episode_with_its_reason(sledge):
    body = sledge(500)
    pybullet.resetBaseVelocity(body.body, (0, 0, 5), (4, 0, 0), physicsClientId=body.client)
    while body.step(signals_for(2)):
        pass
    assert body.failure.startswith("fell over at 0.2")  # 60° at 4 rad/s
