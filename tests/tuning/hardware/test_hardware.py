import json
import shlex
import sys
from pathlib import Path

import pytest

import workbench as wb

BOUNDS = {"speed": [0.1, 2], "gain": {"lower": 1, "upper": 100, "log": True, "unit": "1/s"}}


@pytest.fixture(autouse=True)
def bounds(tmp_path):
    (tmp_path / "bounds.json").write_text(json.dumps(BOUNDS))


def machine(code):
    Path("my machine.py").write_text(f"import json, sys, time\np = json.load(sys.stdin)\n{code}")
    return shlex.join([sys.executable, "-S", "my machine.py"])


def test_asking_and_telling_equals_a_program(cli):
    cli.json("hardware", "bounds.json", "--out", "hand", "--budget", 20)
    while not (trial := json.loads(cli("ask", "hand").out))["done"]:
        assert trial == cli.json("ask", "hand")
        speed, gain = trial["params"].values()
        assert 0.1 <= speed <= 2 and 1 <= gain <= 100
        answer = ["--failed", "it shook"] if gain > 15 else ["--cost", repr(-speed * gain)]
        cli.json("tell", "hand", "--trial", trial["trial"], *answer)
    program = machine(
        "print('homing')\n"
        "print(json.dumps({'failed': 'it shook'} if p['gain'] > 15 else -p['speed'] * p['gain']))"
    )
    flags = "--out", "auto", "--budget", 20, "--program", program, "--bare"
    result = cli.json("hardware", "bounds.json", *flags)
    trials = list(wb.Run("hand").trials())
    assert trials == list(wb.Run("auto").trials()) and trials[0].params == {
        "speed": 1.05,
        "gain": 10,
    }
    assert result["cost"] < -10.5 and any(t.outcome.reason == "it shook" for t in trials)


def test_a_wrong_tell_changes_nothing(cli):
    cli.json("hardware", "bounds.json", "--out", "run")
    cli.json("tell", "run", "--trial", 0, "--cost", "-1e-3")
    before = {path: path.read_bytes() for path in Path("run").iterdir()}
    for words, message in [
        ("--trial 0 --cost 5", "told already"),
        ("--trial 7 --cost 5", "no trial 7. The pending trial is 1"),
        ("--trial 1 --cost high", "finite number"),
        ("--trial 1 --cost nan", "finite number"),
        ("--trial 1", "either --cost or --failed"),
    ]:
        assert message in cli.error("tell", "run", *words.split())
    assert before == {path: path.read_bytes() for path in Path("run").iterdir()}


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("time.sleep(60)", "took over 0.3 s"),
        ("sys.exit(3)", "status 3"),
        ("print('ok')", "no cost"),
        ("print('[' * 3000)", "no cost"),
    ],
)
def test_a_program_that_keeps_failing_stops_the_run(cli, code, message):
    limit = ["--timeout", 0.3] * ("sleep" in code)
    assert message in cli.error("hardware", "bounds.json", "--program", machine(code), *limit)
    assert wb.Run("runs/hardware-1").evaluations == 4


@pytest.mark.parametrize("printed", [r"50%\r2.5", r"50%\r100%\r2.5\r", r"50%\r\x1b[K2.5"])
def test_a_progress_line_does_not_spoil_the_cost(cli, printed):
    flags = "--program", machine(f"print('{printed}')"), "--budget", 1, "--bare"
    assert cli.json("hardware", "bounds.json", *flags)["cost"] == 2.5


def test_no_shell_sees_the_program(cli):
    program = machine("print(len(sys.argv))") + " ; touch $HOME >out"
    result = cli.json("hardware", "bounds.json", "--program", program, "--budget", 1, "--bare")
    assert result["cost"] == 5 and not Path("out").exists()
    assert "names no program" in cli.error("hardware", "bounds.json", "--program", "./absent")


def test_the_example_starts_from_a_simulated_runs_best(cli):
    model = cli.json("tune", "nc-table", "--budget", 3, "--out", "model", "--bare")
    assert "simulated run" in cli.error("ask", "model")
    program = shlex.join([sys.executable, str(Path(__file__).parents[3] / "examples/machine.py")])
    real = cli.json("hardware", "model", "--program", program, "--budget", 1, "--bare")
    assert real["params"] == model["params"]
    assert real["cost"] != model["cost"] and real["cost"] == pytest.approx(model["cost"], rel=0.3)


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"a": [2, 1]}', "lower one first"), ('{"a": 1}', "LOWER, UPPER"), ("{}", "one parameter")],
)
def test_bad_bounds_are_refused(cli, text, message):
    Path("bounds.json").write_text(text)
    assert message in cli.error("hardware", "bounds.json")
