"""The simulated dynamics against the Robotics Toolbox, PyBullet's own loader and closed forms."""

import numpy as np
import pytest
import roboticstoolbox as rtb

import workbench as wb
from workbench.robot.nominal import inverse_dynamics
from workbench.sim.conditions import Conditions
from workbench.sim.world import pybullet

DT, G = 0.001, 9.81


class Constant:
    def __init__(self, effort):
        self.step = lambda t, q, qd, ref: effort

    def parameters(self, setup):
        return []

    def reset(self, params, setup):
        pass


def simulate(robot, start, effort, steps, **conditions):
    still = np.zeros((steps, len(start)))
    held = wb.Trajectory(np.arange(steps) * DT, still + start, still, still)
    task = wb.Tracking(robot, held, Constant(effort))
    task.lost_at += np.inf
    episode = task.run({}, Conditions(**conditions))
    assert not episode.failure
    return episode.trace


def first_acceleration(robot, effort, **conditions):
    return simulate(robot, np.zeros(len(effort)), effort, 2, **conditions).qd[1] / DT


def test_the_pumas_accelerations_equal_the_toolbox():
    trace, puma = wb.load("puma560").run().trace, rtb.models.DH.Puma560()
    moving = np.flatnonzero((trace.qd[:-1] * trace.qd[1:] > 1e-6).all(axis=1))[::25]
    assert len(moving) > 20
    for k in moving:
        expected = puma.accel(trace.q[k], trace.qd[k], trace.u[k])
        np.testing.assert_allclose((trace.qd[k + 1] - trace.qd[k]) / DT, expected, rtol=1e-6)


def test_the_feedforward_equals_the_toolbox():
    q, qd, qdd = np.random.default_rng(0).uniform(-0.7, 0.7, (3, 10, 6))
    ours = inverse_dynamics(wb.load_robot("puma560"), q, qd, qdd)
    np.testing.assert_allclose(ours, rtb.models.DH.Puma560().rne(q, qd, qdd), atol=1e-7)


def test_a_crooked_tree_moves_as_pybullets_loader_has_it(urdf):
    """A world link, fixed joints, a frame, branches, each kind of joint and oblique inertias."""
    link, joint, tensor = urdf.link, urdf.joint, "0.05 0.04 0.03 0.004 -0.003 0.002"
    path = urdf.write(
        '<link name="world"/>',
        joint("mount", "world", "base", "fixed", "0 0 1", "0.3 0.2 0"),
        link("a", 2, "0.1 0.2 0", tensor, "0.4 0.5 0.6"),
        joint("ja", "base", "a", "continuous", "0.1 0 0", "0.1 0.2 0.3", "0 0.6 0.8"),
        link("frame", 0, inertia="0 0 0 0 0 0"),
        joint("jf", "a", "frame", "fixed", "0.3 0 0.1", "1 0 0.5"),
        link("b", 1.5, "0 0.1 0.1", tensor),
        joint("jb", "frame", "b", "prismatic", "0 0.2 0", "0 1 0", "1 0 0"),
        link("c", 0.7, "0.2 0 0", tensor, "0 0 1"),
        joint("jc", "a", "c", xyz="-0.2 0 0", axis="-1 0 0"),
        link("d", 0.5),
        joint("jd", "b", "d", xyz="0 0 0.2"),
        link("weight", 0.9, "0 0 0.1", tensor),
        joint("jw", "c", "weight", "fixed", "0.3 0.1 0", "0.5 0.5 0"),
    )
    robot, effort = wb.load_robot(path), [3, -2, 1, 0.5]
    assert [joint.name for joint in robot.driven] == ["ja", "jb", "jd", "jc"]
    motion = simulate(robot, [0.3, 0.1, -0.5, 1], effort, 300)

    client = {"physicsClientId": pybullet.connect(pybullet.DIRECT)}
    pybullet.setGravity(0, 0, -G, **client)
    path.write_text(path.read_text().replace(link("base", None), link("base")))
    flags = pybullet.URDF_USE_INERTIA_FROM_FILE
    body = pybullet.loadURDF(str(path), useFixedBase=True, flags=flags, **client)
    for k in (0, 150, 298):
        state = motion.q[k], motion.qd[k], (motion.qd[k + 1] - motion.qd[k]) / DT
        needed = pybullet.calculateInverseDynamics(body, *map(list, state), **client)
        np.testing.assert_allclose(needed, effort, atol=1e-4)
    pybullet.disconnect(**client)


@pytest.fixture
def slider(urdf):
    """Makes a level rail with 2 kg on it."""

    def make(more="", limit='lower="-9" upper="9" effort="50" velocity="50"', **options):
        rail = urdf.joint("rail", "base", "cart", "prismatic", axis="1 0 0", limit=limit, more=more)
        return wb.load_robot(urdf.write(urdf.link("cart", 2), rail), **options)

    return make


