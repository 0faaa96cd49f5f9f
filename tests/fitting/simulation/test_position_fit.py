"""Fits to simulated logs of goals and positions, and the way from there to the registers."""

import contextlib
import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import workbench as wb
from workbench.fitting.logs.log import Log
from workbench.motion.joint_data import write_dataset
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate

DT, STEP = 0.001, 2 * np.pi / 4096
TRUTH = {"stall_torque": 2.6, "back_emf": 0.5, "rotor_inertia": 0.03, "goal_delay": 0.015}
TRUTH |= {"friction": 0.09, "reverse_friction": 0.09}


@pytest.fixture
def model(urdf):
    link = urdf.link("arm", 0.4, "0.12 0 0", "1e-4 1e-4 1e-4 0 0 0")
    tip = urdf.link("tip", None), urdf.joint("fix", "arm", "tip", "fixed", xyz="0.15 0 0")
    return urdf.write(link, urdf.joint("lift", "base", "arm"), *tip)


def record(model, gain=16, payload=0.0, seconds=6, every=20, stop=3.0):
    """Through the engine, with goals that are held from row to row."""
    robot = wb.load_robot(model, servo="sts3215")
    robot = robot.with_joints(replace(j, **TRUTH).with_servo_limits() for j in robot.driven)
    t = np.arange(0, seconds, every * DT)
    goal = (np.sin(0.4 * t**2) + 0.4 * (t % 1.7 > 0.8))[:, None]
    q = goal.repeat(every, axis=0)
    motion = wb.Trajectory(DT * np.arange(len(q)), q, 0 * q, 0 * q)
    task = wb.Tracking(robot, motion, wb.controller("pid"))
    task.robot = robot.with_joints(replace(joint, upper=stop) for joint in robot.driven)
    task.lost_at += np.inf
    plant = Conditions(payload=payload, encoder_step=STEP)
    trace = simulate(task, {"P.lift": gain, "D.lift": 32, "I.lift": 0}, plant, compiled=True).trace
    conditions = {"P": 0 * goal + gain, "D": 0 * goal + 32, "payload": 0 * t + payload}
    measured = np.round(trace.q[::every] / STEP) * STEP
    return Log(f"P{gain}", t, measured, reference=goal, conditions=conditions)


def assert_near_truth(joint, rel):
    assert joint.stall_torque * joint.p_scale == pytest.approx(2.6 * 0.202, rel=rel)
    assert joint.back_emf + joint.damping == pytest.approx(0.5 + 0.0315, rel=rel)
    assert joint.rotor_inertia == pytest.approx(0.03, rel=2 * rel)
    assert joint.goal_delay == pytest.approx(0.015, abs=0.003)


def test_logs_at_several_gains_and_loads_give_the_servo_that_made_them(model, tmp_path):
    logs = [record(model, 6), record(model, 12, payload=0.3), record(model, 24)]
    logs[0].q[[40, 170, 260]] += [[2.0], [-0.3], [1.0]]  # spikes
    result = wb.fit(model, logs, servo="sts3215", out=tmp_path / "fitted.urdf")
    assert result.validation_after < 0.002 < 0.02 < result.validation_before
    assert result.parameters["i_scale.lift"].status == "kept"
    assert any("could not determine" in note and "i_scale" in note for note in result.notes)

    scenario = wb.load(result.out, duration=0.2)
    joint = scenario.task.robot.driven[0]
    assert_near_truth(joint, rel=0.04)
    assert joint.friction == pytest.approx(0.09, rel=0.2)
    assert (joint.logged("P"), joint.goal_period) == ((6, 12, 24), 0.02)
    assert scenario.parameters[0].upper == 24 and scenario.fixed == {"D.lift": 32, "I.lift": 0}
    assert scenario.imperfections["payload"] == (0, 0.3)


def test_the_wrong_preset_and_a_wrong_zero_are_overcome(model, tmp_path):
    logs = [record(model, 8), record(model, 20, payload=0.3)]
    logs = [replace(log, q=log.q - 0.1, reference=log.reference - 0.1) for log in logs]
    result = wb.fit(model, logs, servo="sts3032", out=tmp_path / "fitted.xml")
    assert result.validation_after < 0.003
    robot = wb.load_robot(result.out)
    assert_near_truth(robot.driven[0], rel=0.08)
    tip = robot.link_poses(np.array([-0.1]))[robot.link_index["tip"], :3, 3]
    np.testing.assert_allclose(tip, [0.15, 0, 0], atol=0.002)


def test_a_joint_that_stalls_on_an_object_is_passed_over_and_named(model):
    logs = [record(model, 8), record(model, 20, payload=0.3), record(model, 16, stop=0.3)]
    result = wb.fit(model, logs, servo="sts3215")
    assert_near_truth(result.robot.driven[0], rel=0.1)
    assert any(note.startswith("Something held lift") for note in result.notes)


