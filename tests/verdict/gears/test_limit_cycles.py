"""The verdict names what backlash and stiction do at rest, and its cures work."""

import re

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

import workbench as wb

PID = {"kp.rail": 3000.0, "ki.rail": 9000.0, "kd.rail": 200.0}


@pytest.fixture
def verdict(two_masses):
    def judge(params=PID, **settings):
        ideal = {"mass_scale": 1, "friction_scale": 1, "payload": 0, "encoder_step": 0, "delay": 0}
        scenario = two_masses(effort=500, duration=2, **ideal, **settings)
        return wb.check(scenario, params=params, plants=1, workers=1)

    return judge


def swing(text):
    amplitude, hertz = re.search(r"±(\S+) m, at (\S+) Hz", text).groups()
    return float(amplitude), float(hertz)


def test_backlash_inside_the_loop_is_named_and_its_cures_work(verdict):
    (reason,) = verdict(backlash=0.001, encoder="link").reasons
    assert reason.startswith("rail: a limit cycle from backlash") and "encoder=motor" in reason
    assert 1e-4 < swing(reason)[0] < 2e-3
    cured = verdict(backlash=0.001, encoder="motor")
    assert cured.robust and any("0.0005 m on rail" in note for note in cured.notes)
    assert verdict(backlash=0.001, encoder="link", axis="0 0 1").robust  # its weight preloads it


def test_hunting_is_named_with_the_swing_of_the_closed_form(verdict):
    """A slip starts with the stiction's effort and no speed, and ends as far beyond the target."""

    (kp, ki, kd), mass, friction, stiction = PID.values(), 3.0, 4.0, 10.0
    sliding = np.array([[0, 1, 0], [-kp / mass, -kd / mass, 1 / mass], [-ki, 0, 0]])

    def overshoot(start):
        states = [np.array([-start, 0, stiction - friction - kp * start])]
        while len(states) < 2 or states[-1][1] > 0:
            states.append(step @ states[-1])
        return states[-1][0]

    step = expm(sliding * 1e-3)
    expected = brentq(lambda start: overshoot(start) - start, 1e-4, 2e-3)
    (reason,) = (x for x in verdict(friction=friction, stiction=stiction).reasons if "hunt" in x)
    assert reason.startswith("rail: hunting from stiction") and "controller=pd" in reason
    assert swing(reason)[0] == pytest.approx(expected, rel=0.08)  # it has two digits

    without_integral = {"kp.rail": 3000.0, "kd.rail": 200.0}
    assert verdict(without_integral, friction=friction, stiction=stiction, controller="pd").robust


def test_slight_hunting_is_only_noted(verdict):
    found = verdict(friction=0.05, stiction=0.1)
    assert found.robust and any("hunting from stiction" in note for note in found.notes)


def test_a_loop_that_shakes_anyway_is_not_blamed_on_them(verdict):
    found = verdict(PID | {"kd.rail": 7000.0}, backlash=1e-4, stiction=0.1, encoder="link")
    assert found.stable is False
    assert not any("backlash" in each or "hunting" in each for each in found.reasons)
