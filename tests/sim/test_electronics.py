import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError
from workbench.sim.conditions import Conditions
from workbench.sim.electronics import through_electronics

DT, T = 0.001, np.arange(2000) * 0.001


def seen(signal, q, **conditions):
    """What reaches the machine from a controller that outputs its time, position or velocity."""

    def law(t, q, qd, ref):
        return {"t": np.array([t]), "q": q, "qd": qd}[signal].copy()

    law = through_electronics(law, Conditions(**conditions), (len(T), 1), DT)
    states = zip(T, q[:, None], strict=True)
    return np.array([law(t, q, np.array([np.nan]), np.zeros((4, 1)))[0] for t, q in states])


@pytest.mark.parametrize("delay", [0.003, 0.0025, 0.0004])
def test_a_delay_shifts_the_command_by_exactly_that_time(delay):
    np.testing.assert_allclose(seen("t", T, delay=delay)[5:], T[5:] - delay, atol=1e-12)


def test_a_slow_controller_holds_its_output():
    np.testing.assert_array_equal(seen("t", T, control_rate=250), np.repeat(T[::4], 4))


def test_an_encoder_rounds_and_its_noise_has_the_given_size():
    rounded = seen("q", np.sin(T), encoder_step=0.01)
    np.testing.assert_allclose(rounded, np.sin(T).round(2), atol=1e-12)
    assert seen("q", 0 * T, encoder_noise=0.002).std() == pytest.approx(0.002, rel=0.05)


def test_velocity_comes_from_positions_through_the_filter():
    estimate = seen("qd", 3 * T, encoder_step=1e-12, velocity_filter=0.02)
    np.testing.assert_allclose(estimate, 3 * (1 - np.exp(-T / 0.02)), atol=1e-6)


def test_a_loop_goes_unstable_at_its_delay_margin(pendulum):
    """PD on the pendulum's inertia crosses over where |kp + jω·kd| = I·ω²."""
    gains = {"kp.hinge": 260.0, "kd.hinge": 10.4, "ki.hinge": 300.0}
    omega = np.sqrt((40**2 + np.sqrt(40**4 + 4 * 1000**2)) / 2)
    margin = np.arctan(40 * omega / 1000) / omega
    errors = [
        wb.load(pendulum, step=0.01, delay=share * margin).run(gains).trace.error[-300:].std()
        for share in (0.8, 1.15)
    ]
    assert errors[0] < 0.003 and errors[1] > 0.03


def test_costs_use_the_true_state_and_feedforward_the_nominal_model(pendulum):
    episode = wb.load(pendulum, encoder_step=0.01).run()
    assert np.abs(episode.trace.q - episode.trace.q.round(2)).max() > 0.003
    ideal, heavy = (wb.load(pendulum, feedforward="dynamics", mass_scale=k).run() for k in (1, 1.5))
    assert heavy.cost > 10 * ideal.cost


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"delay": -0.001}, "delay must be 0 or more"),
        ({"payload": "2:1"}, "reversed"),
        ({"mass_scale": 0}, "above 0"),
        ({"delay": "soon"}, "a number or a range"),
        ({"control_rate": 5000}, "above the physics rate"),
    ],
)
def test_impossible_imperfections_are_refused(pendulum, setting, message):
    with pytest.raises(WorkbenchError, match=message):
        wb.load(pendulum, **setting)
