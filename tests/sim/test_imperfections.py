import numpy as np
import pytest

import workbench as wb
from workbench.chain.block import signals_for
from workbench.chain.running import RunningChain, actuate, sense
from workbench.control.controller import Setup
from workbench.errors import WorkbenchError
from workbench.sim.blocks import assemble
from workbench.sim.blocks.loop import Loop
from workbench.sim.conditions import Conditions

DT, T = 0.001, np.arange(2000) * 0.001


@pytest.fixture
def seen(pendulum):
    robot = wb.load_robot(pendulum)

    def seen(signal, q, qd=0.0, **conditions):
        """What reaches the drive from a controller that outputs a signal, whose reference is t."""
        plant = Conditions(**conditions)
        every = plant.steps_per_update(DT)
        loop = Loop(Setup(robot, every * DT, np.zeros((1, 1))), {}, plant, DT, len(T))
        chain, demands = RunningChain(assemble(loop, None), signals_for(1), every), []
        for t, position in zip(T, q, strict=True):
            ref = np.array([[t], [1], [0], [0]])
            if sense(*chain.arguments, np.array([position]), np.array([qd]), ref):
                chain.signals["command"] = chain.signals[signal]
            actuate(*chain.arguments)
            demands.append(chain.signals["demand"][0])
        return np.array(demands)

    return seen


@pytest.mark.parametrize("delay", [0.003, 0.0025, 0.0004])
def test_a_delay_shifts_the_command_by_exactly_that_time(seen, delay):
    np.testing.assert_allclose(seen("q_ref", T, delay=delay)[5:], T[5:] - delay, atol=1e-12)


def test_a_slow_controller_holds_its_output(seen):
    np.testing.assert_array_equal(seen("q_ref", T, control_rate=250), np.repeat(T[::4], 4))


@pytest.mark.parametrize("rate", [400, 700, 999])
def test_a_rate_that_does_not_divide_the_timestep_is_exact(pendulum, rate):
    times = []

    class Push:
        def parameters(self, setup):
            return []

        def reset(self, params, setup):
            assert setup.dt == pytest.approx(1 / rate)

        def step(self, t, q, qd, ref):
            times.append((t, ref[0, 0]))
            return 0.26 * 0.5 - 0.5 * 9.81 * np.cos(q)  # 0.5 rad/s²

    ramp = wb.Trajectory.through(T[:1000], 0.2 * T[:1000, None])
    task = wb.Tracking(wb.load_robot(pendulum), ramp, Push())
    trace = task.run({}, Conditions(control_rate=rate)).trace
    np.testing.assert_allclose(times, np.outer(np.arange(rate) / rate, [1, 0.2]), atol=1e-12)
    np.testing.assert_allclose(trace.qd[:, 0], 0.5 * T[:1000], atol=1e-3)


def test_an_encoder_rounds_and_its_noise_has_the_given_size(seen):
    rounded = seen("q_measured", np.sin(T), encoder_step=0.01)
    np.testing.assert_allclose(rounded, np.sin(T).round(2), atol=1e-12)
    assert seen("q_measured", 0 * T, encoder_noise=0.002).std() == pytest.approx(0.002, rel=0.05)


def test_velocity_comes_from_positions_through_the_filter(seen):
    estimate = seen("qd_measured", 3 * T, encoder_step=1e-12, velocity_filter=0.02)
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
