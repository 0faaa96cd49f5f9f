"""Where a file gives no rotors, gains are tuned and judged over a range of estimates."""

import json

import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.verdict.plants import Plants

FEW = "--plants", 1, "--workers", 1
QUICK = {"robust": True, "budget": 2, "check": False, "workers": 1}
SCRIPT = """
import workbench as wb
{outside}
def build({setting}):
    robot = {robot}
    motion = wb.exercise(robot, duration=0.2)
    return wb.Tracking(robot, motion, wb.controller("pid"), imperfections={{"delay": 0.001}})
"""

pytestmark = pytest.mark.filterwarnings("ignore:Rotors are estimated")


@pytest.fixture
def geared(urdf):
    """A shoulder and a light wrist. Their limits give rotors of 0.25 and 0.1 kg·m²."""
    limit = 'lower="-2" upper="2" effort="{}" velocity="2"'
    return urdf.write(
        urdf.link("arm"),
        urdf.link("hand", 0.2, "0.05 0 0", "1e-3 1e-3 1e-3 0 0 0"),
        urdf.joint("shoulder", "base", "arm", limit=limit.format(20)),
        urdf.joint("wrist", "arm", "hand", xyz="0.5 0 0", limit=limit.format(8)),
    )


def rotors_tried(run):
    """The least and the most on the run's plants, for each joint."""
    robot = run.scenario().task.robot
    robots = [Conditions(**plant).applied_to(robot) for plant in run.plan.plants]
    rotors = [[joint.rotor_inertia for joint in each.driven] for each in robots]
    return np.transpose([np.min(rotors, axis=0), np.max(rotors, axis=0)])


def test_a_robust_run_says_that_it_estimates_tries_the_range_and_remembers(cli, geared):
    result = cli("tune", geared, "--robust", "--budget", 2, "--set", "duration=0.3", "--bare")
    assert "estimated" in result.err and "workbench fit" in result.err
    run = wb.Run("runs/robot-1")
    assert run.settings["rotor_inertia"] == "estimate"
    assert rotors_tried(run) == pytest.approx(np.array([[0.1, 0.625], [0.04, 0.25]]))
    verdict = cli.json("check", run.path, *FEW)
    assert verdict["robust"] and "estimated" in verdict["assumptions"][0]
    least, most = verdict["stable_rotor_scales"]
    assert least < 0.4 and most > 2.5 and "rotor_inertia" in verdict["sensitivity"]


def test_gains_for_a_bare_wrist_are_fragile_unless_the_drive_is_declared_direct(
    cli, geared, tmp_path
):
    flags = "--set", "duration=0.3", "--set", "feedforward=gravity", "--set", "rotor_inertia=0"
    direct = cli.json("tune", geared, "--robust", "--budget", 2, *flags, "--bare")
    verdict = cli.json("check", direct["run"], *FEW)
    assert verdict["robust"] and "direct drive" in verdict["assumptions"][0]
    assert verdict["stable_rotor_scales"] is None
    (tmp_path / "gains.json").write_text(json.dumps(direct["params"]))
    verdict = cli.json("check", geared, "--params", "gains.json", *flags[:4], *FEW)
    assert not verdict["robust"] and "rotor_inertia at its highest" in verdict["reasons"][0]


@pytest.mark.filterwarnings("ignore:This result is fragile")
def test_a_plain_tuning_has_no_rotors_but_its_verdict_has(geared, tmp_path):
    run = wb.tune(wb.load(geared, duration=0.3), budget=2, out=tmp_path / "run", workers=1)
    assert not rotors_tried(run).any() and "rotor_inertia" not in run.settings
    assert "estimated" in run.verdict().keys["assumptions"][0]


@pytest.mark.parametrize(
    ("outside", "setting", "robot", "shoulder"),
    [
        ("ROBOT = wb.load_robot({!r})", "", "ROBOT", [0.1, 0.625]),
        ("", "", "wb.load_robot({!r}, rotor_inertia='shoulder:0.3')", [0.3, 0.3]),
        (
            "",
            "rotor_inertia: float | None = None",
            "wb.load_robot({!r}, rotor_inertia=rotor_inertia)",
            [0.1, 0.625],
        ),
    ],
)
def test_any_script_gets_the_rotors_that_it_lacks_and_keeps_its_own(
    geared, tmp_path, outside, setting, robot, shoulder
):
    script, path = tmp_path / "arm.py", str(geared)
    text = SCRIPT.format(outside=outside.format(path), setting=setting, robot=robot.format(path))
    script.write_text(text)
    wb.tune(script, out=tmp_path / "run", **QUICK)
    assert rotors_tried(wb.Run(tmp_path / "run")) == pytest.approx(
        np.array([shoulder, [0.04, 0.25]])
    )


@pytest.mark.parametrize("given", ["shoulder:0.3", {"shoulder": 0.3}])
def test_a_rotor_that_the_user_gives_is_not_varied(geared, tmp_path, given):
    wb.tune(wb.load(geared, duration=0.2, rotor_inertia=given), out=tmp_path / "run", **QUICK)
    tried = rotors_tried(wb.Run(tmp_path / "run"))
    assert tried == pytest.approx(np.array([[0.3, 0.3], [0.04, 0.25]]))


def test_a_task_in_memory_gets_them_too(geared, tmp_path):
    wb.tune(wb.load(geared, duration=0.2).task, out=tmp_path / "run", **QUICK)
    assert rotors_tried(wb.Run(tmp_path / "run"))[1] == pytest.approx([0.04, 0.25])


def test_the_light_plant_has_the_light_rotors(geared):
    corners = Plants.of(wb.load(geared, duration=0.2, rotor_inertia="estimate")).corners
    assert corners.light.drives == (("rotor_inertia", 0),) and corners.light in corners.all
    assert corners.heavy.drives == (("rotor_inertia", 1),) and corners.heavy in corners.all
