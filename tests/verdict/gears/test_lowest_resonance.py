"""What a verdict says of gears that the model lacks, and of those that it declares."""

import control
import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.verdict.gears.lowest_resonance import RESONANCES, lowest_resonance
from workbench.verdict.plants import Corners

DT = 0.001


def is_stable(kp, kd, hertz):
    """A mass of 3 kg, whose gear of 5 % damping has the encoder behind it; 1 ms of delay."""
    s, z, omega = control.tf("s"), control.tf([1, 0], [1], DT), 2 * np.pi * hertz
    gear = 0.1 * omega * s + omega**2
    velocity = control.ss(gear / (3 * s * (s**2 + gear))).sample(DT)
    law = control.ss((kp * DT * z / (z - 1) + kd) / z)
    return max(abs(control.feedback(law * velocity).poles())) < 1


@pytest.mark.parametrize("kd", [20.0, 45.0, 100.0])
def test_the_lowest_resonance_is_python_controls(two_masses, kd):
    params, corners = {"kp.rail": 5 * kd, "kd.rail": kd}, Corners.of([Conditions(delay=DT)])
    lowest = lowest_resonance(two_masses(controller="pd").task, params, corners)
    assert all(is_stable(5 * kd, kd, hertz) for hertz in RESONANCES if lowest <= hertz <= 300)
    assert not is_stable(5 * kd, kd, RESONANCES[RESONANCES.index(lowest) + 1])


def test_a_verdict_tells_of_missing_gears_and_of_declared_ones(two_masses):
    params = {"kp.rail": 300.0, "ki.rail": 600.0, "kd.rail": 40.0}
    rigid = wb.check(two_masses(), params=params, plants=1, workers=1)
    assert f"resonances down to {rigid.lowest_resonance_hz:g} Hz" in repr(rigid)

    gear = {"gear_stiffness": "2e4..4e4", "gear_damping": 25, "encoder": "link"}
    elastic = wb.check(
        two_masses(mass_scale=1, payload=0, **gear), params=params, plants=1, workers=1
    )
    assert elastic.lowest_resonance_hz is None
    low, high = np.sqrt([2e4 * 1.5, 4e4 * 1.5]) / (2 * np.pi)
    for words in (
        f"rail at {low:.3g} to {high:.3g} Hz",
        "a stiffness of 20000 to 40000 N/m",
        "Encoders: on the links",
    ):
        assert words in repr(elastic)


def test_gains_that_fail_at_one_end_of_a_range_are_fragile(two_masses):
    params = {"kp.rail": 3000.0, "ki.rail": 9000.0, "kd.rail": 150.0}
    gear = {"gear_damping": 8, "effort": 500, "duration": 2}
    assert wb.check(
        two_masses(gear_stiffness=5e3, **gear), params=params, plants=1, workers=1
    ).robust
    scenario = two_masses(gear_stiffness="5e3..5e5", **gear)
    verdict = wb.check(scenario, params=params, plants=1, workers=1)
    assert verdict.stable is False and "gear_stiffness at its highest" in verdict.reasons[0]
    assert "resonance of rail's gear" in verdict.reasons[0] and "notch" in verdict.reasons[0]
