from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.tuning.objective import search_objective_of
from workbench.tuning.planning import plan_tuning
from workbench.tuning.sqp.coordinates import Coordinates
from workbench.tuning.sqp.gradients import LoopsAt
from workbench.verdict.linear.linear_loop import COARSE
from workbench.verdict.linear.quick_margins import loop_of

TWO = Path(__file__).parents[1] / "data" / "verdict" / "two.urdf"
pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


@pytest.fixture(scope="module")
def arm():
    return wb.load(TWO, duration=0.5, rotor_inertia=0.05)


def tuned(scenario, out, **keywords):
    return wb.tune(scenario, robust=True, out=out, **{"check": False, "workers": 1} | keywords)


@pytest.mark.parametrize(
    "settings",
    [{}, {"controller": "cascade"}, {"controller": "fuzzy"}, {"filter": "lowpass,notch"}],
)
def test_the_peaks_gradients_are_those_of_differences(settings):
    scenario = wb.load(TWO, duration=0.1, rotor_inertia=0.05, **settings)
    plan = plan_tuning(scenario, None, None, 0, robust=True)
    corners = search_objective_of(plan).corners
    loop = loop_of(scenario.task, corners.light, corners, COARSE)
    coordinates = Coordinates(plan.parameters, {}, ["j1", "j2"])
    point = coordinates.of([each.default for each in plan.parameters])
    direction = 1e-5 * np.random.default_rng(0).normal(size=len(point))

    def sizes(point):
        return np.log(np.abs([m.sensitivity() for m in loop.models(coordinates.params(point))]))

    excess, gradients, _ = LoopsAt([loop], coordinates, point).peaks(1.5)
    changes = (sizes(point + direction) - sizes(point - direction)) / 2
    top = excess.argmax()
    assert excess[top] + np.log(1.5) == pytest.approx(sizes(point).max(), abs=0.01)
    assert gradients[top] @ direction == pytest.approx(changes.flat[sizes(point).argmax()], 0.02)


def test_it_is_the_robust_default_ends_by_itself_and_beats_cma_es(arm, tmp_path):
    ours = tuned(arm, tmp_path / "ours")
    assert ours.plan.optimizer == "sqp" and ours.evaluations < 120
    assert all(ours.requirements_met().values())
    theirs = tuned(arm, tmp_path / "theirs", optimizer="cma-es", budget=2 * ours.evaluations)
    assert ours.best_cost < theirs.best_cost
    more = ours.evaluations + 10
    assert wb.resume(ours, budget=more, check=False, workers=1).evaluations == more


def test_it_honours_requirements_and_bounds(arm, tmp_path):
    require = {"overshoot": 0.1, "phase_margin_deg": ">=50"}
    run = tuned(arm, tmp_path / "run", require=require, bounds={"kp.j2": (20, 60)})
    assert all(run.requirements_met().values())
    assert all(20 <= trial.params["kp.j2"] <= 60 for trial in run.trials())
    assert run.plan.optimizer == "sqp"


def test_its_trials_depend_on_the_seed_but_not_on_workers_or_a_pause(arm, tmp_path):
    def trials(run):
        return [trial.params for trial in run.trials()]

    whole = tuned(arm, tmp_path / "whole", budget=20)
    paused = tuned(arm, tmp_path / "paused", budget=9, workers=2)
    assert trials(wb.resume(paused, budget=20, check=False, workers=2)) == trials(whole)
    assert trials(tuned(arm, tmp_path / "other", budget=5, seed=1)) != trials(whole)[:5]


def test_cma_es_takes_over_where_it_stalls_and_the_command_says_so(cli):
    words = "tune", TWO, "--robust", "--set", "duration=0.2", "--set", "rotor_inertia=0.05"
    result = cli(*words, "--require", "ise=1e-30", "--budget", 130, "--bare", "--out", "run")
    assert "meet the requirements, so CMA-ES goes on" in " ".join(result.out.split())
    assert wb.Run("run").evaluations == 130


def test_where_it_does_not_apply_cma_es_searches(arm, quick):
    assert plan_tuning(arm, None, 9, 0).optimizer == "cma-es"
    assert plan_tuning(arm, None, 9, 0, {"population": 8}, robust=True).optimizer == "cma-es"
    with pytest.warns(wb.WorkbenchWarning, match="not a sum of the joints' own errors"):
        assert plan_tuning(wb.load("nc-table"), "sqp", 9, 0).optimizer == "cma-es"
    with pytest.warns(wb.WorkbenchWarning, match="CMA-ES takes over"):
        assert wb.minimize(sum, [(0, 1)] * 2, optimizer="sqp", budget=60).cost < 0.2


def test_a_robust_nc_table_tunes_its_cascade_and_a_plain_one_does_not(cli):
    small = "--set", "width=0.04", "--set", "height=0.04", "--budget", 2, "--bare"
    plain = cli.json("tune", "nc-table", *small)["params"]
    assert list(plain) == ["corner_speed", "accel_x", "accel_y", "feedforward_shift"]
    robust = cli.json("tune", "nc-table", "--robust", *small)
    assert {*plain, "position_gain.x", "velocity_gain.y"} < robust["params"].keys()
    assert robust["requirements"]["sensitivity_peak"]
    assert cli.json("run", "nc-table", "--params", robust["run"])["params"] == robust["params"]
    table = wb.load("nc-table", width=0.04, height=0.04)
    assert (
        table.run(robust["params"]).cost
        == wb.Run(robust["run"]).scenario().run(robust["params"]).cost
    )
