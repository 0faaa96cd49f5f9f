"""The worst pose, the disk margin and the distance from trouble, against slower ways to them."""

import dataclasses
import gc
import itertools
import weakref

import control
import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate
from workbench.verdict.linear import linear_loop
from workbench.verdict.linear.disk_margin import allowed_changes, disk_margin
from workbench.verdict.linear.linear_loop import FINE, LinearLoop, loops_at
from workbench.verdict.linear.margins import is_stable, margins_of
from workbench.verdict.linear.stable_ranges import (
    HEAVIER_ROTORS,
    LIGHTER_ROTORS,
    RATES,
    lowest_control_rate,
    stable_rotor_scales,
)
from workbench.verdict.linear.worst_poses import worst_poses
from workbench.verdict.plants import Corners

DT, PLANT = 0.001, Conditions(delay=0.002)
GAINS = {"kp": (300, 60), "ki": (1500, 300), "kd": (14, 3)}
PARAMS = {f"{gain}.j{i + 1}": pair[i] for gain, pair in GAINS.items() for i in (0, 1)}
STRAIGHT = np.zeros((1, 2))


@pytest.fixture
def elbow(urdf):
    """Two links that hang straight down, and a reference that steps them by a hair."""
    limit = 'lower="-3" upper="3" effort="1e9" velocity="1e3"'
    parts = [
        urdf.link("a", com="0 0 -0.2"),
        urdf.link("b", com="0 0 -0.2"),
        urdf.joint("j1", "base", "a", limit=limit),
        urdf.joint("j2", "a", "b", xyz="0 0 -0.4", limit=limit),
    ]
    t = wb.Trajectory.times(4, DT)
    step = wb.Trajectory(t, np.outer(t > 0, [1e-9, -1e-9]), *np.zeros((2, len(t), 2)))
    robot = wb.load_robot(urdf.write(*parts), rotor_inertia=0.03)
    return wb.Tracking(robot, step, wb.controller("pid"))


def grows(task, plant):
    episode = simulate(task, PARAMS, plant, compiled=True)
    speed = np.abs(episode.trace.qd)
    return bool(episode.failure) or speed[-1000:].max() > speed[500:1500].max() + 1e-12


def test_the_search_finds_the_peaks_of_a_fine_grid_whatever_the_size_of_a_batch(elbow, monkeypatch):
    grid = np.array(list(itertools.product(np.linspace(-3, 3, 13), repeat=2)))
    found = worst_poses(elbow, PARAMS, Corners.of([PLANT]))
    ours, theirs = (margins_of(elbow, PARAMS, PLANT, poses) for poses in (found, grid))
    peaks = ours.figures["sensitivity_peak"]
    assert (peaks > 0.995 * theirs.figures["sensitivity_peak"]).all() and len(found) < 16
    monkeypatch.setattr(linear_loop, "_BATCH", 1)
    one_by_one = margins_of(elbow, PARAMS, PLANT, found)
    assert one_by_one.figures["sensitivity_peak"] == pytest.approx(peaks)
    assert one_by_one.peak_poses == pytest.approx(ours.peak_poses)


def test_one_loops_disk_margin_equals_python_controls(urdf):
    limit = 'lower="-1" upper="1" effort="1e9" velocity="1e3"'
    joint = urdf.joint("x", "base", "cart", "prismatic", axis="1 0 0", limit=limit)
    task = wb.load(urdf.write(urdf.link("cart", 2.0), joint), duration=0.1).task
    params, z = {"kp.x": 4000.0, "ki.x": 2e4, "kd.x": 120.0}, control.tf([1, 0], [1], DT)
    integral, velocity = DT * z / (z - 1), DT / (2.0 * (z - 1))
    loop = ((4000 + 2e4 * integral) * integral + 120) * velocity / z**2
    theirs, decibels, degrees = control.disk_margins(loop, np.geomspace(3, 3000, 2000))
    ours = disk_margin([LinearLoop(task, PLANT, np.zeros((1, 1)), FINE)], params)
    assert ours == pytest.approx(theirs, rel=2e-3)
    assert allowed_changes(ours) == pytest.approx((10 ** (decibels / 20), degrees), rel=3e-3)


def test_two_loops_disk_margin_is_the_least_change_that_puts_a_pole_on_the_circle(elbow):
    loop = LinearLoop(elbow, PLANT, STRAIGHT, FINE)
    matrices = loop.models(PARAMS)[0].sensitivity_matrix()[0].transpose(2, 0, 1) - np.eye(2) / 2
    turns = np.exp(1j * np.outer(np.linspace(0, 2 * np.pi, 90), [0, 1]))
    mu = np.abs(np.linalg.eigvals(matrices[:, None] * turns[:, None])).max()
    margin = disk_margin([loop], PARAMS)
    assert margin == pytest.approx(1 / mu, rel=2e-3)
    factor = allowed_changes(margin)[0]
    for up, down in itertools.product((factor, 1 / factor), repeat=2):
        changed = {name: x * (up if name.endswith("1") else down) for name, x in PARAMS.items()}
        assert is_stable(elbow, changed, PLANT, STRAIGHT)


def test_the_simulation_settles_at_the_lowest_rate_and_grows_at_the_next(elbow):
    lowest = lowest_control_rate(elbow, PARAMS, Corners.of([PLANT]), STRAIGHT)
    assert not grows(elbow, dataclasses.replace(PLANT, control_rate=lowest))
    below = RATES[RATES.index(lowest) + 1]
    assert grows(elbow, dataclasses.replace(PLANT, control_rate=below))


def test_the_simulation_settles_with_the_stable_rotors_and_grows_beyond_them(elbow):
    plant = Conditions(delay=0.004)
    ends = stable_rotor_scales(elbow, PARAMS, Corners.of([plant]), STRAIGHT)
    for end, steps in zip(ends, (LIGHTER_ROTORS, HEAVIER_ROTORS), strict=True):
        assert not grows(elbow, dataclasses.replace(plant, rotor_scale=end))
        assert grows(elbow, dataclasses.replace(plant, rotor_scale=steps[steps.index(end) + 1]))


def test_a_batch_of_poses_is_freed_without_the_collector(elbow):
    responses = []
    gc.disable()
    try:
        for loop in loops_at(elbow, PLANT, elbow.poses[:3], 50_000):
            responses.append(weakref.ref(loop.models(PARAMS)[0].arm.response[0]))
            assert [each() is not None for each in responses].count(True) == 1
    finally:
        gc.enable()
    assert len(responses) == 3
