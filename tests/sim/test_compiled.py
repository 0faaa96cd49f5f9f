"""The compiled engine against PyBullet."""

import numpy as np
import pytest

import workbench as wb
from workbench.sim.arm import Arm
from workbench.sim.blocks import chosen
from workbench.sim.conditions import Conditions
from workbench.tasks.running import simulation

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def random_tree(urdf, rng):
    """Slides, mimics, passive joints, springs, tight stops, speed limits, friction and lags."""
    parts, leaders = [], []
    for i in range(rng.integers(2, 7)):
        kind = rng.choice(["revolute", "prismatic"], p=[0.7, 0.3])
        losses = f'damping="{rng.uniform(0, 2)}" friction="{rng.choice([0, 0.5])}"'
        drive = f'rotor_inertia="{rng.uniform(0.05, 0.3)}" lag="{rng.choice([0, 0.002])}"'
        role = rng.choice(["driven", "mimic", "passive"], p=[0.6, 0.2, 0.2]) if i else "driven"
        drive += ' passive="true" stiffness="30"' * (role == "passive")
        more = f"<dynamics {losses}/><drive {drive}/>"
        if role == "mimic":
            more += f'<mimic joint="{rng.choice(leaders)}" multiplier="{rng.choice([-1, 0.5])}"/>'
        leaders += [f"j{i}"] * (role == "driven")
        stop = 9 if role == "mimic" else rng.choice([0.03, 1])
        limit = f'lower="-{stop}" upper="{stop}" effort="300" velocity="{rng.choice([0.2, 9])}"'
        xyz, rpy, axis, com = (" ".join(map(str, rng.uniform(-0.3, 0.3, 3))) for _ in range(4))
        parent = rng.choice(["base", *(f"l{k}" for k in range(i))])
        parts.append(urdf.link(f"l{i}", rng.uniform(0.5, 2), com))
        parts.append(urdf.joint(f"j{i}", parent, f"l{i}", kind, xyz, rpy, axis, limit, more))
    return wb.load_robot(urdf.write(*parts))


def random_plant(rng):
    values = {
        "payload": rng.uniform(0, 1),
        "mass_scale": rng.uniform(0.8, 1.2),
        "friction_scale": rng.uniform(0.5, 1.5),
        "delay": rng.uniform(0, 0.004),
        "encoder_step": 1e-5,
        "encoder_noise": 1e-5,
        "velocity_filter": rng.uniform(0, 0.004),
        "control_rate": rng.choice([500, 400, 700]),
        "push": 5.0,
        "loop_gain": 0.8,
    }
    return Conditions(**{name: value for name, value in values.items() if rng.random() < 0.6})


@pytest.mark.parametrize("seed", range(30))
def test_the_engines_agree_on_random_trees(urdf, seed):
    rng = np.random.default_rng(seed)
    robot, plant = random_tree(urdf, rng), random_plant(rng)
    t = wb.Trajectory.times(0.4, 0.001)
    q = 0.03 * np.sin(np.outer(t, rng.uniform(5, 20, len(robot.driven))))  # up to the stops
    law = wb.controller(rng.choice(["pid", "pd", "cascade", "fuzzy"]))
    feedforward = rng.choice(["none", "dynamics"])
    task = wb.Tracking(robot, wb.Trajectory.through(t, q), law, feedforward=feedforward)
    task = task.with_blocks(chosen("filter", rng.choice(["none", "lowpass", "notch,lowpass"])))
    task.starts_settled = rng.random() < 0.5
    gentle = Conditions(delay=0.012, control_rate=plant.control_rate)
    params = {each.name: each.default for each in task.parameters(gentle)}
    theirs, ours = task.run(params, plant), task.run(params, plant, compiled=True)
    assert theirs.failure is ours.failure is None
    np.testing.assert_allclose(ours.trace.configuration, theirs.trace.configuration, 0, 1e-9)
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-7)


def test_the_compiled_engine_does_not_step_pybullet(monkeypatch):
    puma = wb.load("puma560", duration=0.1)
    cost = puma.run().cost
    monkeypatch.setattr(Arm, "step", None)
    assert puma.task.run(puma.defaults, puma.conditions, compiled=True).cost == pytest.approx(cost)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("name", ["puma560", "nc-table"])
def test_an_episode_in_parts_is_the_same_episode(monkeypatch, name, compiled):
    scenario = wb.load(name)
    plant = Conditions(delay=0.0005, encoder_noise=1e-8, control_rate=500, push=3)
    whole = scenario.task.run(scenario.defaults, plant, compiled=compiled)
    monkeypatch.setattr(simulation, "_PART", 375)
    parts = scenario.task.run(scenario.defaults, plant, compiled=compiled, rows=200)
    every = round(parts.trace.dt / whole.trace.dt)
    assert len(parts.trace.t) <= 200 and parts.cost == pytest.approx(whole.cost, rel=1e-6)
    np.testing.assert_allclose(parts.trace.q, whole.trace.q[::every], atol=1e-9)
    assert parts.metrics["chatter"] == pytest.approx(whole.metrics["chatter"], rel=0.02)
    for metric in whole.metrics.keys() - {"chatter", "joint_chatter"}:
        assert parts.metrics[metric] == pytest.approx(whole.metrics[metric], rel=1e-5)


def test_parts_join_up_under_a_rate_that_does_not_divide_the_timestep(monkeypatch):
    puma, plant = wb.load("puma560"), Conditions(control_rate=700, push=3)
    whole = puma.task.run(puma.defaults, plant, compiled=True)
    monkeypatch.setattr(simulation, "_PART", 375)
    parts = puma.task.run(puma.defaults, plant, compiled=True)
    np.testing.assert_allclose(parts.trace.q, whole.trace.q, atol=1e-4)
    assert parts.cost == pytest.approx(whole.cost, rel=1e-4)
