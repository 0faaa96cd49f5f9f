import numpy as np
import pytest

import workbench as wb
from workbench.export import export
from workbench.sim.conditions import Conditions
from workbench.tasks.running import simulation

HERTZ = 8.0


@pytest.fixture
def crane(urdf):
    """A heavy trolley, and a load of 1 kg on a spring that rings at HERTZ."""
    limit = 'lower="-1" upper="1" effort="1e6" velocity="100"'
    spring = (
        f'<dynamics damping="1"/><drive passive="true" stiffness="{(2 * np.pi * HERTZ) ** 2}"/>'
    )
    return urdf.write(
        urdf.link("trolley", 100),
        urdf.link("load", 1),
        urdf.joint("rail", "base", "trolley", "prismatic", axis="1 0 0", limit=limit),
        urdf.joint(
            "spring", "trolley", "load", "prismatic", axis="1 0 0", limit=limit, more=spring
        ),
    )


def ringing(scenario, params, payload):
    trace = scenario.task.run(params, Conditions(payload=payload), compiled=True).trace
    return np.abs(trace.passive_q[300:]).max()


@pytest.mark.parametrize("kind", ["mzv", "ei"])
def test_a_shaper_is_placed_over_the_resonances_range(crane, kind):
    """The payload lowers the frequency by 18 %, which is 10 % each way from the middle."""
    settings = {"step": 0.01, "payload": (0, 0.49), "mass_scale": 1}
    plain, shaped = wb.load(crane, **settings), wb.load(crane, shaper=kind, **settings)
    assert shaped.defaults["shaper_hz"] == pytest.approx(HERTZ / 1.1, rel=0.08)
    left = [
        ringing(shaped, shaped.defaults, payload) / ringing(plain, plain.defaults, payload)
        for payload in (0, 0.21, 0.49)
    ]
    assert max(left) < (0.1 if kind == "mzv" else 0.06)
    assert shaped.run().metrics["residual_vibration"] == pytest.approx(max(left), abs=0.02)


def test_a_tuning_cannot_trade_the_vibration_for_a_smoother_motion(crane, tmp_path):
    scenario = wb.load(crane, shaper="zv", duration=0.3, payload=0, mass_scale=1)
    run = wb.tune(scenario, budget=25, out=tmp_path / "run", check=False, workers=1)
    assert run.requirements_met() == {"residual_vibration": True}
    assert run.best_params["shaper_hz"] == pytest.approx(HERTZ, rel=0.07)
    with pytest.warns(wb.WorkbenchWarning, match="unchecked"):
        assert "replace the reference r(t) by 0.5" in export(run, "c")


def test_the_time_and_the_rounding_of_a_corner_are_those_of_the_closed_form():
    """On an arc at a steady speed, a ZV shaper's point lies in the middle of a chord."""
    shaper = {"shaper_hz": 20, "shaper_damping": 0, "corner_speed": 0.2, "accel_x": 9, "accel_y": 9}
    scenario = wb.load("nc-table", shaper="zv", corner_radius=0.03, **shaper)
    episode = scenario.run()
    assert episode.metrics["shaper_time"] == pytest.approx(0.025)
    sagitta = 0.03 * (1 - np.cos(0.2 * 0.025 / 2 / 0.03))
    assert episode.metrics["corner_rounding"] == pytest.approx(sagitta, rel=0.02)
    (chart,) = [each for each in scenario.task.charts(episode) if each.name == "shaper"]
    assert "adds 25 ms, and rounds the path by up to 0.1 mm" in chart.panels[-1].title


def test_a_long_episode_is_shaped_across_its_parts(pendulum, monkeypatch):
    scenario = wb.load(pendulum, duration=0.5, shaper="ei", shaper_hz=7, feedforward="dynamics")
    whole = scenario.run()
    monkeypatch.setattr(simulation, "_PART", 100)
    np.testing.assert_allclose(scenario.run().trace.q, whole.trace.q, atol=1e-12)


@pytest.mark.parametrize(
    ("source", "kind", "message"),
    [
        (None, "zvd", "Unknown shaper"),
        (None, "zv", "Nothing.*rings"),
        ("snake", "zv", "fixed base"),
    ],
)
def test_a_shaper_that_cannot_serve_is_refused(pendulum, source, kind, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        wb.load(source or pendulum, shaper=kind)
