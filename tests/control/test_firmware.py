"""A position servo against closed forms, in both engines; and its settings."""

import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate

DT, G = 0.001, 9.81
PLAIN = {"stall_torque": 2, "back_emf": 0.4, "p_scale": 0.2, "d_scale": 0, "goal_speed": "inf"}
PLAIN |= dict.fromkeys(["dead_zone", "goal_delay", "motor_friction", "load_friction"], 0)


@pytest.fixture
def follow(urdf):
    """The trace of a servo without friction that follows these goals, with its axis upright."""

    def run(goals, axis="0 0 1", compiled=True, registers=(), **figures):
        attributes = " ".join(f'{name}="{value}"' for name, value in (PLAIN | figures).items())
        drive = f'<dynamics friction="1e-12" damping="1e-12"/><drive servo="sts3215" {attributes}/>'
        limit = 'lower="-30" upper="30" effort="50" velocity="50"'
        joint = urdf.joint("j", "base", "a", axis=axis, limit=limit, more=drive)
        robot = wb.load_robot(
            urdf.write(urdf.link("a", 0.1, "0.1 0 0", "1e-4 " * 3 + "0 0 0"), joint)
        )
        q = np.array(goals, float)[:, None]
        task = wb.Tracking(
            robot, wb.Trajectory(DT * np.arange(len(q)), q, 0 * q, 0 * q), wb.controller("pid")
        )
        params = {"P.j": 10, "D.j": 32, "I.j": 0} | dict(registers)
        return simulate(task, params, Conditions(), compiled=compiled).trace

    return run


def test_it_sags_until_the_error_beyond_its_dead_zone_carries_the_load(follow):
    q = follow([0] * 3000, axis="0 1 0", dead_zone=0.01).q[-1, 0]
    assert 2 * 0.2 * 10 * (q - 0.01) == pytest.approx(0.1 * G * 0.1 * np.cos(q))


def test_an_integral_takes_the_sag_away(follow):
    trace = follow([0] * 5000, axis="0 1 0", registers={"I.j": 40})
    assert abs(trace.q[-1, 0]) < 1e-5


def test_at_full_voltage_back_emf_sets_its_speed(follow):
    trace = follow([0] + [20] * 1500)
    assert trace.u.max() == pytest.approx(2)
    assert trace.qd[-1, 0] == pytest.approx(2 / 0.4)


def test_the_goal_is_limited_in_speed(follow):
    assert follow([0] + [20] * 2500, goal_speed=1.5).qd[-1, 0] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("figures", "lag"), [({"goal_delay": 0.0123}, 0.0123), ({"goal_period": 0.04}, 0.0195)]
)
def test_a_ramp_lags_by_its_delay_and_half_of_its_hold(follow, figures, lag):
    error = follow(DT * np.arange(3000), **figures).error[-400:].mean()
    assert error == pytest.approx(0.4 / (2 * 0.2 * 10) + lag, rel=1e-4)


def test_both_engines_agree(follow):
    goals = np.sin(np.arange(400) / 50)
    figures = {"axis": "0 1 0", "d_scale": 0.001, "load_friction": 0.2, "goal_delay": 0.004}
    ours, pybullets = (follow(goals, compiled=each, **figures).q for each in (True, False))
    np.testing.assert_allclose(ours, pybullets, atol=1e-9)


@pytest.fixture
def small(urdf):
    return urdf.write(urdf.link("a", 0.1, "0.1 0 0"), urdf.joint("j", "base", "a"))


@pytest.mark.parametrize(("servo", "usual"), [("sts3215", 16), ("sts3032", 16), ("xl330", 400)])
def test_a_preset_has_registers_for_parameters(small, servo, usual):
    scenario = wb.load(small, servo=servo, duration=0.2)
    assert [each.name for each in scenario.parameters] == ["P.j", "D.j", "I.j"]
    assert scenario.defaults["P.j"] == usual and scenario.fixed["I.j"] == 0
    joint = scenario.task.robot.driven[0]
    assert joint.effort == joint.stall_torque < 5


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"servo": "mg996r"}, "sts3215"),
        ({"controller": "fuzzy"}, "its own PID"),
        ({"feedforward": "gravity"}, "only a goal"),
        ({"filter": "notch"}, "no filter"),
        ({"P.j": 1.5}, "whole number"),
    ],
)
def test_what_a_servo_cannot_do_is_refused(small, settings, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        wb.load(small, **{"servo": "sts3215", "duration": 0.2} | settings)
