import math

import pytest

import workbench as wb
from workbench.view.render.playback_controls import PlaybackControls
from workbench.view.render.replay import Replay, with_room

PAUSE, LOOP, SCRUB, SPEED, GAIN = range(5)


@pytest.fixture
def controls():
    parameters = [wb.Parameter("gain", 10, 0.1, 1000, log=True), wb.Parameter("bias", 1 / 3, 0, 1)]
    return PlaybackControls(2.0, parameters)


@pytest.fixture
def act(controls):
    """Lets time pass, then moves controls and presses keys."""
    values = [round(control.value, 3) for control in controls.controls]  # as a slider rounds

    def update(elapsed=0.0, moves=(), keys=()):
        for control, value in dict(moves).items():
            values[control] = value
        return controls.update(elapsed, values.copy(), keys)

    update()
    return update


def test_time_runs_at_the_set_speed_and_loops(controls, act):
    act(0.5, {SPEED: 2})
    act(1.0)
    assert (controls.time, controls.playing) == (0.5, True)


def test_without_the_loop_it_stops_at_the_end_and_then_starts_again(controls, act):
    act(moves={LOOP: 1})
    act(5)
    assert (controls.time, controls.playing) == (2, False)
    act(moves={PAUSE: 1})
    assert (controls.time, controls.playing) == (0, True)


def test_scrubbing_and_stepping_hold_the_picture(controls, act):
    act(moves={SCRUB: 25})
    act(1, keys={"right"})
    assert controls.time == pytest.approx(0.52)
    act(1, keys={"space"})
    act(1)
    assert controls.time == pytest.approx(1.52)


def test_a_slider_asks_for_one_episode_once_it_rests(controls, act):
    asked = [act(1), act(0.2, {GAIN: 1.5}), act(0.2, {GAIN: 2}), act(0.2), act(0.2), act(1)]
    assert asked == [False, False, False, False, True, False]
    assert controls.params == {"gain": 100, "bias": 1 / 3}


def test_a_runs_sliders_start_at_its_values_well_inside_its_own_bounds(quick, tmp_path):
    usual = quick.parameters[0]
    bounds = {usual.name: (usual.lower / 1000, usual.lower / 500)}
    run = wb.tune(quick, bounds=bounds, budget=4, out=tmp_path / "run", workers=1, check=False)
    sliders = PlaybackControls(1.0, Replay.of_run(run).sliders).controls[GAIN:]
    for slider, value in zip(sliders, run.best_params.values(), strict=True):
        assert slider.value == pytest.approx(math.log10(value))
        assert slider.lower + 0.99 < slider.value < slider.upper - 0.99
    assert 10 ** sliders[0].upper < usual.lower


@pytest.mark.parametrize(
    ("lower", "upper", "log", "value", "widened"),
    [
        (1, 5, False, 3, (1, 5)),
        (1, 5, False, 5, (1, 5)),
        (1, 5, False, 9, (1, 9)),
        (0, 4, False, 0, (0, 4)),
        (0, 4, False, -1, (-1, 4)),
        (1, 5, True, 5, (0.5, 50)),
        (1, 5, True, 0, (0, 5)),
        (1, 5, True, -1, (-1, 5)),
    ],
)
def test_a_slider_holds_any_value(lower, upper, log, value, widened):
    roomy = with_room(wb.Parameter("x", upper, lower, upper, log=log), value)
    assert (roomy.default, roomy.lower, roomy.upper) == (value, *widened)
    slider = PlaybackControls(1.0, [roomy]).controls[GAIN]
    assert slider.lower <= slider.value <= slider.upper


def test_a_registers_slider_gives_whole_values_in_its_range():
    register = with_room(wb.Parameter("P", 16, 1, 254, log=True, whole=True), 200)
    controls = PlaybackControls(1.0, [register])
    for position in controls.controls[GAIN].value, 1.5:
        controls.update(0.0, [0, 0, 0, 1, position], ())
    assert (register.upper, controls.params) == (254, {"P": 32})
