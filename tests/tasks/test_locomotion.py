import functools

import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError

PAPERS, TUNED = (20.5, 0.64), (22.1, 1.15)


@functools.cache
def crawl(gait, **settings):
    scenario = wb.load("snake", **{"duration": 7} | settings)
    return scenario.run({"amplitude_deg": gait[0], "waves": gait[1]})


def speed(gait, **settings):
    return crawl(gait, **settings).metrics["speed"]


def test_the_cost_is_the_advance_of_a_period_head_first():
    episode = crawl(PAPERS, duration=10)
    head = episode.trace.base[:, :2, 3] @ [1, 1j]
    advance = (head[-1] - head[-1 - round(2 / episode.trace.dt)]) / 4
    assert -episode.cost == pytest.approx(abs(advance), rel=0.01) and advance.real > 0.2
    assert episode.metrics["speed"] == pytest.approx(-2 * episode.cost, rel=1e-3)
    # Friction alone takes at least its lower coefficient of weight × distance.
    assert 0.05 < episode.metrics["cost_of_transport"] < 2


@pytest.mark.parametrize("gait", [PAPERS, TUNED])
def test_speed_does_not_depend_on_the_heading(gait):
    for heading in (20, 135):
        assert speed(gait, heading_deg=heading) == pytest.approx(speed(gait), rel=0.02)


@pytest.mark.parametrize("gait", [PAPERS, TUNED])
def test_speed_hardly_changes_with_half_the_timestep(gait):
    whole = crawl(gait, duration=20)  # the error is largest at full speed
    finer = speed(gait, duration=20, timestep=whole.trace.dt / 2)
    assert finer == pytest.approx(whole.metrics["speed"], rel=0.03)


@pytest.mark.parametrize("gait", [PAPERS, TUNED])
def test_real_wheels_agree_with_the_friction_law(gait):
    assert speed(gait, ground="wheels", duration=5) == pytest.approx(speed(gait, duration=5), 0.15)


@pytest.mark.parametrize("gait", [PAPERS, TUNED])
def test_it_hardly_advances_without_directional_friction(gait):
    assert abs(speed(gait, mu_along=0.3)) < 0.1 * speed(gait)


def test_with_no_friction_only_the_integrators_error_moves_it():
    on_ice = {"mu_along": 0, "mu_across": 0}
    coarse, fine = (crawl(PAPERS, timestep=dt, **on_ice).metrics["travel"] for dt in (0.004, 0.001))
    assert 3 * fine < coarse < 0.1 * crawl(PAPERS).metrics["travel"]


def test_steering_turns_it_and_the_servos_keep_their_limits():
    left, right = (crawl(PAPERS, steering_deg=s, duration=4).trace.base[-1, 1, 3] for s in (5, -5))
    assert left > 0.5 and right < -0.5
    trace = crawl((50, 0.4), steering_deg=10).trace
    assert np.abs(trace.u).max() <= 2.5 + 1e-9 and np.abs(trace.ref).max() <= np.radians(50)
    assert np.abs(trace.q).max() < np.radians(55)  # PyBullet's stops act once they are passed


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"mu_along": -0.1}, "mu_along must be 0 or more"),
        ({"frequency_hz": 0}, "frequency_hz must be a number above 0"),
        ({"frequency_hz": 100}, "timestep"),
        ({"duration": 1}, "too short for a steady gait. Give it 3.5 s"),
        ({"ground": "ice"}, "friction, wheels"),
    ],
)
def test_impossible_settings_are_refused(setting, message):
    with pytest.raises(WorkbenchError, match=message):
        wb.load("snake", **setting)
