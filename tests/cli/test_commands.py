import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.cli.parser import _COMMANDS, parse
from workbench.locations import SCENARIOS


def test_list_names_everything(cli):
    everything = cli.json("list")
    assert set(everything["scenarios"]) == {"puma560", "snake", "arm5", "nc-table", "quadruped"}
    assert len(everything["optimizers"]) == 15 and "pid" in everything["controllers"]
    assert all(word in cli("list", "snake").out for word in ("amplitude_deg", "mu_along", "delay"))


@pytest.mark.parametrize("command", _COMMANDS)
def test_each_help_has_an_example_that_parses(cli, command):
    example = cli(command, "--help").out.splitlines()[-1]
    assert parse(shlex.split(example)[1:]).command == command


def test_help_imports_nothing_heavy_and_run_nothing_needless():
    def imported(*words):
        command = [sys.executable, "-X", "importtime", "-m", "workbench", *words]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        return {line.rpartition("|")[2].strip() for line in lines.splitlines()}

    assert not imported("--help") & {"numpy", "rich"}
    wb.load("puma560")  # tabulates the fuzzy surface, if this is the first time
    modules = imported("run", "puma560")
    assert "numba" in modules and not modules & {"roboticstoolbox", "skfuzzy", "matplotlib"}


def test_a_script_is_its_own_command_and_prints_only_json(cli):
    command = [sys.executable, SCENARIOS / "puma560.py", "--json"]
    result = subprocess.run(command, capture_output=True, check=True)
    assert json.loads(result.stdout) == cli.json("run", "puma560") and not result.stderr


def test_the_csv_holds_the_trace_at_full_precision(cli):
    cli.json("run", "puma560", "--csv", "trace.csv")
    header = Path("trace.csv").read_text().partition("\n")[0].split(",")
    columns = dict(zip(header, np.loadtxt("trace.csv", delimiter=",", skiprows=1).T, strict=True))
    trace = wb.load("puma560").run().trace
    assert header[0] == "t" and len(header) == 25
    for name in ("q", "qd", "ref", "u"):
        np.testing.assert_array_equal(columns[f"{name}.joint3"], getattr(trace, name)[:, 2])


def test_from_a_tuning_to_its_export_and_back(cli):
    settings = "--set", "controller=pid", "--set", "duration=0.3"
    tuned = cli.json("tune", "puma560", "--budget", 30, "--out", "my run", *settings)
    assert tuned.keys() >= {"scenario", "cost", "metrics", "params", "evaluations", "run"}
    assert {"convergence.png", "tracking.png", "report.html"} <= {
        p.name for p in Path("my run").iterdir()
    }
    cli.json("export", "my run", "--out", "gains.json")
    for params in ("my run", "my run/best.json", "gains.json"):
        assert cli.json("run", "puma560", "--params", params)["cost"] == tuned["cost"]
    more = cli("resume", "my run", "--budget", 40, "--bare").out
    assert "after 40 evaluations" in more and "workbench check 'my run'" in more
    Path("my run/report.html").unlink()
    verdict = cli.json("check", "my run", "--plants", 5)
    assert verdict.keys() >= {"failures", "cost_median", "cost_worst", "chatter_median", "robust"}


def test_a_parameter_file_saved_another_way_is_the_same(cli, pendulum):
    text = '{"KP.Hinge": 2000, "ki.hinge": "1e4",\r\n "kd.hinge": 40}'
    Path("gains é.json").write_bytes(text.encode("utf-16"))
    params = cli.json("run", pendulum, "--params", "gains é.json")["params"]
    assert params == {"kp.hinge": 2000, "ki.hinge": 1e4, "kd.hinge": 40}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"kp.hinge": 1, "ki.hinge": 1}', "No value is given for kd.hinge"),
        ('{"kp.hinge": 1, "ki.hinge": 1, "kd.hinge": 1, "kx": 1}', "Unknown parameter 'kx'"),
        ('{"kp.hinge": NaN, "ki.hinge": 1, "kd.hinge": 1}', "kp.hinge must be a finite number"),
        ('{"kp.hinge": 1, "kp.hinge": 2}', "twice"),
        ('{\n"kp.hinge": 1,5}', "line 2: not JSON"),
    ],
)
def test_a_bad_parameter_file_is_refused(cli, pendulum, text, message):
    Path("gains.json").write_text(text)
    assert message in cli.error("run", pendulum, "--params", "gains.json")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run puma", "Did you mean 'puma560'"),
        ("run absent.urdf", "There is no file"),
        ("run puma560 --set controler=pid", "Did you mean 'controller'"),
        ("run puma560 --set timestep=fast", "finite number"),
        ("run puma560 --set duration=1e9", "2,000,000"),
        ("run puma560 --set delay", "NAME=VALUE"),
        ("tune puma560 --budget 0", "budget"),
        ("tune snake --require overshoot=5%", "no step response"),
        ("check nowhere", "not a run"),
    ],
)
def test_bad_input_exits_with_one_message(cli, words, message):
    error = cli.error(*words.split())
    assert message in error and error.count("\n") == 1 and not any(Path().iterdir())


def test_ctrl_c_prints_the_best_so_far_and_how_to_go_on(cli, pendulum):
    command = [sys.executable, "-m", "workbench", "tune", pendulum, "--budget=99999", "--out=a b"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while process.poll() is None and not Path("a b/best.json").exists():
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate()[1]
    assert process.returncode == 130 and "Traceback" not in errors
    assert "best cost so far" in errors and "workbench resume 'a b'" in errors


def test_new_writes_the_scenario_of_a_urdf_and_overwrites_nothing(cli, pendulum):
    robot = pendulum.rename(pendulum.with_name('it\'s "my" {arm}.urdf'))
    cli.json("new", robot, "--out", "scripts/arm.py")
    assert cli.json("run", "scripts/arm.py")["cost"] == cli.json("run", robot)["cost"]
    assert "exists already" in cli.error("new", robot, "--out", "scripts/arm.py")
