"""Elastic gears, backlash and stiction against closed forms and MuJoCo."""

import csv

import numpy as np
import pytest
from scipy.optimize import curve_fit

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate

pytestmark = pytest.mark.filterwarnings("ignore:The gear of .* has no gear_damping")

DT, G = 0.001, 9.81
ROTOR, LINK, REDUCED = 1.0, 2.0, 2 / 3  # kg, of the fixture `two_masses`


class OpenLoop:
    def __init__(self, effort):
        self.step = lambda t, q, qd, ref: effort(t)

    def parameters(self, setup):
        return []

    def reset(self, params, setup):
        pass


def held(robot, pose, steps):
    still = np.zeros((steps, len(robot.driven)))
    return wb.Trajectory(np.arange(steps) * DT, still + pose, still, still)


def driven_by(effort, robot, steps, start=0.0):
    task = wb.Tracking(robot, held(robot, start, steps), OpenLoop(effort))
    task.lost_at += np.inf
    episode = simulate(task, {}, Conditions())
    assert not episode.failure
    return episode.trace


@pytest.mark.parametrize(("hertz", "ratio"), [(10, 0.0), (10, 0.05), (60, 0.002), (120, 0.02)])
def test_a_gear_rings_at_its_own_frequency_and_damping(two_masses, hertz, ratio):
    omega = 2 * np.pi * hertz
    gear = {"gear_stiffness": REDUCED * omega**2, "gear_damping": 2 * ratio * omega * REDUCED}
    trace = driven_by(lambda t: 1.0, two_masses(**gear).task.robot, 400)
    twist = (trace.q_motor - trace.q)[:, 0] * gear["gear_stiffness"]

    def ringing(t, mean, omega, ratio, phase, size):
        damped = omega * np.sqrt(1 - ratio**2)
        return mean - size * np.exp(-ratio * omega * t) * np.cos(damped * t + phase)

    mean, found, damping, *_ = curve_fit(ringing, trace.t, twist, [0.6, omega, ratio, 0, 0.6])[0]
    assert mean == pytest.approx(LINK / (ROTOR + LINK), rel=1e-3)
    assert found == pytest.approx(omega, rel=1e-3)
    assert damping == pytest.approx(ratio, rel=0.01, abs=1e-7)


def test_a_stiffer_gear_tends_to_the_rigid_arm_in_both_engines():
    rigid = wb.load("puma560", duration=0.4).run()
    differences = []
    for stiffness in (1e6, 1e8, 1e10, 1e30):
        task = wb.load("puma560", duration=0.4, gear_stiffness=stiffness).task
        trace = simulate(task, rigid.params, Conditions(), compiled=True).trace
        differences.append(np.abs(trace.q - rigid.trace.q).max())
    assert differences[0] > 30 * differences[1] > 900 * differences[2]
    assert differences[3] < 1e-8


def test_the_engines_agree_on_an_arm_that_bends_rattles_and_sticks():
    gear = {"gear_stiffness": 2e4, "gear_damping": 3, "backlash": 1e-3, "stiction": 8}
    scenario = wb.load("puma560", duration=0.4, **gear)
    stepped = scenario.run()
    compiled = simulate(scenario.task, stepped.params, Conditions(), compiled=True)
    np.testing.assert_allclose(compiled.trace.q, stepped.trace.q, atol=1e-9)
    np.testing.assert_allclose(compiled.trace.q_motor, stepped.trace.q_motor, atol=1e-9)


def test_a_rotor_crosses_the_gap_alone_and_then_takes_the_link_along(two_masses):
    gap, effort = 0.02, 4.0
    trace = driven_by(lambda t: effort, two_masses(backlash=gap).task.robot, 200)
    impact = np.sqrt(gap * ROTOR / effort)
    before, after = trace.t < impact - DT, trace.t > impact + 2 * DT
    assert not trace.q[before].any()
    np.testing.assert_allclose(trace.qd[after, 0], effort * trace.t[after] / (ROTOR + LINK))
    np.testing.assert_allclose((trace.q_motor - trace.q)[after], gap / 2, rtol=1e-6)


def test_an_undamped_flank_returns_the_rotor_as_an_elastic_collision_does(two_masses):
    robot = two_masses(backlash=0.02, gear_stiffness=2e4).task.robot
    trace = driven_by(lambda t: 100.0 * (t < DT / 2), robot, 200)
    speeds = trace.qd[-1, 0], np.diff(trace.q_motor[-2:, 0])[0] / DT
    expected = 0.1 * np.array([2 * ROTOR, ROTOR - LINK]) / (ROTOR + LINK)
    assert speeds == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("gear", [{}, {"gear_stiffness": 1e12}])
def test_stiction_holds_until_it_is_passed_and_then_only_friction_is_left(two_masses, gear):
    robot = two_masses(friction=2.0, stiction=5.0, **gear).task.robot
    trace = driven_by(lambda t: 4.9 if t < 0.1 else 5.1 if t < 0.2 else -4.0, robot, 400)
    acceleration = np.diff(trace.qd[:, 0]) / DT
    assert np.abs(trace.q[:100]).max() < 1e-10
    assert acceleration[150] == pytest.approx((5.1 - 2) / 3)
    assert acceleration[220] == pytest.approx((-4 - 2) / 3)
    assert np.abs(trace.qd[260:]).max() < 1e-9  # it stops, since -4 cannot break it away again


