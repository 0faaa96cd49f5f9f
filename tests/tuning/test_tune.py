import json

import pytest

import workbench as wb
from workbench.errors import WorkbenchError
from workbench.optimize import METHODS


def tune(scenario, folder, **options):
    return wb.tune(scenario, out=folder, **{"check": False, "workers": 1, "budget": 40} | options)


def test_a_tuning_improves_and_its_best_gives_the_same_cost_again(quick, tmp_path):
    run = tune(quick, tmp_path / "run")
    trials = list(run.trials())
    assert len(trials) == run.evaluations == 40 and trials[0].params == quick.defaults
    assert quick.run(run.best_params).cost == run.best_cost < quick.run().cost / 2
    assert wb.Run(tmp_path / "run").scenario().run(run.best_params).cost == run.best_cost


def test_the_trials_depend_on_the_seed_and_not_on_the_workers(tmp_path):
    puma = wb.load("puma560", duration=0.3)
    one, two, other = (
        list(tune(puma, tmp_path / f"{seed}{workers}", seed=seed, workers=workers).trials())
        for seed, workers in [(1, 1), (1, 2), (2, 2)]
    )
    assert one == two != other
    assert {"finished", "stopped"} <= {trial.outcome.status for trial in one}


def test_a_stopped_trial_could_not_have_been_the_best(pendulum, tmp_path):
    scenario = wb.load(pendulum, duration=0.5)
    run = tune(scenario, tmp_path / "run", budget=80)
    stopped = [trial for trial in run.trials() if trial.outcome.status == "stopped"]
    assert stopped and all(scenario.run(trial.params).cost > run.best_cost for trial in stopped)


@pytest.mark.parametrize("optimizer", METHODS)
def test_every_optimiser_keeps_to_the_bounds_and_the_budget(quick, tmp_path, optimizer):
    trials = list(tune(quick, tmp_path / "run", optimizer=optimizer, budget=25).trials())
    assert len(trials) == 25
    assert all(p.lower <= t.params[p.name] <= p.upper for t in trials for p in quick.parameters)


def test_a_diverged_trial_ranks_last_and_keeps_its_reason(pendulum, tmp_path):
    scenario = wb.load(pendulum, delay=0.02, effort=1e5, duration=0.5)
    run = tune(scenario, tmp_path / "run", optimizer="random")
    failed = [trial.outcome for trial in run.trials() if trial.outcome.status == "failed"]
    assert failed and all(o.score == float("inf") and "diverged at" in o.reason for o in failed)
    assert run.best().outcome.status == "finished"
    for line in (run.path / "trials.jsonl").read_text().splitlines():
        json.loads(line, parse_constant=pytest.fail)


def test_a_parameter_that_is_set_stays_fixed(pendulum, tmp_path):
    run = tune(wb.load(pendulum, duration=0.1, **{"kd.hinge": 30}), tmp_path / "run")
    assert {trial.params["kd.hinge"] for trial in run.trials()} == {30}


def test_it_stops_at_the_target(quick, tmp_path):
    target = quick.run().cost / 2
    *earlier, last = tune(quick, tmp_path / "run", target=target, budget=500).trials()
    assert last.outcome.cost <= target < min(trial.outcome.score for trial in earlier)


def test_requirements_are_met_or_plainly_missed(pendulum, tmp_path):
    step = wb.load(pendulum, step=0.1, duration=0.3)
    free = tune(step, tmp_path / "free", budget=150)
    bound = tune(step, tmp_path / "bound", budget=150, require={"overshoot": "1%"})
    assert step.run(bound.best_params).metrics["overshoot"] <= 0.01
    assert step.run(free.best_params).metrics["overshoot"] > 0.01
    assert bound.requirements_met() == {"overshoot": True}
    hopeless = tune(step, tmp_path / "no", require={"settling time": "1 ms", "peak_effort": 1})
    assert hopeless.requirements_met() == {"settling_time": False, "peak_effort": True}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 0}, "budget"),
        ({"optimizer": "cma"}, "Did you mean 'cma-es'"),
        ({"options": {"sigmas": 1}}, "option 'sigmas'"),
        ({"require": {"rise": 1}}, "Unknown requirement 'rise'"),
        ({"require": {"overshoot": "5 ms"}}, "cannot be in ms"),
        ({"workers": 0}, "workers"),
        ({"seed": -1}, "seed"),
        ({"target": float("nan")}, "target"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(quick, tmp_path, options, message):
    with pytest.raises(WorkbenchError, match=message):
        tune(quick, tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


def test_a_run_is_never_overwritten(quick, tmp_path):
    before = list(tune(quick, tmp_path / "run").trials())
    with pytest.raises(WorkbenchError, match="already holds a run"):
        tune(quick, tmp_path / "run", seed=5)
    assert list(wb.Run(tmp_path / "run").trials()) == before
