from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from workbench.tasks.running.simulation import simulate
from workbench.view.browser.analysis import Analyser
from workbench.view.browser.summary import status_of
from workbench.view.render.replay import Replay


@pytest.fixture
def scenario(pendulum):
    return wb.load(pendulum, duration=0.5, rotor_inertia=0, delay=(0, 0.004))


def analysed(scenario, params=None, **plant):
    analyser, params = Analyser(Replay.of(scenario)), scenario.defaults | (params or {})
    plant = replace(analyser.worst_plant(), **plant)
    return analyser.with_episode(analyser.of_loop(params, plant), params, plant)


def test_the_bode_plot_has_the_phase_margin_of_the_table(scenario):
    stability = analysed(scenario, delay=0.002).stability
    falling = slice(None, stability.gain[0].argmax(), -1)
    at_crossover = np.interp(0, stability.gain[0, falling], stability.phase[0, falling])
    assert 180 + at_crossover == pytest.approx(stability.figures["phase_margin_deg"][0], abs=1)


def test_the_warning_comes_where_the_episode_goes_wrong(scenario):
    """With a delay T, kd on an inertia J is unstable from about kd = π·J / 2T."""
    critical = np.pi * 0.26 / (2 * 0.0045)
    below, above = (analysed(scenario, {"kd.hinge": k * critical}, delay=0.004) for k in (0.7, 1.3))
    assert status_of(below).level == "doubt"
    assert status_of(above).headline == "Unstable" and "hinge" in status_of(above).detail
    assert above.clip.episode.metrics["chatter"] > 10 * below.clip.episode.metrics["chatter"]

    prompt = status_of(analysed(scenario, {"kd.hinge": 1.3 * critical}, delay=0.0))
    assert prompt.level == "doubt" and "unstable on another plant" in prompt.detail


def test_a_controller_with_no_margins_is_judged_by_its_episode(lever):
    scenario = wb.load(lever)
    assert status_of(analysed(scenario)).level == "good"
    assert status_of(analysed(scenario, {"kd": 60})).headline == "Perhaps unstable"
    assert status_of(analysed(wb.load(lever, fail_at=0.5))).headline == "The episode ends early"


def test_a_robust_run_starts_on_the_plant_that_scored_it(scenario, tmp_path):
    run = wb.tune(scenario, budget=1, robust=True, out=tmp_path / "run", workers=1, check=False)
    plant = Analyser(Replay.of(run)).worst_plant()
    assert simulate(run.scenario().task, run.best_params, plant).cost == run.best_cost
