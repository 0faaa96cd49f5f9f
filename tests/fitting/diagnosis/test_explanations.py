import re
import shlex
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.fitting.logs.log import Log
from workbench.robot.nominal import inverse_dynamics

pytestmark = pytest.mark.filterwarnings("ignore:.*is read as")

DATA = Path(__file__).parents[2] / "data" / "fitting"
ARM = DATA / "arm3.urdf"


def advised(message):
    """The words that a refusal says to add."""
    return shlex.split(re.search(r"Add (.*?) to fit it so", " ".join(message.split()))[1])


def settings(words):
    return dict(word.split("=") for word in words[1::2])


def fitted_in_silence(*arguments, **keywords):
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*is read as")
        return wb.fit(*arguments, **keywords)


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("mount_ceiling.csv", "the mounting differs .* upside down"),
        ("mount_tilt20.csv", "the mounting differs .* tilted by 20°"),
        ("zero_lift_90.csv", "the zero of lift is 90°"),
        ("no_gravity.csv", "leave out gravity"),
    ],
)
def test_the_cause_is_named_and_its_setting_gives_the_true_robot(log, cause):
    with pytest.raises(wb.WorkbenchError, match=cause) as refusal:
        fitted_in_silence(ARM, DATA / log)

    result = fitted_in_silence(ARM, DATA / log, **settings(advised(str(refusal.value))))

    assert result.validation_after < 0.01
    assert result.parameters["mass.l3"].value == pytest.approx(1.5, rel=0.03)
    assert result.parameters["friction.lift"].value == pytest.approx(0.8, rel=0.03)


def test_advice_builds_on_the_settings_given_and_the_file_carries_the_mounting(cli, logs):
    rows = np.loadtxt(DATA / "mount_tilt20.csv", delimiter=",", skiprows=1)
    t, q, effort = rows[:, 0], rows[:, 1:4], rows[:, 4:]
    logs.save(Log("", t, q * [1, 1, -1], effort * [4, 4, -4]), wb.load_robot(ARM), "log.csv")
    command = ["fit", ARM, "log.csv", "--out", "fitted.urdf"]
    command += ["--set", "effort_scale=0.25", "--set", "gravity=0,1,0"]

    message = cli.error(*command)
    result = cli.json(*command, *advised(message))

    assert "elbow counts the other way" in message and result["validation_after"] < 0.01
    still = np.zeros((1, 3))
    holding = inverse_dynamics(wb.load_robot("fitted.urdf"), q[:1], still, still)
    level = np.loadtxt(DATA / "good_log.csv", delimiter=",", skiprows=1, max_rows=1)[4:]
    assert holding[0, 0] == pytest.approx(effort[0, 0] - level[0], rel=0.05)


def rough(robot, rng):
    """A machine whose every link differs from the model's."""
    links = [
        replace(k, mass=k.mass * rng.uniform(0.8, 1.25), com=k.com + rng.normal(0, 0.01, 3))
        for k in robot.links
    ]
    return replace(robot, links=tuple(links))


def test_two_zeros_of_a_puma_are_found_through_noise_and_wrong_masses(logs):
    motion = logs.sines(6, rate=100)
    motion = replace(motion, q=motion.q + np.array([0, 1.5, -1.5, 0.5, 0, 0]))
    log = logs.ideal(rough(wb.load_robot("puma560"), np.random.default_rng(0)), motion, noise=0.3)
    zero = np.radians([0, -35, 90, 0, 0, 0])

    with pytest.raises(wb.WorkbenchError, match="zero of joint2") as refusal:
        wb.fit("puma560", replace(log, q=log.q + zero))

    found = dict(re.findall(r"(\w+):([-.\d]+)", advised(str(refusal.value))[1]))
    expected = {"joint2": zero[1], "joint3": zero[2]}
    assert {k: float(v) for k, v in found.items()} == pytest.approx(expected, abs=0.05)


def test_wrong_masses_and_a_payload_off_centre_raise_no_alarm(arm, logs):
    rng = np.random.default_rng(1)
    machine = rough(wb.load_robot(arm), rng)
    tool = replace(machine.links[-1], mass=0.8, com=rng.normal(0, 0.08, 3))
    log = logs.ideal(replace(machine, links=(*machine.links[:-1], tool)), noise=0.2)
    assert fitted_in_silence(arm, log).validation_after < 0.03


def test_what_other_masses_would_explain_as_well_gets_a_warning(pendulum, logs):
    log = logs.ideal(logs.changed(wb.load_robot(pendulum), damping=0.2))
    with pytest.warns(wb.WorkbenchWarning, match="may be that .* look the same if the zero"):
        wb.fit(pendulum, replace(log, q=log.q + np.pi / 2))


def test_the_clean_log_raises_no_alarm():
    assert fitted_in_silence(ARM, DATA / "good_log.csv").validation_after < 0.003


@pytest.mark.parametrize("columns", [9, 8])
def test_a_finger_with_no_effort_is_left_out(tmp_path, columns):
    lines = (DATA / "gripper_a.csv").read_text().splitlines()
    (tmp_path / "log.csv").write_text("\n".join(",".join(x.split(",")[:columns]) for x in lines))

    with pytest.warns(wb.WorkbenchWarning, match="no effort of finger.* leaves out"):
        result = wb.fit(DATA / "gripper_a.urdf", tmp_path / "log.csv")

    assert result.validation_after < 0.003
    assert result.parameters["friction.finger"].status == "kept"


def test_a_standstill_is_refused_with_no_other_warning():
    with pytest.raises(wb.WorkbenchError, match="no motion to fit"):
        fitted_in_silence(ARM, DATA / "standstill.csv")
