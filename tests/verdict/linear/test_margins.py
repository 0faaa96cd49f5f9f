"""Margins against python-control, and against the simulation that they describe."""

import dataclasses

import control
import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.verdict.linear.linear_loop import FINE
from workbench.verdict.linear.margins import (
    margins_of,
)
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.linear.quick_margins import loop_of, quick_growth_rate, quick_margins
from workbench.verdict.plants import Corners

DT, MASS, DAMPING = 0.001, 2.0, 3.0
PID = {"kp.rail": 4000.0, "ki.rail": 20000.0, "kd.rail": 120.0}
CASCADE = {"position_gain.rail": 20.0, "velocity_gain.rail": 150.0, "integral_gain.rail": 1500.0}


def margins(task, params, plant):
    return margins_of(task, params, plant, poses_for(task, Corners.of([plant])).bounding)


@pytest.fixture
def rail(urdf):
    def make(controller="pid", lag=0.0, **settings):
        more = f'<dynamics damping="{DAMPING}"/><drive lag="{lag}"/>'
        limit = 'lower="-1" upper="1" effort="1e9" velocity="1e3"'
        joint = urdf.joint(
            "rail", "base", "cart", "prismatic", axis="1 0 0", limit=limit, more=more
        )
        path = urdf.write(urdf.link("cart", MASS), joint)
        return wb.load(path, controller=controller, duration=0.1, **settings).task

    return make


def oracle(params, delay=0, lag=0.0, velocity_filter=None):
    z = control.tf([1, 0], [1], DT)
    velocity = 1 / (MASS * (z - 1) / DT + DAMPING)
    position = DT * z / (z - 1) * velocity
    if velocity_filter:
        share = 1 - np.exp(-DT / velocity_filter)
        velocity = position * (z - 1) / DT * share / (z - 1 + share)
    integral = DT * z / (z - 1)
    if "kp.rail" in params:
        law = (params["kp.rail"] + params.get("ki.rail", 0) * integral) * position
        law += params["kd.rail"] * velocity
    else:
        kx, kv, ki = params.values()
        law = (kv + ki * integral) * (kx * position + velocity)
    share = 1 - np.exp(-DT / lag) if lag else 1
    return law * share * z / (z - 1 + share) / z**delay


@pytest.mark.parametrize(
    ("controller", "params", "delay", "lag", "velocity_filter"),
    [
        ("pid", PID, 3, 0.0, None),
        ("pid", PID, 2, 0.002, 0.002),
        ("pd", {"kp.rail": 4000.0, "kd.rail": 120.0}, 4, 0.0, 0.001),
        ("cascade", CASCADE, 2, 0.001, None),
    ],
)
def test_margins_equal_python_controls(rail, controller, params, delay, lag, velocity_filter):
    encoder = {"encoder_step": 1e-9, "velocity_filter": velocity_filter} if velocity_filter else {}
    ours = margins(rail(controller, lag), params, Conditions(delay=delay * DT, **encoder))
    omega = np.geomspace(3, 3000, 3000)
    response = oracle(params, delay, lag, velocity_filter)(np.exp(1j * omega * DT))
    gains, phases, *_ = control.stability_margins(control.frd(response, omega), returnall=True)
    follows = np.abs(response / (1 + response))
    assert not ours.unstable
    assert ours.figures == {
        "sensitivity_peak": pytest.approx(np.abs(1 / (1 + response)).max(), rel=2e-3),
        "phase_margin_deg": pytest.approx(phases.min(), abs=0.1),
        "gain_margin_db": pytest.approx(20 * np.log10(gains[gains > 1].min()), abs=0.05),
        "bandwidth_hz": pytest.approx(omega[(follows < 0.5**0.5).argmax()] / 2 / np.pi, rel=5e-3),
    }


@pytest.mark.parametrize("name", ["lowpass", "notch"])
def test_margins_and_poles_with_a_filter_equal_python_controls(rail, name):
    s, omega = control.tf("s"), 2 * np.pi * 60
    prototype = {
        "lowpass": omega**2 / (s**2 + 2**0.5 * omega * s + omega**2),
        "notch": (s**2 + 0.3 * 1.5 * omega * s + omega**2) / (s**2 + 1.5 * omega * s + omega**2),
    }
    loop = oracle(PID, 2) * prototype[name].sample(DT, "bilinear", prewarp_frequency=omega)
    shape = {f"{name}_hz.rail": 60, "notch_width.rail": 1.5, "notch_depth.rail": 0.7}
    ours = margins(rail(filter=name), PID | shape, Conditions(delay=2 * DT))
    frequencies = np.geomspace(3, 3000, 3000)
    response = loop(np.exp(1j * frequencies * DT))
    gains, phases, *_ = control.stability_margins(control.frd(response, frequencies), True)
    assert ours.figures["sensitivity_peak"] == pytest.approx(max(abs(1 / (1 + response))), 2e-3)
    assert ours.figures["phase_margin_deg"] == pytest.approx(phases.min(), abs=0.1)
    assert 10 ** (ours.figures["gain_margin_db"] / 20) == pytest.approx(min(gains[gains > 1]), 0.01)
    shape |= {"kd.rail": 4000.0}
    loop = oracle(PID | shape, 2) * prototype[name].sample(DT, "bilinear", prewarp_frequency=omega)
    ours = margins(rail(filter=name), PID | shape, Conditions(delay=2 * DT))
    assert ours.pole == pytest.approx(max(abs(control.feedback(loop).poles())), 1e-4)


