"""The verdict, on cases that must fail and on some that must pass."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions

CASES = Path(__file__).parents[1] / "data" / "verdict"
DIRECT = "--set", "rotor_inertia=0", "--set", "duration=0.3"
FEW = "--plants", 2, "--workers", 1


def reason(verdict, words):
    (found,) = (each for each in verdict["reasons"] if words in each)
    return found


def test_gains_that_only_the_torque_limits_keep_bounded_are_unstable(cli):
    verdict = cli.json("check", "puma560", "--params", CASES / "puma_pid_unstable.json", *FEW)
    assert not verdict["robust"] and verdict["stable"] is False and verdict["failures"] == 0
    assert verdict["largest_pole"] > 1.1
    for words in ("unstable", "oscillation at rest"):
        assert all(part in reason(verdict, words) for part in ("joint2", "delay=0.004", "lower"))
    assert verdict["rest"]["joint2"]["effort_swing"] > 0.5


def test_one_joints_limit_cycle_is_not_averaged_away(cli):
    flags = "--robust", "--set", "kd.j1=20", "--budget", 20, *DIRECT
    tuned = cli.json("tune", CASES / "limit_cycle.urdf", *flags, "--bare")
    verdict = cli.json("check", tuned["run"], *FEW)
    assert not verdict["robust"] and reason(verdict, "unstable").startswith("j1: ")
    assert reason(verdict, "oscillation").startswith("j1: ")
    assert verdict["margins"]["j2"]["sensitivity_peak"] < 2.5


def test_default_gains_move_a_light_joint_against_friction_and_weak_ones_are_named(cli):
    robot = CASES / "stuck_joint.urdf"
    assert cli.json("run", robot)["metrics"]["peak_error"] < 0.06
    tuned = cli.json("tune", robot, "--robust", "--budget", 12, "--bare")
    assert cli.json("check", tuned["run"], *FEW)["robust"]
    weak = cli.json("check", tuned["run"], "--set", "kp.horn=0.01", "--set", "ki.horn=0.01", *FEW)
    assert not weak["robust"] and all(each.startswith("horn: ") for each in weak["reasons"])
    assert any("horn sticks" in each for each in weak["reasons"])


def test_the_payload_is_on_a_driven_chain_unless_the_user_puts_it_elsewhere(cli):
    words = CASES / "two_arms.urdf", "--set", "joints=left_shoulder,left_elbow"
    plain, loaded = (cli.json("run", *words, "--set", f"payload={kg}") for kg in (0, 2))
    assert loaded["cost"] > 1.5 * plain["cost"]
    assert "is the link left2" in cli("run", *words, "--set", "payload=2").out
    verdict = cli.json("check", *words, "--set", "tool=right2", *FEW)
    assert "--set tool=" in reason(verdict, "no driven joint carries the payload")


def test_a_pole_that_falls_is_seen_and_is_no_robust_result(cli, tmp_path):
    words = CASES / "cartpole.urdf", "--set", "passive=hinge"
    assert cli.json("run", *words, "--csv", "t.csv")["metrics"]["passive_travel.hinge"] > 3
    with (tmp_path / "t.csv").open() as file:
        assert max(abs(float(row["q.hinge"])) for row in csv.DictReader(file)) > 3
    verdict = cli.json("check", *words, *FEW)
    assert verdict["stable"] is False and reason(verdict, "falls through").startswith("hinge: ")


def test_a_reference_beyond_a_limit_is_named(cli):
    words = CASES / "too_fast.urdf", "--set", f"trajectory={CASES / 'too_fast.csv'}"
    assert "rad/s of j at" in (warning := cli("run", *words).err) and "limit of 1 rad/s" in warning
    assert reason(cli.json("check", *words, *FEW), "speed limit")
    assert "effort limit of 0.001" in cli("run", *words, "--set", "effort=0.001").err


@pytest.mark.filterwarnings("ignore:kp.j=10 is outside")
def test_a_motor_does_not_pass_its_speed_limit_within_a_step():
    trace = wb.load(CASES / "overspeed.urdf", step=0.5, **{"kp.j": 10}).run().trace
    assert np.abs(trace.qd).max() == pytest.approx(3)


class Relay:
    """A user's controller that never comes to rest, with a tiny part of the effort limit."""

    def parameters(self, setup):
        return [wb.Parameter("push", 30, 1, 100)]

    def reset(self, params, setup):
        self.push = params["push"]

    def step(self, t, q, qd, ref):
        return self.push * np.sign(ref[0] - q + 0.05 * (ref[1] - qd)) + ref[3]


def test_a_placeholder_effort_limit_hides_no_oscillation_of_a_users_controller(pendulum):
    scenario = wb.load(pendulum, effort=1e6, duration=0.3, timestep=0.005, feedforward="gravity")
    scenario.task.controller = Relay()
    scenario = type(scenario)(**vars(scenario) | {"parameters": (*Relay().parameters(None),)})
    scenario.imperfections.clear()
    scenario.imperfections["delay"] = 0.005, 0.005
    verdict = wb.check(scenario, plants=1, workers=1)
    assert verdict.stable is None and verdict.margins == {} and not verdict.robust
    assert verdict.rest["hinge"]["effort_swing"] < 1e-3 and "oscillation" in verdict.reasons[0]


def test_the_nc_tables_margins_are_reported_and_a_rule_can_be_loosened(cli):
    strict = cli.json("check", "nc-table", *FEW)
    assert strict["stable"] and set(strict["margins"]["x"]) == {
        "sensitivity_peak",
        "phase_margin_deg",
        "gain_margin_db",
        "bandwidth_hz",
    }
    assert "fixed gains" in reason(strict, "sensitivity peak above 2")
    loose = cli.json("check", "nc-table", "--require", "sensitivity_peak=4", *FEW)
    assert len(loose["reasons"]) == len(strict["reasons"]) - 1
    assert "no limit on ise" in cli.error("check", "puma560", "--require", "ise=1")


def test_the_robust_puma_holds_still_where_it_was_not_tuned(cli):
    tuned = cli.json("tune", "puma560", "--robust", "--budget", 28, "--bare")
    assert tuned["cost"] <= tuned["cost_before"] and all(tuned["requirements"].values())
    puma, rng = wb.load("puma560").task, np.random.default_rng(5)
    limits, t = [joint.effort for joint in puma.robot.driven], wb.Trajectory.times(2, 0.001)
    for _ in range(10):
        pose = rng.uniform(*np.transpose([joint.span for joint in puma.robot.driven])) * 0.9
        task = wb.Tracking(
            puma.robot, wb.Trajectory.through(t, pose + 0 * t[:, None]), puma.controller
        )
        plant = Conditions(rng.uniform(0, 2.5), rng.uniform(0.8, 1.2), 0.7, 0.004, 1e-4)
        trace = task.run(tuned["params"], plant, compiled=True).trace
        assert (trace.u[-500:].std(axis=0) / limits).max() < 0.1
        assert np.abs(trace.error[-1]).max() < 0.005


def test_a_verdict_of_other_rules_is_not_shown(cli, pendulum, tmp_path):
    run = cli.json("tune", pendulum, "--robust", "--budget", 4, *DIRECT)
    assert run["robust"] and not cli("export", run["run"]).err
    path = tmp_path / run["run"] / "check.json"
    path.write_text(
        json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != "rules"})
    )
    assert "out of date" in cli("export", run["run"]).err
    assert cli.json("resume", run["run"], "--bare")["robust"] is None
