"""Whose limit is whose, how a user changes one, and what a fragile verdict advises."""

import warnings

import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.verdict.faults import Cure, Fault, reasons_for
from workbench.verdict.limits import limits_for
from workbench.verdict.plants import Plants
from workbench.verdict.requirements import requirements_for

FEW = "--plants", 1, "--workers", 1
SOUND = "--set", "kp.hinge=150", "--set", "ki.hinge=600", "--set", "kd.hinge=10"
DIRECT = "--set", "rotor_inertia=0", "--set", "duration=0.3"


@pytest.fixture
def turn_and_slide(urdf):
    limit = 'lower="-0.3" upper="0.3" effort="200" velocity="2"'
    parts = [
        *(urdf.link(name, com="0.1 0 0") for name in "abc"),
        urdf.joint("j1", "base", "a"),
        urdf.joint("j2", "a", "b", xyz="0.3 0 0"),
        urdf.joint("j3", "b", "c", "prismatic", axis="1 0 0", limit=limit),
    ]
    return urdf.write(*parts)


def test_a_joint_with_no_integral_or_one_that_slides_changes_only_its_own_limit(turn_and_slide):
    scenario = wb.load(turn_and_slide, duration=0.2)
    limits = limits_for(scenario.task, scenario.defaults | {"ki.j2": 0}, Conditions())
    assert limits.of_joints["rest_error"] == pytest.approx([0.005, 0.05, 0.0005])
    assert limits.of_joints["vibration"] == pytest.approx([0.01, 0.01, 0.001])


def test_a_robust_tuning_holds_each_joint_to_its_own_limit(turn_and_slide, tmp_path):
    scenario = wb.load(turn_and_slide, duration=0.2, rotor_inertia=0.05, **{"ki.j2": 0})
    run = wb.tune(scenario, robust=True, budget=1, check=False, out=tmp_path / "run", workers=1)
    limits = [run.plan.requirements[f"rest_error{each}"] for each in (".j1", "", ".j3")]
    assert limits == pytest.approx([0.002, 0.045, 0.0002], rel=0.06)
    assert "rest_error.j3" in run.requirements_met()
    judged = limits_for(scenario.task, run.best_params, Conditions(), run.plan.requirements)
    assert judged.of_joints["rest_error"] == pytest.approx([0.005, 0.05, 0.0005])
    assert not judged.changed


def test_a_check_tightens_a_limit_says_so_and_is_strict_if_asked(cli, pendulum):
    words = "check", pendulum, *SOUND, *DIRECT, *FEW
    assert cli(*words, "--strict").code == 0
    tighter = "--require", "sensitivity_peak=1.1", "--require", "phase_margin_deg>=80"
    verdict = cli.json(*words, *tighter)
    assert not verdict["robust"] and len(verdict["reasons"]) == 2
    assert "peak above 1.1" in verdict["reasons"][0] and "below 80" in verdict["reasons"][1]
    assert any("sensitivity_peak ≤ 1.1" in line for line in verdict["assumptions"])
    strict = cli(*words, "--require", "rest_error.hinge=1e-9", "--strict", "--json")
    assert strict.code == 1 and "rest_error may be 1e-09" in strict.out


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("bandwidth_hz=10", 'write --require "bandwidth_hz>=10"'),
        ("sensitivity_peak>=2", "takes an upper limit"),
        ("rest_error.elbow=0.1", "Unknown driven joint 'elbow'"),
        ("ise=1", "no limit on ise"),
    ],
)
def test_a_limit_that_a_check_cannot_take_is_refused(cli, pendulum, limit, words):
    assert words in cli.error("check", pendulum, *DIRECT, *FEW, "--require", limit)


def test_a_bare_limit_where_more_is_better_stays_an_upper_one_with_a_warning(quick):
    with pytest.warns(wb.WorkbenchWarning, match='at most 10.*"bandwidth_hz>=10"'):
        assert requirements_for(quick.task, [("bandwidth_hz", 10)]).upper == {"bandwidth_hz": 10}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert requirements_for(quick.task, [("bandwidth_hz", "<=10")]).upper
        assert requirements_for(quick.task, [("bandwidth_hz", ">=10")]).lower


@pytest.mark.parametrize("tuned_robustly", [False, True])
def test_a_joint_is_never_told_to_go_both_ways_nor_a_tuning_to_be_what_it_is(
    turn_and_slide, tuned_robustly
):
    scenario = wb.load(turn_and_slide, duration=0.2)
    faults = [
        Fault("oscillates", "j1", "it shakes", Cure.LOWER),
        Fault("oscillates", "j2", "it shakes", Cure.LOWER),
        Fault("lags", "j1", "it lags", Cure.STIFFEN),
        Fault("lags", "j3", "it lags", Cure.STIFFEN),
        Fault("fails", None, "it fails", Cure.RETUNE),
    ]
    cases = [(fault, Conditions()) for fault in faults]
    shakes, lags, fails = reasons_for(cases, scenario.task, Plants.of(scenario), tuned_robustly)
    assert "lower the gains of j2," in shakes and "integral gain of j3," in lags
    assert all("no one change of gain suits j1" in reason for reason in (shakes, lags))
    assert all(("--robust" in each) != tuned_robustly for each in (shakes, lags, fails))
