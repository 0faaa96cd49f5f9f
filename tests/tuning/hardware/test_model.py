"""A pendulum with a delay of up to 4 ms, tuned as if it had none."""

import shutil

import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.tuning.hardware import ask, start_hardware, tell

INERTIA, STEP, DELAY = 0.26, 0.001, 4  # kg·m², s and steps

pytestmark = pytest.mark.filterwarnings("ignore:The run's best parameters are not sent")


@pytest.fixture
def simulated(pendulum, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = wb.load(pendulum, duration=0.3, delay=(0, DELAY * STEP))
    return wb.tune(scenario, budget=80, out="simulated", workers=1, check=False)


def is_stable(params):
    """By the roots of a delayed PID loop about a plain inertia."""
    kp, ki, kd = (params[f"{gain}.hinge"] for gain in ("kp", "ki", "kd"))
    z = np.polynomial.Polynomial([0, 1])
    law = kp * STEP**2 * z * (z - 1) + ki * STEP**3 * z**2 + kd * STEP * (z - 1) ** 2
    return np.abs((INERTIA * (z - 1) ** 3 * z**DELAY + law).roots()).max() < 1


def on_a_slow_machine(simulated, **more):
    task, run = simulated.scenario().task, start_hardware(simulated.path, **more)
    while pending := ask(run):
        episode = task.run(pending[1], Conditions(delay=0.003), compiled=True)
        tell(run, pending[0], None if episode.failure else episode.cost, episode.failure)
    return list(run.trials())


def test_an_unstable_result_is_not_sent_unless_the_user_insists(simulated):
    assert not is_stable(simulated.best_params)
    with pytest.warns(wb.WorkbenchWarning, match="not sent to the machine.*unstable"):
        assert is_stable(ask(start_hardware(simulated.path))[1])
    assert ask(start_hardware(simulated.path, stability_check=False))[1] == simulated.best_params


def test_whatever_the_optimiser_only_stable_candidates_are_sent(simulated):
    trials = on_a_slow_machine(simulated, optimizer="random", budget=4)
    assert all(is_stable(trial.params) for trial in trials)
    assert sum(trial.withheld for trial in trials) > 3


def test_the_model_leads_the_search_downhill(simulated):
    guided, blind = (on_a_slow_machine(simulated, budget=3, prior=use) for use in (True, False))
    assert all(is_stable(trial.params) for trial in guided + blind)
    assert guided[0].params == blind[0].params and guided[1].params != blind[1].params
    assert max(trial.outcome.cost for trial in guided[1:]) < guided[0].outcome.cost


def test_the_model_outlives_the_simulated_run_and_its_robot(cli, simulated, pendulum):
    cli.json("hardware", "simulated", "--out", "first", "--optimizer", "cma-es")
    shutil.rmtree("simulated")
    cli.json("tell", "first", "--trial", 0, "--cost", 1)
    assert is_stable(cli.json("ask", "first")["params"])
    cli.json("hardware", "first", "--out", "second")
    pendulum.unlink()
    assert is_stable(cli.json("ask", "second")["params"])
    cli.json("tell", "second", "--trial", 0, "--cost", 1)
    for run in ("first", "second"):
        shutil.rmtree(f"{run}/model/inputs")
    assert "--no-stability-check" in cli.error("ask", "second")
    cli.json("hardware", "first", "--out", "third", "--no-prior", "--no-stability-check")
    assert cli.json("ask", "third")["trial"] == 0