def test_the_largest_pole_equals_python_controls(rail):
    params = PID | {"kd.rail": 1500.0}
    ours = margins(rail(), params, Conditions(delay=3 * DT))
    theirs = np.abs(control.feedback(oracle(params, 3)).poles()).max()
    assert ours.pole == pytest.approx(theirs, rel=1e-5) and theirs > 1
    assert list(ours.unstable) == ["rail"] and ours.figures["gain_margin_db"] == 0


@pytest.fixture
def elbow(urdf):
    """Two coupled links with no friction, hanging straight down, and gains for them."""
    limit = 'lower="-0.001" upper="0.001" effort="1e9" velocity="1e3"'
    parts = [
        urdf.link("a", com="0 0 -0.2"),
        urdf.link("b", com="0 0 -0.2", inertia="0.05 0.05 0.05 0 0 0"),
        urdf.joint("j1", "base", "a", limit=limit, more='<drive lag="0.001"/>'),
        urdf.joint("j2", "a", "b", xyz="0 0 -0.4", limit=limit),
    ]
    t = wb.Trajectory.times(3, DT)
    step = wb.Trajectory(t, np.outer(t > 0, [1e-9, -1e-9]), *np.zeros((2, len(t), 2)))
    task = wb.Tracking(wb.load_robot(urdf.write(*parts)), step, wb.controller("pid"))
    gains = {"kp": (300, 60), "ki": (900, 200), "kd": (14, 2.5)}
    return task, {f"{k}.j{i + 1}": pair[i] for k, pair in gains.items() for i in (0, 1)}


def grows(task, params, plant):
    speed = np.abs(task.run(params, plant, compiled=True).trace.qd)
    return speed[-300:].max() > speed[:300].max()


PLANTS = [
    Conditions(delay=0.0025),
    Conditions(delay=0.0013, control_rate=250),
    Conditions(delay=0.002, control_rate=400),
    Conditions(delay=0.001, control_rate=700, encoder_step=1e-18),
    Conditions(delay=0.001, control_rate=500, encoder_step=1e-18, payload=0.5, mass_scale=0.8),
]


@pytest.mark.parametrize("plant", PLANTS)
def test_the_simulation_settles_inside_the_gain_margin_and_grows_outside(elbow, plant):
    task, params = elbow
    for joint, margin in zip(
        ("j1", "j2"), margins(task, params, plant).figures["gain_margin_db"], strict=True
    ):
        for factor in (0.97, 1.03):
            gain = factor * 10 ** (margin / 20)
            raised = {k: v * gain if k.endswith(joint) else v for k, v in params.items()}
            assert grows(task, raised, plant) == (factor > 1)
            assert bool(margins(task, raised, plant).unstable) == (factor > 1)
            assert (quick_growth_rate(task, raised, Corners.of([plant])) > 0) == (factor > 1)


def test_the_simulation_settles_inside_the_delay_margin_and_grows_outside(rail):
    task, plant = rail(), Conditions(delay=0.002)
    loop = loop_of(task, plant, Corners.of([plant]), FINE)
    gain = np.abs(1 / loop.models(PID)[0].sensitivity()[0, 0] - 1)
    crossover = np.interp(0, -np.log(gain), loop.frequencies)
    more = np.radians(margins(task, PID, plant).figures["phase_margin_deg"][0]) / crossover
    t = wb.Trajectory.times(4, DT)
    step = wb.Trajectory(t, 1e-9 * (t[:, None] > 0), *np.zeros((2, len(t), 1)))
    held = wb.Tracking(task.robot, step, task.controller)
    for factor in (0.95, 1.05):
        slower = dataclasses.replace(plant, delay=plant.delay + factor * more)
        assert grows(held, PID, slower) == (factor > 1)


def test_a_fuzzy_loop_is_judged_on_its_steep_part_too(rail):
    """This surface is gentle about the origin, and several times as steep further out."""
    task, plant = rail("shaped-fuzzy", effort=1000), Conditions(delay=0.004)
    params = {"GE.rail": 8.0, "GCE.rail": 0.5, "GIE.rail": 10.0, "GU.rail": 1000.0}
    params |= {"error_spacing": 0.4, "change_spacing": 0.4, "output_spacing": 1}
    surface = task.controller.surface_for(params)
    slope = 1000 * (surface[40, 41] - surface[40, 40]) / 0.025
    at_origin = {"kp.rail": 8 * slope, "kd.rail": 0.5 * slope, "ki.rail": 1e4}
    assert not margins(rail(), at_origin, plant).unstable
    assert margins(task, params, plant).unstable


def test_a_searchs_quick_margins_are_those_of_the_verdict():
    puma = wb.load("puma560", controller="pid")
    light, heavy = (Conditions(mass_scale=m, delay=0.002) for m in (0.8, 1.2))
    corners = Corners.of([heavy, light])
    full = [
        margins_of(puma.task, puma.defaults, plant, poses_for(puma.task, corners).bounding).figures
        for plant in (light, heavy)
    ]
    quick = quick_margins(puma.task, puma.defaults, corners, ["phase_margin_deg"])
    for name, pick in ("sensitivity_peak", np.max), ("phase_margin_deg", np.min):
        assert quick[name] == pytest.approx(pick([each[name] for each in full]), rel=0.01)
