"""Which trials a machine gets, and which of them wins."""

import json
import shutil
from pathlib import Path

import pytest

import workbench as wb
from workbench.optimize.methods import bayesian
from workbench.tuning.hardware import ask, start_hardware, tell


@pytest.fixture(autouse=True)
def bounds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bounds.json").write_text('{"gain": [0, 10]}')


def told(costs, **more):
    """A run that was told these costs in turn; None is a failure."""
    run = start_hardware("bounds.json", **{"optimizer": "random", "budget": len(costs)} | more)
    for number, cost in enumerate(costs):
        tell(run, number, cost, "it shook" if cost is None else None)
    return run


def repeats(run):
    return [trial.repeats for trial in run.trials() if trial.repeats is not None]


@pytest.mark.parametrize(
    ("flags", "optimizer"),
    [
        ("", "bayesian"),
        ("--budget 101", "cma-es"),
        ("--option sigma=0.1", "cma-es"),
        ("--budget 500 --option step=0.1", "bayesian"),
        ("--optimizer pso --option population=4", "pso"),
    ],
)
def test_the_default_optimiser_suits_the_budget_and_the_options(cli, flags, optimizer):
    run = cli.json("hardware", "bounds.json", *flags.split())["run"]
    assert wb.Run(run).plan.optimizer == optimizer


def test_a_lucky_measurement_does_not_win():
    run = told([9, 0.1, 5, 8, 9, 9, 9, 7, 5.2, 5.1], repeats=3)
    trials = list(run.trials())
    assert repeats(run) == [1, 2, 2] and trials[7].params == trials[1].params
    assert run.best_params == trials[2].params and run.best_cost == 5.1
    (run.path / "best.json").unlink()
    assert run.best_cost == 5.1


def test_nor_does_one_that_there_was_no_trial_left_to_repeat():
    assert told([3, 3.1, 9, 9, 3.3], repeats=1).best_cost == 3.3


def test_gains_that_fail_when_repeated_are_dropped():
    run = told([1, 2, 3, None, 2.1, 2.2], repeats=3)
    assert repeats(run) == [0, 1, 1] and run.best_cost == 2.1


def test_a_target_must_be_met_twice():
    run = told([5, 0.5, 4, 0.9, 0.8], budget=30, target=1)
    assert repeats(run) == [1, 3] and ask(run) is None and run.best_cost == 0.9
    assert ask(told([5, 0.5], budget=30, target=1, repeats=0)) is None


def test_an_optimiser_that_returns_to_failed_gains_does_not_get_them_sent():
    run = start_hardware("bounds.json", optimizer="ga", options={"population": 4}, budget=30)
    while pending := ask(run):
        number = pending[0]
        tell(run, number, *((None, "it shook") if number else (1, None)))
    failed = [trial.params["gain"] for trial in run.trials() if trial.outcome.cost is None]
    assert len(set(failed)) == len(failed) and any(trial.withheld for trial in run.trials())


def test_an_upgrade_changes_neither_the_log_nor_the_trial_that_was_asked_for(monkeypatch):
    run = told([5, 4, 6], optimizer="bayesian", budget=10)
    logged, asked = list(run.trials()), ask(run)
    monkeypatch.setattr(bayesian, "_DRAWS", 1)
    assert ask(run) == asked
    shutil.copytree(run.path, "unasked", ignore=shutil.ignore_patterns("pending.json"))
    assert ask(wb.Run("unasked")) != asked
    assert tell(run, 3, 2).params == asked[1]
    assert ask(run)[0] == 4 and list(run.trials())[:3] == logged


def test_the_report_lists_every_trial_in_order(cli):
    run = told([3, None, 2, 2.5], repeats=1, budget=5)
    ask(run)
    pending = run.path / "pending.json"
    pending.write_text(json.dumps(json.loads(pending.read_text()) | {"begun": True}))
    assert "1 failed and 1 aborted" in cli("resume", run.path).out
    rows = (run.path / "report.html").read_text().partition('id="trials"')[2].split("<tr")[2:]
    words = ["finished", "it shook", "finished", "finished", "aborted"]
    assert all(word in row for word, row in zip(words, rows, strict=True))
    assert "Repeats trial 2" in rows[4]