def test_friction_and_the_speed_limit_act_on_the_motor(two_masses):
    robot = two_masses(friction=100.0, axis="0 0 1", gear_stiffness=2e4).task.robot
    trace = driven_by(lambda t: 0.0, robot, 200)  # the link falls into the spring of a stuck motor
    assert np.abs(trace.q_motor).max() < 1e-12
    expected = -LINK * G / 2e4 * (1 - np.cos(100 * (trace.t + DT / 2)))
    np.testing.assert_allclose(trace.q[:, 0], expected, atol=5e-6)

    trace = driven_by(lambda t: 300.0, two_masses(speed=0.2, gear_stiffness=2e4).task.robot, 30)
    assert np.diff(trace.q_motor[:, 0]).max() / DT == pytest.approx(0.2)
    assert trace.qd.max() > 0.35


def test_a_stop_holds_the_link_while_the_gear_winds_up(two_masses):
    robot = two_masses(damping=90.0, gear_stiffness=1e4, backlash=0.002).task.robot
    trace = driven_by(lambda t: 50.0, robot, 600, start=0.99)
    assert trace.q.max() == pytest.approx(1.0, abs=1e-12)
    assert trace.q_motor[-1, 0] == pytest.approx(1 + 0.001 + 50 / 1e4, abs=1e-8)


def test_a_two_link_arm_with_gears_moves_as_in_mujoco(urdf):
    mujoco = pytest.importorskip("mujoco")
    gears = [(0.3, 900.0, 0.01), (0.1, 300.0, 0.02)]  # the rotor, the stiffness and the gap
    drive = '<dynamics damping="0.5"/><drive rotor_inertia="{}" gear_stiffness="{}" backlash="{}"/>'
    first = urdf.joint("j0", "base", "a", more=drive.format(*gears[0]))
    second = urdf.joint("j1", "a", "b", xyz="1 0 0", more=drive.format(*gears[1]))
    robot = wb.load_robot(urdf.write(urdf.link("a"), urdf.link("b"), first, second))

    def effort(t):
        return np.array([-18 + 12 * np.sin(15 * t), -4 + 6 * np.cos(25 * t)])

    ours = driven_by(effort, robot, 500)
    link = """<joint name="j{}" axis="0 1 0"/>
        <inertial pos="0.5 0 0" mass="1" diaginertia="0.01 0.01 0.01"/>"""
    rotors = tendons = ""
    for i, (rotor, stiffness, gap) in enumerate(gears):
        rotors += f"""<body><joint name="m{i}" damping="0.5"/>
            <inertial pos="0 0 0" mass="1" diaginertia="{rotor} {rotor} {rotor}"/></body>"""
        tendons += f"""<fixed stiffness="{stiffness}" springlength="{-gap / 2} {gap / 2}">
            <joint joint="m{i}" coef="1"/><joint joint="j{i}" coef="-1"/></fixed>"""
    model = mujoco.MjModel.from_xml_string(
        f"""<mujoco><option timestep="{DT / 10}" integrator="RK4"/><worldbody>
        <body>{link.format(0)}<body pos="1 0 0">{link.format(1)}</body></body>{rotors}
        </worldbody><tendon>{tendons}</tendon></mujoco>"""
    )
    data, theirs = mujoco.MjData(model), []
    for t in ours.t:
        data.qfrc_applied[2:] = effort(t)
        mujoco.mj_step(model, data, 5)  # semi-implicit Euler's positions are half a step ahead
        theirs.append(data.qpos.copy())
        mujoco.mj_step(model, data, 5)
    links, motors = np.hsplit(np.array(theirs), 2)
    assert ((motors - links).min(axis=0) < -0.012).all() and (motors - links)[:, 1].max() > 0.012
    np.testing.assert_allclose(ours.q, links, atol=1e-3)
    np.testing.assert_allclose(ours.q_motor - ours.q, motors - links, atol=1e-3)


@pytest.mark.parametrize("encoder", ["motor", "link"])
def test_a_settled_episode_starts_wound_up_and_stays_still(pendulum, encoder):
    gear = {"gear_stiffness": 200, "gear_damping": 2, "backlash": 0.01, "rotor_inertia": 0.1}
    task = wb.load(pendulum, duration=0.1, encoder=encoder, **gear).task
    task = wb.Tracking.like(task, held(task.robot, 0.5, 100))
    params = {"kp.hinge": 10, "ki.hinge": 10, "kd.hinge": 2}
    trace = simulate(task, params, Conditions()).trace
    load = -0.5 * G * np.cos(trace.q)
    np.testing.assert_allclose(trace.q_motor - trace.q, load / 200 - 0.005, atol=1e-9)
    np.testing.assert_allclose(trace.q_motor if encoder == "motor" else trace.q, 0.5, atol=1e-9)


def test_the_csv_has_the_motors_position(cli, pendulum, tmp_path):
    settings = ["--set", "rotor_inertia=0.1", "--set", "gear_stiffness=500"]
    cli.json("run", pendulum, *settings, "--set", "duration=0.2", "--csv", "run.csv")
    last = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))[-1]
    assert 1e-4 < abs(float(last["q_motor.hinge"]) - float(last["q.hinge"])) < 0.1


def test_a_gear_whose_rotor_is_scaled_away_is_refused(two_masses):
    with pytest.raises(wb.WorkbenchError, match="rail has a gear"):
        two_masses(gear_stiffness=1e4, rotor_scale=0).run()


def test_a_crawler_is_told_that_its_gears_are_left_out():
    with pytest.warns(wb.WorkbenchWarning, match="simulated only on a fixed base"):
        wb.load("snake", backlash=0.01, rotor_inertia=0.001)
