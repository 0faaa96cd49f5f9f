import csv
import json
import math

import numpy as np
import pytest

import workbench as wb
from workbench.cli.commands.simulation import compare as command
from workbench.cli.parser import parse
from workbench.runs.storage import to_json
from workbench.tuning.comparison.runner import Entrant, compare, load_problem
from workbench.tuning.comparison.standings import Comparison, Descent, holm, quartiles
from workbench.view.comparison_plot import comparison_figure, plot_comparison


def made_up(histories, target=None, minimum=None, name="toy"):
    """A comparison from, for each optimiser and seed, the lowest cost after each evaluation."""
    runs = {
        label: [Descent.of(np.array(history, float), np.zeros(1)) for history in each]
        for label, each in histories.items()
    }
    first = next(iter(histories.values()))
    return Comparison(name, "cost", minimum, len(first[0]), range(len(first)), runs, target)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def run_command(line):
    return command.main(parse(["compare", *line.split()]))


def test_the_table_by_hand():
    slow = [[9, 9, 6], [9, 9, 7], [9, 9, 8], [9, 9, 9], [9, 9, 5.5]]
    quick = [[1, 1, 1], [9, 2, 2], [9, 9, 3], [9, 9, 4], [9, 9, 5]]
    first, second = made_up({"slow": slow, "quick": quick}, target=3).standings
    assert list(vars(first).values()) == ["quick", 3, 2, 4, 0.6, 2, None]
    # Two of the 252 ways to split ten runs into fives keep them wholly apart.
    assert list(vars(second).values()) == ["slow", 7, 6, 8, 0, None, pytest.approx(2 / 252)]


def test_equal_costs_are_ranked_by_speed_and_show_no_difference():
    late, early = [[9, -1 - 1e-15]] * 6, [[-1, -1]] * 6
    first, second = made_up({"late": late, "early": early}).standings
    assert (first.optimizer, second.p_value) == ("early", 1)


def test_the_default_target_is_near_the_minimum_or_the_best_run():
    runs = {"a": [[-2.0], [5.0]]}
    assert made_up(runs, minimum=-100).target == pytest.approx(-99.99)
    assert made_up(runs).target == pytest.approx(-1.9)


def test_quartiles_are_numpys_and_survive_failed_runs():
    costs = np.random.default_rng(0).normal(size=(10, 4))
    assert quartiles(costs) == pytest.approx(np.quantile(costs, [0.25, 0.5, 0.75], axis=0))
    assert quartiles(np.array([1, 2, 3, math.inf, math.inf])).tolist() == [2, 3, math.inf]


def test_holms_correction_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@pytest.mark.parametrize("workers", [1, 3])
def test_each_run_is_what_minimize_gives_for_its_seed(workers):
    problem, options = load_problem("ackley", dimension=3, shift=0.3), {"population": 7}
    entrants = ["ga", Entrant("pso", options, "small")]
    comparison = compare(problem, entrants, seeds=3, seed=4, budget=95, workers=workers)
    for seed, run in zip([4, 5, 6], comparison.runs["small"], strict=True):
        alone = wb.minimize(
            problem.cost, problem.space, "pso", budget=95, seed=seed, options=options
        )
        assert run.after(np.arange(1, 96)) == pytest.approx(alone.history)


@pytest.fixture(scope="module")
def short_puma():
    return wb.load("puma560", controller="pid", duration=0.02)


def test_a_run_on_a_scenario_is_what_tune_gives(short_puma, tmp_path):
    (run,) = compare(short_puma, ["pso"], seeds=1, seed=2, budget=25).runs["pso"]
    tuned = wb.tune(short_puma, optimizer="pso", budget=25, seed=2, out=tmp_path, check=False)
    assert run.cost == pytest.approx(short_puma.run(tuned.best_params).cost)
    assert run.x == pytest.approx(list(tuned.best_params.values()))


def test_an_error_in_every_trial_is_reported(short_puma, monkeypatch):
    class Broken(type(short_puma.task)):
        def run(self, *_, **__):
            raise ValueError("no such gain")

    task = object.__new__(Broken)
    vars(task).update(vars(short_puma.task))
    monkeypatch.setitem(vars(short_puma), "task", task)
    with pytest.raises(wb.WorkbenchError, match=r"Every trial.*no such gain"):
        compare(short_puma, ["random"], seeds=2, budget=3)


def test_the_plot_shows_the_medians_above_the_minimum():
    comparison = made_up({"a": [[math.inf, 4, 3], [math.inf, 8, 5]]}, minimum=2)
    (axes,) = comparison_figure(comparison).axes
    assert axes.lines[0].get_ydata() == pytest.approx([math.nan, 4, 2], nan_ok=True)
    assert (axes.get_xlabel(), axes.get_ylabel()) == (
        "evaluations",
        "cost above the minimum, lowest so far",
    )


def test_users_text_stays_text(tmp_path):
    comparison = made_up({"=1+1": [[2, 1]], r"_$\bad{$": [[3, 2]]}, name=r"$\bad{$")
    comparison.write_csv(tmp_path)
    plot_comparison(comparison, tmp_path / "curves.svg")
    assert rows(tmp_path / "summary.csv")[0]["optimizer"] == "'=1+1"
    assert r"_$\bad{$" in (tmp_path / "curves.svg").read_text()


def test_the_command_gives_json_that_agrees_with_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "sphere --optimizers random,pso --seeds 5 --budget 300 --option pso.inertia=0.5"
    result = json.loads(to_json(run_command(line)))
    folder = tmp_path / result["out"]
    costs = [float(row["cost"]) for row in rows(folder / "runs.csv") if row["optimizer"] == "pso"]
    assert (result["best"], result["optimizers"][0]["costs"]) == ("pso", costs)
    assert float(rows(folder / "summary.csv")[0]["median"]) == np.median(costs)
    assert float(rows(folder / "curves.csv")[-1]["median"]) == np.median(costs)
    assert (folder / "convergence.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_keeps_earlier_results(tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(wb.WorkbenchError, match="not an empty folder"):
        run_command(f"sphere --optimizers pso --out {tmp_path}")
    assert (tmp_path / "summary.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rastrign --optimizers pso", "Did you mean 'rastrigin'"),
        ("schwefel-2.2 --optimizers pso", "Did you mean 'schwefel-2.2"),
        ("absent.py --optimizers pso", "no file absent.py"),
        ("sphere --optimizers pso,psso", "Unknown optimiser 'psso'"),
        ("sphere --optimizers pso,pso", "named twice"),
        ("sphere --optimizers ,", "at least one optimiser"),
        ("tsp --optimizers ga,pso", "pso cannot solve a permutation problem"),
        ("sphere --optimizers pso --option ga.mutation=1", "not in --optimizers"),
        ("sphere --optimizers pso,ga --option inertia=1", "Unknown ga option 'inertia'"),
        ("sphere --optimizers pso --set dimensions=3", "Did you mean 'dimension'"),
        ("sphere --optimizers pso --seeds 0", "number of seeds"),
        ("sphere --optimizers pso --budget 0", "budget must be"),
        ("sphere --optimizers pso --target nan", "finite number"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing_behind(line, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(wb.WorkbenchError, match=message):
        run_command(line)
    assert not list(tmp_path.iterdir())
