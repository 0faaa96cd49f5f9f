"""Gains that look sound by one measure, and would fail on a machine."""

import json
import math
from pathlib import Path

import numpy as np
import pybullet_data
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.tuning.check import judge_of
from workbench.verdict.linear import poses as poses_module
from workbench.verdict.linear.margins import is_stable
from workbench.verdict.linear.worst_poses import worst_poses
from workbench.verdict.plants import Corners
from workbench.workers.launch import open_executor

CASES = Path(__file__).parents[1] / "data" / "verdict"
Y, Z = "0 1 0", "0 0 1"
DIRECT = {"rotor_inertia": 0, "duration": 0.3}


def short_verdict(scenario, params):
    with open_executor(scenario.task, 1, 60) as executor:
        return judge_of(scenario, params, executor, None).verdict(1, 0, thorough=False)


def gains(name):
    return json.loads((CASES / name).read_text())


@pytest.fixture
def ur5(urdf):
    """With the figures of ROS-Industrial's description."""
    rows = [  # the joint, its place, pitch and axis; its link's mass, centre and inertias
        ("shoulder_pan", "0 0 0.0892", 0, Z, 3.7, 0, 0.0103, 0.0067),
        ("shoulder_lift", "0 0.1359 0", math.pi / 2, Y, 8.393, 0.28, 0.2269, 0.0151),
        ("elbow", "0 -0.1197 0.425", 0, Y, 2.275, 0.25, 0.0494, 0.0041),
        ("wrist_1", "0 0 0.3923", math.pi / 2, Y, 1.219, 0, 0.1112, 0.2194),
        ("wrist_2", "0 0.093 0", 0, Z, 1.219, 0, 0.1112, 0.2194),
        ("wrist_3", "0 0 0.0947", 0, Y, 0.188, 0, 0.0171, 0.0338),
    ]
    parts, parent = [], "base"
    for name, place, pitch, axis, mass, centre, across, along in rows:
        limit = f'lower="-3.14" upper="3.14" effort="{28 if "wrist" in name else 150}" velocity="3"'
        shape = {"xyz": place, "rpy": f"0 {pitch} 0", "axis": axis, "limit": limit}
        parts.append(urdf.link(name, mass, f"0 0 {centre}", f"{across} {across} {along} 0 0 0"))
        parts.append(urdf.joint(f"{name}_joint", parent, name, **shape))
        parent = name
    return urdf.write(*parts)


def test_a_ur5_that_shakes_only_when_upright_is_fragile_and_is_told_where(ur5):
    scenario = wb.load(ur5, avoid_collisions=False, **DIRECT)
    verdict = short_verdict(scenario, gains("ur5_upright.json"))
    assert verdict.stable is False and "lower the gains" in verdict.reasons[0]
    assert abs(math.sin(verdict.worst_pose["shoulder_lift_joint"])) > 0.99
    assert abs(math.sin(verdict.worst_pose["elbow_joint"])) < 0.15


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_a_sticking_base_is_not_excused_by_a_wrist_with_no_integral():
    xarm = Path(pybullet_data.getDataPath()) / "xarm" / "xarm6_robot.urdf"
    scenario = wb.load(xarm, avoid_collisions=False, **DIRECT)
    verdict = short_verdict(scenario, gains("xarm6_sticks.json") | {"ki.joint6": 0})
    assert any("joint1 sticks" in each and "may be 0.005" in each for each in verdict.reasons)


def test_an_integral_too_slow_to_matter_does_not_hide_behind_a_settled_start(urdf):
    """At full load gravity is flat, so small moves about that pose hardly change it."""
    limit = 'lower="-0.4" upper="0.4" effort="50" velocity="5"'
    path = urdf.write(urdf.link("arm"), urdf.joint("hinge", "base", "arm", limit=limit))
    params = {"kp.hinge": 260.0, "ki.hinge": 1.0, "kd.hinge": 14.0}
    verdict = short_verdict(wb.load(path, **DIRECT), params)
    assert not verdict.robust and "switch-on" in verdict.reasons[0]
    assert verdict.rest["hinge"]["rest_error"] == pytest.approx(5.6 / 260, rel=0.05)


