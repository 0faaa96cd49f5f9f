"""A run's result and verdict are replaced only by better ones."""

import dataclasses
import json
import multiprocessing
import random
import time

import pytest

import workbench as wb
from workbench.export import export
from workbench.runs import log
from workbench.tuning import tune
from workbench.tuning.check import SHORT_CHECK, store_verdict, stored_verdict

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")

FORK = multiprocessing.get_context("fork")
FULL = SHORT_CHECK + 1


def contents(run):
    return [(run.path / name).read_bytes() for name in ("best.json", "check.json")]


@pytest.fixture
def run(quick, tmp_path):
    run = wb.tune(quick, budget=2, out=tmp_path / "run", check=False, workers=1)
    wb.check(run, plants=FULL, workers=1)
    return run


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("stage", ["confirm", "closing_check"])
def test_an_interrupted_resume_leaves_the_result_and_its_verdict(run, monkeypatch, stage):
    before, cost = contents(run), run.best_cost
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(tune, stage, interrupt)
        wb.resume(run, budget=30, workers=1)
    assert contents(run) == before and min(t.outcome.score for t in run.trials()) < cost
    assert wb.resume(run, workers=1, check=False).best_cost < cost and run.verdict() is None


def test_the_leader_of_an_interrupted_tuning_is_exported_as_unconfirmed(
    quick, tmp_path, monkeypatch
):
    monkeypatch.setattr(tune, "confirm", interrupt)
    with pytest.raises(KeyboardInterrupt):
        wb.tune(quick, budget=2, out=tmp_path / "run", workers=1)
    assert "not confirmed" in json.loads(export(wb.Run(tmp_path / "run")))["warning"]


def test_a_fuller_verdict_is_never_replaced_by_a_shorter_one(run):
    before = contents(run)
    wb.resume(run, workers=1)
    with pytest.warns(wb.WorkbenchWarning, match="keeps its fuller verdict"):
        assert wb.check(run, plants=2, workers=1).plants == 2
    assert contents(run) == before
    wb.check(run, plants=FULL, seed=1, workers=1)
    assert run.verdict().keys["seed"] == 1


def test_a_fault_that_a_shorter_one_finds_is_added_to_it(run):
    path = run.path / "check.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"robust": True, "reasons": []}))
    shorter = dataclasses.replace(stored_verdict(run), plants=1, robust=False, reasons=["it fell"])
    store_verdict(run, shorter, run.best().number)
    assert (run.verdict().plants, run.verdict().robust) == (FULL, False)
    assert "fragile: it fell" in export(run)


def test_one_that_is_out_of_date_is_made_again_at_its_size(run):
    path = run.path / "check.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"rules": 2}))
    verdict = wb.resume(run, workers=1).verdict()
    assert (verdict.plants, verdict.thorough, verdict.out_of_date) == (FULL, True, False)


def test_kills_at_random_moments_leave_the_last_confirmed_result_whole(quick, tmp_path):
    folder, rng, options = tmp_path / "run", random.Random(0), {"workers": 1}

    def opened():
        return wb.Run(folder, _scenario=quick)

    def killed(command, within):
        (process := FORK.Process(target=command)).start()
        process.join(rng.uniform(0, within))
        process.kill()
        process.join()
        return process.exitcode != 0

    began = time.monotonic()
    wb.tune(quick, budget=12, out=tmp_path / "timed", **options)
    took, kills, last = time.monotonic() - began, 0, None
    commands = [
        lambda: wb.resume(opened(), budget=opened().evaluations + 12, **options),
        lambda: wb.check(opened(), plants=FULL, **options),
    ]
    while not (folder / "run.json").exists():
        kills += killed(lambda: wb.tune(quick, budget=12, out=folder, **options), took)
    last = wb.resume(opened(), **options).result()
    for command in commands * 4:
        plants = getattr(opened().verdict(), "plants", 0)
        kills += killed(command, 1.2 * took)
        run = wb.Run(folder)
        result = run.result()
        assert result.confirmed and result.trial.outcome.cost <= last.trial.outcome.cost
        assert quick.run(run.best_params).cost == run.best_cost
        assert result != last or getattr(run.verdict(), "plants", 0) >= plants
        last = result
    assert kills >= 3
    wb.resume(folder, **options)
    assert not list(folder.rglob(".*unfinished*"))


def test_finishing_a_run_reads_each_line_of_its_log_once(quick, tmp_path, cli, monkeypatch):
    run = wb.tune(quick, budget=100, out=tmp_path / "run", check=False, workers=1)
    read, trial_from = [], log.trial_from
    monkeypatch.setattr(log, "trial_from", lambda record: read.append(0) or trial_from(record))
    cli.json("resume", run.path, "--workers", 1)
    assert 100 <= len(read) < 120  # a few leaders are looked up again


def test_a_run_describes_itself(run):
    assert repr(run) == (
        f"<Run {run.path}: pendulum, 2 of 2 trials, best {run.plan.cost_label} "
        f"{run.best_cost:.4g}, {run.verdict()}>"
    )
    assert repr(run.verdict()).endswith(f" on {FULL} unseen plants")