def test_a_drive_under_a_known_pd_law_gets_its_rotor_and_friction(urdf):
    """The log comes from the ordinary PD controller, with no reference velocity."""

    def write(more):
        return urdf.write(urdf.link("a", 1, "0.1 0 0"), urdf.joint("j", "base", "a", more=more))

    robot = wb.load_robot(
        write('<dynamics damping="0.2" friction="0.3"/><drive rotor_inertia="0.04"/>')
    )
    t = np.arange(0, 6, DT)
    q = 0.5 * np.sin(t**2)[:, None]
    task = wb.Tracking(robot, wb.Trajectory(t, q, 0 * q, 0 * q), wb.controller("pd"))
    trace = simulate(task, {"kp.j": 20, "kd.j": 1}, Conditions(), compiled=True).trace
    log = Log("pd", t[::10], trace.q[::10], reference=q[::10])
    joint = wb.fit(write(""), log, P=20, D=1).robot.driven[0]
    assert (joint.rotor_inertia, joint.damping, joint.friction) == pytest.approx(
        (0.04, 0.2, 0.3), 0.1
    )
    assert not joint.is_servo
    only_rotor = wb.fit(write(""), log, P=20, D=1, only="rotors").robot.driven[0]
    assert only_rotor.rotor_inertia > only_rotor.friction == only_rotor.damping == 0


def test_a_joint_that_is_left_out_gets_the_preset_within_the_logged_gains(model, urdf, tmp_path):
    log = record(model, 12, seconds=3)
    gripper = urdf.link("jaw", 0.01, "0.01 0 0") + urdf.joint("gripper", "tip", "jaw")
    model.write_text(model.read_text().replace("</robot>", f"{gripper}</robot>"))
    result = wb.fit(model, log, servo="sts3215", joints="lift", out=tmp_path / "fitted.urdf")
    parameters = {each.name: each for each in wb.load(result.out, duration=0.2).parameters}
    assert parameters["P.gripper"].upper == parameters["P.lift"].upper == 12


@pytest.mark.parametrize(
    ("change", "settings", "cause"),
    [
        (lambda log: {"conditions": {}}, {"servo": None}, "servo=NAME.*P=KP"),
        (lambda log: {"reference": None}, {}, "no goals of lift"),
        (lambda log: {"q": 0 * log.q}, {}, "no motion"),
        (lambda log: {"conditions": {}}, {"P": 900}, "from 0 to 254"),
        (lambda log: {}, {"P": "8,16"}, "2 values for 1 logs"),
        (lambda log: {}, {"only": "links"}, "cannot weigh"),
    ],
)
def test_bad_input_is_named(model, change, settings, cause):
    log = record(model, seconds=1)
    with pytest.raises(wb.WorkbenchError, match=cause):
        wb.fit(model, replace(log, **change(log)), **{"servo": "sts3215"} | settings)


def test_three_commands_lead_from_a_dataset_to_registers(cli, model):
    log = record(model, every=40, seconds=8)
    write_dataset("data", wb.load_robot(model), [(log.reference, log.q)], fps=25)
    fitted = cli.json("fit", model, "data", "--set", "servo=sts3215", "--out", "fitted.urdf")
    assert fitted["position_error_after"] < 0.1 * fitted["position_error_before"]
    assert any("only that P" in note and "P = 8" in note for note in fitted["notes"])

    tuning = "tune", "fitted.urdf", "--robust", "--budget", 12, "--workers", 1
    assert "only up to 16" in cli.error(*tuning, "--bounds", "P=4:40")
    tuned = cli.json(*tuning, "--set", "duration=0.5", "--out", "run")
    gain = tuned["params"]["P.lift"]
    assert gain in range(8, 17) and "Robust on" in cli("check", "run", "--workers", 1).out

    module, written = {}, []
    exec(cli("export", "run", "--format", "lerobot").out, module)
    bus = SimpleNamespace(motors={"lift": None}, torque_disabled=contextlib.nullcontext)
    bus.write = lambda *arguments: written.append(arguments)
    module["write_registers"](bus)
    registers = {"P_Coefficient": int(gain), "D_Coefficient": 32, "I_Coefficient": 0}
    assert json.dumps(written) == json.dumps([(k, "lift", v) for k, v in registers.items()])
    assert "--format lerobot" in cli.error("export", "run", "--format", "c")


@pytest.mark.parametrize(("gain", "cause"), [(1, "from its target"), (40, "preset allows 4 to 20")])
def test_the_verdict_fails_a_p_that_is_too_weak_or_untried(cli, model, gain, cause):
    settings = "--set", "servo=sts3215", "--set", f"P.lift={gain}", "--set", "duration=0.5"
    verdict = cli.json("check", model, *settings, "--plants", 1, "--workers", 1)
    assert not verdict["robust"] and cause in " ".join(verdict["reasons"])


def test_excite_gives_a_servo_small_and_large_steps_within_its_range(model):
    motion = wb.excite(model, servo="sts3215", timestep=0.02, budget=20).trajectory
    jumps = np.abs(np.diff(motion.q[len(motion.t) // 2 :, 0]))
    assert np.mean(jumps == 0) > 0.9 and jumps[jumps > 0].min() < 0.05 < 0.3 < jumps.max() < 0.6
    assert np.abs(motion.q).max() <= 0.7 * 3
    np.testing.assert_allclose(motion.q[-1], motion.q[0], atol=1e-6)
