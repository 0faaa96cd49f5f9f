"""The margins of an elastic joint against python-control, and against its simulation."""

import control
import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate
from workbench.verdict.linear.linear_loop import LinearLoop
from workbench.verdict.linear.margins import margins_of
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.plants import Corners

DT, ROTOR, LINK, DAMPING = 0.001, 1.0, 2.0, 3.0
GEAR = {"gear_stiffness": 2.4e4, "gear_damping": 25.0, "damping": DAMPING}  # 30 Hz, ζ = 0.1
PLANT = Conditions(delay=2 * DT)
GAINS = {"motor": (4000.0, 2e4, 150.0), "link": (300.0, 600.0, 40.0)}


def pid(kp, ki, kd):
    return {"kp.rail": kp, "ki.rail": ki, "kd.rail": kd}


def margins(task, params, plant=PLANT):
    return margins_of(task, params, plant, poses_for(task, Corners.of([plant])).bounding)


def oracle(params, side):
    """The continuous two-mass plant behind a zero-order hold. A position sums the velocities."""
    s, z = control.tf("s"), control.tf([1, 0], [1], DT)
    gear, rotor = GEAR["gear_damping"] * s + GEAR["gear_stiffness"], ROTOR * s + DAMPING
    numerator = {"motor": LINK * s**2 + gear, "link": gear}.get(side)
    plant = numerator / ((LINK * s**2 + gear) * rotor + gear * LINK * s) if numerator else 1 / rotor
    kp, ki, kd = params.values()
    summed = control.ss(DT * z / (z - 1))
    law = ((ki * summed + kp) * summed + kd) * control.ss(1 / z**2)
    return law * control.ss(plant).sample(DT)


@pytest.mark.parametrize("side", GAINS)
def test_margins_and_poles_equal_python_controls(two_masses, side):
    task, params = two_masses(encoder=side, **GEAR).task, pid(*GAINS[side])
    ours, omega = margins(task, params), np.geomspace(1, 3000, 3000)
    response = oracle(params, side)(np.exp(1j * omega * DT))
    gains, phases, *_ = control.stability_margins(control.frd(response, omega), returnall=True)
    assert ours.figures["sensitivity_peak"] == pytest.approx(max(abs(1 / (1 + response))), 0.01)
    assert ours.figures["phase_margin_deg"] == pytest.approx(min(abs(phases)), abs=0.3)
    assert 10 ** (ours.figures["gain_margin_db"] / 20) == pytest.approx(min(gains[gains > 1]), 0.01)

    for factor in (1, 1.3 * min(gains[gains > 1])):
        scaled = {name: factor * gain for name, gain in params.items()}
        theirs = max(abs(control.feedback(oracle(scaled, side)).poles()))
        assert np.log(margins(task, scaled).pole) == pytest.approx(np.log(theirs), rel=0.03)


@pytest.mark.parametrize("side", GAINS)
@pytest.mark.parametrize("rate", [0, 250])
def test_the_simulation_grows_or_settles_as_the_margins_say(two_masses, side, rate):
    task, params = two_masses(encoder=side, **GEAR).task, pid(*GAINS[side])
    plant = Conditions(delay=2 * DT, control_rate=rate)
    limit = 10 ** (margins(task, params, plant).figures["gain_margin_db"][0] / 20)
    q = np.full((1500, 1), 1e-9) * (np.arange(1500) > 0)[:, None]
    step = wb.Tracking.like(task, wb.Trajectory(np.arange(1500) * DT, q, 0 * q, 0 * q))
    for factor in (0.97, 1.03):
        scaled = {name: factor * limit * gain for name, gain in params.items()}
        swing = np.diff(simulate(step, scaled, plant, compiled=True).trace.qd[:, 0], 2)
        growth = np.log(swing[1100:1400].std() / swing[600:900].std()) / 0.5
        said = margins(task, scaled, plant)
        assert (growth > 0) == (factor > 1) == bool(said.unstable)
        assert max(growth, 0) == pytest.approx(said.growth_rate, rel=0.1)


def test_an_open_gap_leaves_the_loop_with_the_bare_rotor(two_masses):
    params = pid(4000.0, 2e4, 800.0)
    assert not margins(two_masses().task, params).unstable
    ours = margins(two_masses(backlash=0.001, damping=DAMPING).task, params)
    assert list(ours.unstable) == ["rail"]
    assert ours.pole == pytest.approx(max(abs(control.feedback(oracle(params, "")).poles())), 1e-3)


def test_a_link_that_tips_within_its_gap_is_no_instability(urdf):
    joint = urdf.joint("rail", "base", "arm", limit='lower="-1" upper="1" effort="50" velocity="5"')
    path = urdf.write(urdf.link("arm", com="0 0 0.5"), joint)
    task = wb.load(path, duration=0.1, rotor_inertia=0.2, backlash=0.002).task
    assert not margins(task, pid(200.0, 400.0, 15.0)).unstable


@pytest.mark.parametrize("side", GAINS)
def test_a_very_stiff_gear_has_the_rigid_arms_margins(side):
    rigid = wb.load("puma560", duration=0.2)
    stiff = wb.load("puma560", duration=0.2, gear_stiffness=1e12, gear_damping=1, encoder=side)
    params = {each.name: each.default for each in rigid.task.parameters(PLANT)}
    ours, theirs = margins(stiff.task, params), margins(rigid.task, params)
    assert ours.pole == pytest.approx(theirs.pole, abs=1e-7)
    for name, values in theirs.figures.items():
        np.testing.assert_allclose(ours.figures[name], values, rtol=2e-3)


def test_a_light_link_between_two_axes_that_line_up_does_not_shake_by_itself(urdf):
    """The elbow is straight, so the upper arm can spin between the base and the heavy forearm."""
    light, heavy = "1e-3 1e-3 2e-4 0 0 0", "0.3 0.3 0.3 0 0 0"
    path = urdf.write(
        urdf.link("a", 0.1, "0 0 0", light),
        urdf.link("b", 0.1, "0 0 0", light),
        urdf.link("c", 5, "0 0 0.4", heavy),
        urdf.joint("roll", "base", "a", axis="0 0 1"),
        urdf.joint("elbow", "a", "b"),
        urdf.joint("twist", "b", "c", xyz="0 0 1", axis="0 0 1"),
    )
    scenario = wb.load(path, rotor_inertia=0.5, gear_stiffness=3000, duration=0.1)
    loop = LinearLoop(scenario.task, Conditions(), np.zeros((1, 3)), 8)
    unpowered = loop.models(dict.fromkeys(scenario.defaults, 0.0))[0]
    assert np.linalg.eigvals(unpowered.closed(0)).real.min() >= -1
