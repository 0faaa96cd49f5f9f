import pytest

import workbench as wb
from workbench.errors import WorkbenchWarning
from workbench.sim.conditions import Conditions
from workbench.tuning.objective import Objective
from workbench.verdict.plants import Plants
from workbench.verdict.requirements import Requirements


def test_tuning_plants_hold_the_corners_and_unseen_ones_are_others():
    puma = Plants.of(wb.load("puma560"))
    seen = [(p.payload, p.mass_scale, p.friction_scale, p.delay) for p in puma.for_tuning()]
    assert {(2.5, 1.2, 1.3, 0.004), (0, 0.8, 0.7, 0.004)} <= set(seen)
    unseen = puma.drawn(50, seed=1)
    assert unseen == puma.drawn(50, seed=1) != puma.drawn(50, seed=2)
    assert all(
        0 < p.delay < 0.004 and 0 < p.payload < 2.5 and p.encoder_step == 1e-4 for p in unseen
    )


def test_ideal_gains_are_fragile_and_robust_ones_are_not(pendulum, tmp_path):
    scenario = wb.load(
        pendulum, duration=0.6, delay="0:0.006", encoder_step="0:1e-4", rotor_inertia=0
    )
    with pytest.warns(WorkbenchWarning, match="fragile.*--robust"):
        ideal = wb.tune(scenario, budget=100, out=tmp_path / "ideal")
    robust = wb.tune(scenario, budget=100, out=tmp_path / "robust", robust=True)
    fragile, sound = (wb.check(run, plants=20, seed=3) for run in (ideal, robust))
    assert not fragile.robust and fragile.hurts_most == "delay" and fragile.stable is False
    assert sound.robust and sound.failures == 0 and sound.cost_worst < fragile.cost_worst
    assert (fragile.delay_margin or 0) < 0.003 < sound.delay_margin and sound.gain_margin > 1
    assert sound == wb.check(robust, plants=20, seed=3, workers=1)
    costs = [
        scenario.task.run(robust.best_params, p).cost for p in Plants.of(scenario).drawn(20, 3)
    ]
    assert sound.costs == costs and sound.cost_worst == max(costs)


@pytest.mark.parametrize(("mode", "combine"), [("worst", max), ("mean", lambda c: sum(c) / 5)])
def test_a_robust_cost_is_the_worst_or_the_mean(quick, tmp_path, mode, combine):
    run = wb.tune(quick, budget=12, out=tmp_path / "run", robust=mode, check=False)
    costs = [
        run.scenario().task.run(run.best_params, Conditions(**p)).cost for p in run.plan.plants
    ]
    assert len(set(costs)) == 5 and run.best_cost == pytest.approx(combine(costs))


def test_a_missed_requirement_spares_the_other_plants_only_past_the_cutoff(quick):
    plants = tuple(Plants.of(quick).for_tuning())
    strict, easy = (Objective(plants, Requirements({"peak_effort": limit})) for limit in (1e-6, 1))
    whole = strict.evaluate(quick.task, quick.defaults)
    cut = strict.evaluate(quick.task, quick.defaults, cutoff=1e6)
    assert (whole.status, cut.status) == ("finished", "stopped") and 1e6 < cut.score <= whole.score
    assert strict.evaluate(quick.task, quick.defaults, cutoff=whole.score) == whole
    assert easy.evaluate(quick.task, quick.defaults, cutoff=1e6).status == "finished"


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("puma560", {}),
        ("snake", {"duration": 4}),
        ("nc-table", {"width": 0.04}),
        ("arm5", {"timestep": 0.004}),
    ],
)
def test_each_robot_tunes_robustly_and_repeats(tmp_path, name, settings):
    scenario = wb.load(name, **settings)
    first, second = (
        wb.tune(scenario, budget=2, out=tmp_path / folder, robust=True, check=False)
        for folder in "ab"
    )
    assert list(first.trials()) == list(second.trials())
    assert first.best_cost != scenario.run(first.best_params).cost


@pytest.mark.parametrize(
    ("source", "settings", "is_advised"),
    [("nc-table", {}, False), ("snake", {"duration": 4, "friction_scale": (0.01, 1)}, True)],
)
def test_robust_is_advised_unless_no_parameter_can_change_the_margins(
    source, settings, is_advised, tmp_path
):
    with pytest.warns(wb.WorkbenchWarning, match="fragile") as caught:
        wb.tune(wb.load(source, **settings), budget=1, out=tmp_path, workers=1)
    assert str(caught[-1].message).endswith("Tune again with --robust.") == is_advised