def test_each_joint_of_a_gimbal_sags_under_its_own_worst_load(urdf):
    """No one pose loads both joints fully. On the heavy plant either can bear 5.4 N·m."""
    parts = [
        urdf.link("ring", 0.01, "0 0 0"),
        urdf.link("arm"),
        urdf.joint("outer", "base", "ring"),
        urdf.joint("inner", "ring", "arm", axis="0 0 1"),
    ]
    scenario = wb.load(urdf.write(*parts), controller="pd", rotor_inertia=0.2, duration=0.3)
    params = {"kp.outer": 300.0, "kd.outer": 20.0, "kp.inner": 90.0, "kd.inner": 10.0}
    verdict = short_verdict(scenario, params)
    assert any("inner is left" in reason for reason in verdict.reasons)
    assert verdict.rest["outer"]["rest_error"] > 0.9 * 5.4 / 300


def test_joints_that_share_a_mode_cannot_each_hide_behind_a_low_peak(urdf):
    """Eight slides in a row carry one mass, so all eight loops act on it together."""
    limit = 'lower="-0.1" upper="0.1" effort="1e3" velocity="1"'
    parts, count = [], 8
    for k in range(count):
        parent = f"l{k - 1}" if k else "base"
        parts.append(urdf.link(f"l{k}", 1.0 if k == count - 1 else 1e-3, "0 0 0"))
        parts.append(urdf.joint(f"j{k}", parent, f"l{k}", "prismatic", axis="1 0 0", limit=limit))
    scenario = wb.load(urdf.write(*parts), rotor_inertia=1.0, duration=0.3)
    pid = {"kp": 5e3, "ki": 4.5e4, "kd": 150.0}
    verdict = short_verdict(
        scenario, {f"{g}.j{k}": x for g, x in pid.items() for k in range(count)}
    )
    assert max(each["sensitivity_peak"] for each in verdict.margins.values()) < 2
    assert verdict.disk_margin < 0.25 and "disk margin" in verdict.reasons[0]


def test_a_stiff_joint_that_rings_is_told_to_damp_and_that_cures_it(pendulum):
    scenario = wb.load(pendulum, **DIRECT)
    params = {"kp.hinge": 1200.0, "ki.hinge": 6000.0, "kd.hinge": 11.0}
    assert "raise the gain on velocity" in short_verdict(scenario, params).reasons[0]
    assert short_verdict(scenario, params | {"kd.hinge": 30.0}).robust


def test_a_joint_whose_hardest_pose_found_no_room_is_still_tried_there(urdf, monkeypatch):
    """Two arms, and room for one pose. A pan joint shakes only while its arm points upwards."""
    monkeypatch.setattr(poses_module, "_MOST", 1)
    parts = []
    for side in "lr":
        parts += [
            urdf.link(f"{side}1", 0.01, "0 0 0", "1e-4 1e-4 1e-4 0 0 0"),
            urdf.link(f"{side}2", 2.0, "0.5 0 0", "1e-3 1e-3 1e-3 0 0 0"),
            urdf.joint(f"{side}_pan", "base", f"{side}1", axis="0 0 1"),
            urdf.joint(f"{side}_lift", f"{side}1", f"{side}2"),
        ]
    task = wb.load(urdf.write(*parts), avoid_collisions=False, **DIRECT).task
    pid = {"kp": 30, "ki": 1, "kd": 0.3}
    params = {f"{gain}.{j.name}": pid[gain] for j in task.robot.driven for gain in pid}
    for side in "lr":
        bold, plant = params | {f"kd.{side}_pan": 3.0}, Conditions(delay=0.002)
        assert not is_stable(task, bold, plant, worst_poses(task, bold, Corners.of([plant])))
        assert is_stable(task, bold, plant, np.zeros((1, 4)))
