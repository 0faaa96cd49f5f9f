from dataclasses import replace
from pathlib import Path

import control
import numpy as np
import pytest

import workbench as wb
from workbench.fitting.gears.response import measure
from workbench.fitting.logs.log import Log
from workbench.sim.conditions import Conditions

GEARS = (0.4, 6000, 4), (0.08, 1500, 0.6)  # rotor, stiffness and damping
ROTOR, LINK, STIFFNESS, DAMPING, VISCOUS = 0.1, 0.26, 2000, 0.7, 0.3


def two_masses():
    """From the effort to the motor's position, and to the link's."""
    s = control.tf("s")
    gear, link = STIFFNESS + DAMPING * s, LINK * s**2
    whole = (ROTOR * s**2 + VISCOUS * s + gear) * (link + gear) - gear**2
    return control.minreal((link + gear) / whole, verbose=False), gear / whole


def periodic_log(noise=0.0):
    """The steady response to a multisine of the reference, under PD on a noisy motor encoder."""
    rng, t = np.random.default_rng(0), np.arange(8000) / 1000
    s = 2j * np.pi * np.fft.rfftfreq(len(t), 0.001)[1:]
    motor, link = (each(s) for each in two_masses())
    law = 100 + 8 * s / (1 + s / 2000)
    reference = np.exp(2j * np.pi * rng.random(len(s))) * (abs(s) < 600) * 600 / (abs(s) + 9) ** 1.5
    error = np.fft.rfft(rng.normal(0, noise, len(t)))[1:]
    effort = law * (reference - error) / (1 + law * motor)

    def column(spectrum):
        return np.fft.irfft(np.append(0, spectrum))[:, None]

    return Log(
        "log",
        t,
        column(link * effort),
        column(effort),
        reference=column(reference),
        q_motor=column(motor * effort + error),
    )


@pytest.fixture
def turntable(urdf):
    return urdf.write(urdf.link("arm"), urdf.joint("hinge", "base", "arm", axis="0 0 1"))


def test_the_response_in_a_noisy_closed_loop_is_the_plants():
    response = measure([periodic_log(noise=1e-5)], 0)

    s = 2j * np.pi * response.hertz
    for measured, trusted, plant in zip(
        response.measured, response.trusted, two_masses(), strict=True
    ):
        assert trusted.sum() > 50
        assert np.median(np.abs(measured / (s**2 * plant(s)) - 1)[trusted]) < 0.03


@pytest.mark.filterwarnings("ignore:.*is read as")
def test_the_command_writes_the_gear_with_its_range_and_draws_its_response(turntable, logs, cli):
    log = periodic_log(noise=1e-6)
    logs.save(log, wb.load_robot(turntable), "log.csv", q_motor=log.q_motor, ref=log.reference)

    result = cli.json("fit", turntable, "log.csv", "--out", "fitted.urdf")

    found = result["resonances"]["hinge"]
    plant = two_masses()[0]
    assert found["resonance_hz"] == pytest.approx(abs(plant.poles()).max() / 2 / np.pi, rel=0.01)
    assert found["antiresonance_hz"] == pytest.approx(abs(plant.zeros()[0]) / 2 / np.pi, rel=0.02)
    (joint,) = wb.load_robot("fitted.urdf").driven
    assert (joint.rotor_inertia, joint.gear_stiffness) == pytest.approx(
        (ROTOR, STIFFNESS), rel=0.04
    )
    for name, truth in ("gear_stiffness", STIFFNESS), ("gear_damping", DAMPING):
        low, high = joint.ranges[name]
        assert low < truth < high < 3 * low
    assert joint.backlash == 0
    assert "hinge, motor: coherence" in Path(result["report"]).read_text(encoding="utf-8")


@pytest.mark.parametrize("side", ["motor", "link"])
def test_both_gears_of_an_arm_come_from_a_sweep_logged_on_one_side(rig, side):
    arm = rig()

    result = wb.fit(arm.path, arm.log(GEARS, side=side), diagnose=False)

    for joint, (rotor, stiffness, _) in zip(result.robot.driven, GEARS, strict=True):
        assert (joint.rotor_inertia, joint.gear_stiffness) == pytest.approx((rotor, stiffness), 0.1)
        assert joint.encoder == side


def test_backlash_is_found_where_there_is_some_and_only_there(rig):
    arm, t = rig(level=True), np.arange(0, 8, 0.001)[:, None]
    motion = 0.75 + 0.5 * np.sin(t * [3, 4.3]) + 0.1 * np.sin(t * [7, 9])

    result = wb.fit(arm.path, arm.log([(*GEARS[0], 0.002), GEARS[1]], motion), diagnose=False)

    shoulder, elbow = result.robot.driven
    assert shoulder.backlash == pytest.approx(0.002, rel=0.05) and elbow.backlash == 0
    assert shoulder.gear_stiffness == pytest.approx(6000, rel=0.1)


@pytest.mark.filterwarnings("ignore:.*is read as")
def test_a_motors_own_angle_is_not_taken_for_a_twist(arm, logs, tmp_path):
    robot = logs.changed(wb.load_robot(arm), friction=0.7)
    log = logs.ideal(robot)
    path = logs.save(log, robot, tmp_path / "log.csv", q_motor=log.q * [1, 1, -100])

    with pytest.warns(wb.WorkbenchWarning, match="motor of elbow moves -100 times as far"):
        result = wb.fit(arm, path)

    assert not any(joint.has_gear for joint in result.robot.driven)


def test_of_two_logs_the_response_comes_from_the_sweep(rig):
    arm, t = rig(level=True), np.arange(0, 12, 0.001)[:, None]
    gears = (*GEARS[0], 0.002), GEARS[1]
    rattling = replace(arm.log(gears, 0.75 + 0.5 * np.sin(t * [3, 4.3])), name="rattling")
    assert measure([rattling], 0)
    assert measure([rattling, arm.log(gears)], 0).recording.name == "log"


def test_a_rigid_joint_shows_no_resonance_in_its_sweep(turntable, logs):
    machine = logs.changed(wb.load_robot(turntable), rotor_inertia=0.1, damping=0.3, friction=0.5)
    motion = wb.excite(turntable, sweep="1:100", duration=8).trajectory
    task = wb.Tracking(machine, motion, wb.controller("pid"))
    conditions = Conditions(delay=0.002, encoder_step=1e-5)
    trace = task.run({p.name: p.default for p in task.parameters(conditions)}, conditions).trace
    log = Log("log", trace.t, trace.q.round(5), trace.u, reference=trace.ref)

    for each in log, replace(log, reference=None):
        result = wb.fit(turntable, each, diagnose=False)

        assert not result.resonances and not result.robot.driven[0].has_gear
        assert result.sections()[-1].chart.name == "responses"
