"""A result comes from PyBullet, whatever the search ran in."""

import dataclasses

import pytest

import workbench as wb
from workbench.tasks.running.simulation import simulate
from workbench.tuning import objective
from workbench.tuning.confirmation import outcome_at_start
from workbench.verdict.judge import Judge

QUIET = {"check": False, "workers": 1}


def test_both_engines_find_the_same_result_and_report_pybullets_cost(quick, tmp_path):
    compiled, stepped = (
        wb.tune(quick, budget=16, out=tmp_path / engine, engine=engine, **QUIET)
        for engine in ("auto", "pybullet")
    )
    assert compiled.best_params == pytest.approx(stepped.best_params)
    assert compiled.best_cost == quick.run(compiled.best_params).cost
    assert outcome_at_start(compiled).cost == quick.run().cost


def test_a_candidate_on_which_the_engines_agree_is_preferred(quick, tmp_path, monkeypatch):
    honest = wb.tune(quick, budget=30, out=tmp_path / "honest", optimizer="random", **QUIET)

    def lucky(task, params, *arguments, compiled=False, **options):
        episode = simulate(task, params, *arguments, compiled=compiled, **options)
        if compiled and params == last.params:
            return dataclasses.replace(episode, cost=honest.best_cost / 2)
        return episode

    last = max(honest.trials(), key=lambda trial: trial.outcome.cost or 0)
    monkeypatch.setattr(objective, "simulate", lucky)
    with pytest.warns(wb.WorkbenchWarning, match=f"chaotic: trial {last.number} .*both agree"):
        run = wb.tune(quick, budget=30, out=tmp_path / "lucky", optimizer="random", **QUIET)
    assert run.best() == honest.best()


def test_the_pumas_ideal_tuning_says_that_it_is_chaotic(tmp_path):
    puma = wb.load("puma560")
    with pytest.warns(wb.WorkbenchWarning, match="chaotic"):
        run = wb.tune(puma, budget=600, out=tmp_path / "run", **QUIET)
    assert puma.run(run.best_params).cost == run.best_cost < puma.run().cost / 10


def test_a_robust_tuning_keeps_its_start_if_it_finds_nothing_better(quick, tmp_path):
    run = wb.tune(quick, optimizer="grid", budget=2, robust=True, out=tmp_path / "run", **QUIET)
    assert run.plan.start not in [trial.params for trial in run.trials()]
    assert run.best_params == run.plan.start and all(run.requirements_met().values())
    assert run.best_cost == outcome_at_start(run).cost


def test_of_a_few_steps_none_is_skipped_for_the_start(urdf, tmp_path, monkeypatch):
    upper = urdf.link("upper"), urdf.joint("shoulder", "base", "upper")
    lower = urdf.link("lower"), urdf.joint("elbow", "upper", "lower", xyz="1 0 0")
    arm = wb.load(urdf.write(*upper, *lower), duration=0.5)
    first = wb.tune(arm, robust=True, out=tmp_path / "first", **QUIET)
    index = first.whole_index()
    *better, fourth = [index[number].params for number in index.ranked()[:4]]
    assert fourth != first.plan.start

    def broken_rules(judge):
        return {"sensitivity_peak"} if judge._params in better else set()

    monkeypatch.setattr(Judge, "broken_rules", broken_rules)
    assert wb.tune(arm, robust=True, out=tmp_path / "again", **QUIET).best_params == fourth


def test_chasing_a_requirement_out_of_reach_does_not_raise_the_cost(quick, tmp_path):
    options = {"robust": True, "require": {"chatter": 1e-9}, "budget": 60}
    run = wb.tune(quick, out=tmp_path / "run", **options, **QUIET)
    nearest = min(run.trials(), key=lambda trial: trial.outcome.score)
    assert run.best_cost <= outcome_at_start(run).cost < nearest.outcome.cost


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_a_long_program_is_searched_on_its_excerpt_and_scored_whole(tmp_path):
    program = tmp_path / "zigzag.nc"
    moves = [f"G1 X{10 * (k % 2)} Y{k} F6000" for k in range(1, 20)]
    program.write_text("\n".join(["G21 G90", "G0 X0 Y0", *moves]))
    scenario = wb.load("nc-table", gcode=program, excerpt=0.5)
    run = wb.tune(scenario, budget=4, out=tmp_path / "run", **QUIET)
    whole = scenario.run(run.best_params)
    assert run.best_cost == whole.cost and outcome_at_start(run).cost == scenario.run().cost
    searched = list(run.trials())[run.best().number].outcome
    assert searched.metrics["elapsed"] < whole.metrics["elapsed"] / 2
