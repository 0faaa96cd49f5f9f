"""Default gains for elastic joints, and where a robust tuning puts its notches."""

import numpy as np
import pytest

import workbench as wb
from workbench.robot.actuation.resonances import Resonances
from workbench.robot.nominal import mass_matrices, random_poses
from workbench.sim.conditions import Conditions
from workbench.tuning.robust_start import designed_parameters
from workbench.verdict.linear.linear_loop import COARSE, LinearLoop
from workbench.verdict.linear.margins import is_stable, margins_of, of_worst_joint, worst
from workbench.verdict.linear.resonant_poses import resonant_poses
from workbench.verdict.plants import Plants

REDUCED = 2 / 3  # kg, of the fixture `two_masses`


def gear(hertz, ratio):
    omega = 2 * np.pi * hertz
    return {"gear_stiffness": REDUCED * omega**2, "gear_damping": 2 * ratio * REDUCED * omega}


def defaults(parameters):
    return {each.name: each.default for each in parameters}


def test_the_resonance_is_the_closed_form(two_masses):
    robot = two_masses(encoder="link", **gear(20, 0.04)).task.robot
    modes = Resonances.of(robot, mass_matrices(robot, np.zeros((1, 1))))
    assert modes.hertz_of(0) == pytest.approx([20])
    assert modes.damping / (2 * modes.omega) == pytest.approx(0.04)
    assert modes.at_motor * modes.at_encoder == pytest.approx(-1 / 3)


@pytest.mark.parametrize("encoder", ["motor", "link"])
@pytest.mark.parametrize("controller", ["pid", "cascade", "fuzzy"])
def test_default_gains_are_stable_where_a_rigid_joints_are_not(two_masses, controller, encoder):
    plant, shaken = Conditions(delay=0.003, encoder_step=1e-6), 0
    of_rigid = defaults(two_masses(controller=controller).task.parameters(plant))
    for hertz in (10, 30, 100):
        task = two_masses(controller=controller, encoder=encoder, **gear(hertz, 0.02)).task
        assert is_stable(task, defaults(task.parameters(plant)), plant, task.poses[:1])
        shaken += not is_stable(task, of_rigid, plant, task.poses[:1])
    assert shaken


@pytest.mark.parametrize("encoder", ["motor", "link"])
def test_the_default_gains_of_an_elastic_arm_are_stable(encoder):
    gears = {"gear_stiffness": 2e4, "gear_damping": 10, "backlash": 1e-3, "encoder": encoder}
    task, plant = wb.load("puma560", duration=0.2, **gears).task, Conditions(delay=0.002)
    assert is_stable(task, defaults(task.parameters(plant)), plant, task.poses[::10])


def test_the_notch_covers_the_range_and_gains_bandwidth_at_the_same_peak(two_masses):
    settings = gear(30, 0.03) | {"encoder": "link"}
    settings["gear_stiffness"] *= np.array([0.8, 1.25])
    settings["gear_stiffness"] = "{}..{}".format(*settings["gear_stiffness"])
    figures = {}
    for name in ("none", "notch"):
        scenario = two_masses(filter=name, **settings)
        task, plants = scenario.task, Plants.of(scenario)
        params = defaults(designed_parameters(task, plants.corners, {}, 2.0))
        margins = [margins_of(task, params, x, task.poses[:1]) for x in plants.drawn(12, seed=1)]
        assert not any(each.unstable for each in margins)
        figures[name] = of_worst_joint(worst([each.figures for each in margins]))
        assert figures[name]["sensitivity_peak"] < 2
    assert 15 < params["notch_hz.rail"] < 45
    assert figures["notch"]["bandwidth_hz"] > 3 * figures["none"]["bandwidth_hz"]


def test_a_resonance_that_only_a_delay_calms_is_tried_without_it(two_masses):
    scenario = two_masses(encoder="link", delay="0:0.003", **gear(80, 0.02))
    task, plants = scenario.task, Plants.of(scenario)
    params = defaults(designed_parameters(task, plants.corners, {}, 2.0))
    for plant in plants.drawn(12, seed=1):
        margins = margins_of(task, params, plant, task.poses[:1])
        assert not margins.unstable and margins.figures["sensitivity_peak"] < 2


def test_no_peak_hides_between_the_frequencies(two_masses):
    params, plant = {"kp.rail": 5.0, "kd.rail": 2.5}, Conditions(delay=0.003)
    task = two_masses(controller="pd", encoder="link", **gear(23.7, 0.004)).task
    peaks = [
        np.abs(
            LinearLoop(task, plant, task.poses[:1], points).models(params)[0].sensitivity()
        ).max()
        for points in (COARSE, np.geomspace(100, 200, 50_000))
    ]
    assert peaks[0] == pytest.approx(peaks[1], rel=0.02) and peaks[1] > 2


def test_a_search_has_the_poses_of_the_highest_and_the_lowest_resonance():
    task = wb.load("puma560", duration=0.2, gear_stiffness=2e4, gear_damping=10).task
    found, drawn = (
        Resonances.of(task.robot, mass_matrices(task.robot, poses)).omega[:, :3]
        for poses in (resonant_poses(task, Conditions()), random_poses(task.robot, 3000))
    )
    assert len(found) < 10
    assert (found.max(axis=0) > 0.97 * drawn.max(axis=0)).all()
    assert (found.min(axis=0) < 1.03 * drawn.min(axis=0)).all()