def test_friction_holds_a_joint_exactly_still_until_it_is_overcome(slider):
    robot = slider('<dynamics friction="3"/><drive reverse_friction="5"/>')
    for effort in (2.9, -4.9):
        assert np.abs(simulate(robot, [0], [effort], 200).qd).max() < 1e-12
    assert first_acceleration(robot, [4]) == pytest.approx((4 - 3) / 2)
    assert first_acceleration(robot, [-6]) == pytest.approx((5 - 6) / 2)
    assert first_acceleration(robot, [4], friction_scale=0.5) == pytest.approx((4 - 1.5) / 2)


def test_damping_gives_the_exponential_approach_and_stays_stable_when_stiff(slider):
    qd = simulate(slider('<dynamics damping="4"/>'), [0], [8], 501).qd
    assert qd[500] == pytest.approx(2 * (1 - np.exp(-1)), rel=2e-3)
    qd = simulate(slider('<dynamics damping="1e5"/>'), [0], [10], 50).qd
    assert qd[-1] == pytest.approx(1e-4) and qd.max() < 1.01e-4


def test_rotors_and_effort_limits(slider):
    assert first_acceleration(slider(rotor_inertia=3), [10]) == pytest.approx(10 / 5)
    assert first_acceleration(slider(effort="rail:6"), [10]) == pytest.approx(6 / 2)


def test_stops_speed_limits_and_lag(slider):
    robot = slider(limit='lower="-1" upper="0.1" effort="50" velocity="0.5"')
    motion = simulate(robot, [0], [50], 400)
    assert motion.q.max() == pytest.approx(0.1) and motion.qd[-1] == pytest.approx(0, abs=1e-9)
    assert motion.qd.max() == pytest.approx(0.5) and motion.u[100] == pytest.approx(0, abs=1e-9)
    u = simulate(slider('<drive lag="0.01"/>'), [0], [10], 10).u
    assert u[-1] == pytest.approx(10 * (1 - np.exp(-1)))


def test_payload_and_mass_scale(pendulum, urdf):
    tip = urdf.link("tip", None), urdf.joint("end", "arm", "tip", "fixed", "1 0 0")
    robot = wb.load_robot(urdf.write(urdf.link("arm"), urdf.joint("hinge", "base", "arm"), *tip))
    assert first_acceleration(robot, [0]) == pytest.approx(0.5 * G / 0.26)
    assert first_acceleration(robot, [0], payload=2) == pytest.approx(2.5 * G / 2.26)
    assert first_acceleration(robot, [1], mass_scale=2) == pytest.approx((1 + G) / 0.52)


def test_a_push_gives_its_impulse(slider):
    force = Conditions(push=10, seed=3).pushes(1000, DT)
    assert np.linalg.norm(force.sum(axis=0)) * DT == pytest.approx(10 * 0.05)
    qd = simulate(slider(), [0], [0], 1000, push=10, seed=3).qd
    assert qd[-1] == pytest.approx(force[:, 0].sum() * DT / 2) != pytest.approx(0, abs=1e-3)


def two_carts(urdf, more=""):
    rail = {"kind": "prismatic", "axis": "1 0 0"}
    return urdf.write(
        urdf.link("a", 2),
        urdf.joint("ja", "base", "a", **rail),
        urdf.link("b", 3),
        urdf.joint("jb", "a", "b", **rail, more=more),
    )


def test_a_mimic_follows_and_adds_its_inertia(urdf):
    robot = wb.load_robot(two_carts(urdf, '<mimic joint="ja" multiplier="2" offset="0.1"/>'))
    leader, follower = simulate(robot, [0], [29], 300).configuration.T
    np.testing.assert_allclose(follower, 2 * leader + 0.1, atol=1e-9)
    assert first_acceleration(robot, [29]) == pytest.approx(29 / (2 + 3 * 3**2))


def test_the_joints_left_out_are_held_or_passive(urdf):
    path = two_carts(urdf)
    assert first_acceleration(wb.load_robot(path, joints="ja"), [10]) == pytest.approx(10 / 5)
    assert first_acceleration(wb.load_robot(path, passive="jb"), [10]) == pytest.approx(10 / 2)


def test_a_spring_rings_at_its_natural_frequency(urdf):
    robot = wb.load_robot(two_carts(urdf, '<drive passive="true" stiffness="480"/>'))
    stretch = simulate(robot, [0], [10], 300).configuration[:, 1]
    assert stretch.argmin() * DT == pytest.approx(np.pi / np.sqrt(480 / 1.2), abs=2 * DT)


@pytest.mark.parametrize("torque", [-15.0, 0.0, -5.0])
def test_friction_grows_with_the_effort_through_the_gear(urdf, torque):
    drive = '<dynamics friction="0.1"/><drive motor_friction="0.1" load_friction="0.3"/>'
    robot = wb.load_robot(urdf.write(urdf.link("a"), urdf.joint("j", "base", "a", more=drive)))
    weight = 0.5 * G
    friction = 0.1 + abs(0.1 * torque - 0.3 * weight)
    left = np.sign(torque + weight) * max(abs(torque + weight) - friction, 0)
    assert first_acceleration(robot, [torque]) == pytest.approx([left / 0.26], abs=1e-6)
