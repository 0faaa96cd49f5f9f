"""Runs that the releases stored. Each was made by its release, and only its paths were changed.

`asked` is a hardware run with a trial handed out, which asked.json gives as `ask` printed it.
"""

import json
import shutil
from pathlib import Path

import pytest

import workbench as wb
from workbench.export import export
from workbench.runs import run as run_module
from workbench.tuning.check import stored_verdict
from workbench.tuning.hardware import ask, tell
from workbench.view import report

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")

DATA = Path(__file__).parents[1] / "data"
SIMULATED = [f"format-{n}/{k}" for n in (1, 2) for k in ("run", "robust", "walking", "interrupted")]
HARDWARE = ["format-1/hardware", "format-1/asked", "format-2/asked"]


@pytest.fixture
def stored(tmp_path):
    def opened(name):
        shutil.copytree((DATA / name).parent, tmp_path / "robots")
        return wb.Run(tmp_path / "robots" / Path(name).name)

    return opened


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", SIMULATED + HARDWARE)
def test_it_opens_whole_exports_and_reports_without_being_changed(
    stored, name, tmp_path, monkeypatch
):
    run = stored(name)
    before, best = contents(run.path), json.loads((run.path / "best.json").read_text())
    assert (run.best_params, run.best_cost) == (best["params"], best["cost"])
    assert len(list(run.trials())) == run.evaluations == before[run.path / "trials.jsonl"].count(10)
    assert not any("soft_speed_limit" in plant for plant in run.plan.plants + run.plan.corners)
    if check := json.loads(before.get(run.path / "check.json", "null")):
        verdict = run.verdict()
        assert (verdict.robust, verdict.plants) == (check["robust"], check["plants"])
        assert verdict.out_of_date and verdict.keys["cost_worst"] == check["cost_worst"]
        assert "out of date" in export(run) and stored_verdict(run) is None

    assert json.loads(export(run))["params"] == best["params"]
    if "walking" not in name:
        assert repr(best["params"]["kp.hinge"]) in export(run, "c")
        assert repr(best["params"]["kp.hinge"]) in export(run, "ros2-control")
    monkeypatch.setattr(report, "paint", lambda _: {"bode": [], "charts": [], "search": []})
    page = report.write_report(run, out=tmp_path / "report.html", workers=1).read_text()
    assert next(iter(best["params"])) in page and "Robust<" not in page
    assert contents(run.path) == before


@pytest.mark.parametrize("name", SIMULATED)
def test_it_goes_on_from_its_best_under_todays_rules_and_says_so(stored, name, tmp_path):
    run = stored(name)
    log, best, count = (run.path / "trials.jsonl").read_bytes(), run.best(), run.evaluations
    with pytest.warns(wb.WorkbenchWarning, match="earlier release.*today's rules"):
        wb.resume(run, budget=count + 1, workers=1, check=False)
    (tmp_path / "robots" / "pendulum.urdf").unlink()

    run = wb.Run(run.path)
    assert (run.path / "trials.jsonl").read_bytes().startswith(log) and not run.is_out_of_date
    (new,) = list(run.trials())[count:]
    assert new.params == best.params and run.result().confirmed
    (earlier,) = (run.path / "earlier").glob("best.*.json")
    assert json.loads(earlier.read_text())["cost"] == best.outcome.cost
    if "walking" not in name:  # the log replays, and the run has its own robot by now
        assert wb.resume(run, budget=count + 9, workers=1, check=False).evaluations == count + 9


def test_a_robust_run_of_the_first_release_gains_todays_requirements_and_verdict(stored):
    run = wb.resume(stored("format-1/robust"), workers=1)
    assert {"chatter", "growth_rate"} < set(run.requirements_met())
    assert stored_verdict(run).stable is not None
    assert json.loads((run.path / "earlier" / "check.1.json").read_text())["robust"]


def test_raising_the_rules_is_all_that_it_takes_to_renew_a_run(quick, tmp_path, monkeypatch):
    run = wb.tune(quick, budget=5, out=tmp_path / "run", check=False, workers=1)
    monkeypatch.setattr(run_module, "RULES", run_module.RULES + 1)
    with pytest.warns(wb.WorkbenchWarning, match="today's rules"):
        assert wb.resume(run, budget=8, check=False, workers=1).plan.first_trial == 5


@pytest.mark.parametrize("release", ["format-1", "format-2"])
@pytest.mark.parametrize("asks_again", [False, True])
def test_a_trial_that_was_handed_out_is_kept(stored, release, asks_again):
    run, asked = stored(f"{release}/asked"), json.loads((DATA / release / "asked.json").read_text())
    earlier = list(run.trials())
    if asks_again:
        assert ask(run) == (asked["trial"], pytest.approx(asked["params"], rel=1e-9))
    assert tell(run, asked["trial"], 0.5).params == pytest.approx(asked["params"], rel=1e-9)
    while pending := ask(wb.Run(run.path)):
        tell(run, pending[0], 0.5)
    assert run.evaluations == run.plan.budget and list(run.trials())[: len(earlier)] == earlier


def test_a_cost_is_refused_for_parameters_that_cannot_be_known(stored):
    path = stored("format-1/asked").path / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"optimizer": "ga", "options": {}}))
    run = wb.Run(path.parent)
    for _ in range(2):
        with pytest.raises(wb.WorkbenchError, match="`workbench ask` for them again"):
            tell(run, 9, 0.5)
    assert ask(run)[1] == tell(run, 9, 0.5).params


def test_a_run_with_no_copy_of_an_edited_file_says_that_it_uses_that(stored):
    urdf = (path := stored("format-2/run").path).parent / "pendulum.urdf"
    urdf.write_text(urdf.read_text().replace('value="1"', 'value="2"'))
    with pytest.warns(wb.WorkbenchWarning, match="pendulum.urdf has been edited.*uses the edited"):
        assert wb.Run(path).scenario().task.robot.links[1].mass == 2
    with pytest.raises(wb.WorkbenchError, match="Restore the old version"):
        wb.resume(path)
