from pathlib import Path

import pytest

import workbench as wb
from workbench.errors import WorkbenchError

EXAMPLE = (Path(__file__).parents[2] / "examples" / "own_controller.py").read_text()


@pytest.fixture
def script(tmp_path):
    def write(old="", new=""):
        assert old in EXAMPLE
        (path := tmp_path / "mine.py").write_text(EXAMPLE.replace(old, new, 1))
        return path

    return write


def test_a_users_controller_and_cost_go_through_every_command(cli, script):
    flags = "--budget", 20, "--workers", 2, "--out", "run", "--set", "duration=0.2", "--bare"
    tuned = cli.json(
        "tune", script("        position, ", "        print(t)\n        position, "), *flags
    )
    metrics = tuned["metrics"]
    assert metrics["rms_error"] + 0.01 * metrics["effort"] == tuned["cost"] < tuned["cost_before"]
    assert metrics["cost.error"] == metrics["rms_error"]
    assert cli.json("check", "run", "--plants", 3)["failures"] == 0
    cli.json("record", "run", "--out", "run.gif", "--size", "96x64")
    cli.json("report", "run", "--no-video")
    assert (
        Path("run.gif").read_bytes()[:3] == b"GIF"
        and "slope" in Path("run/report.html").read_text()
    )


def test_a_controller_cannot_disturb_the_simulation(script):
    plain = wb.load(script()).run().cost
    meddling = "        command = self.limit * np.tanh(surface / self.layer) + feedforward\n"
    meddling += "        q[:] = ref[:] = 0\n        return command\n        return"
    assert wb.load(script("        return self", meddling + " self")).run().cost == plain


def test_an_error_in_every_trial_stops_the_tuning_and_is_shown(cli, script):
    error = cli.error("tune", script("self.slope *", "self.slop *"), "--out", "run")
    assert "no attribute 'slop'" in error and "mine.py, line 20" in error
    assert wb.Run("run").evaluations == 4


def test_a_file_that_the_script_reads_is_watched(script, tmp_path):
    (data := tmp_path / "slope.txt").write_text("20")
    path = script("def cost", f"SLOPE = np.loadtxt({str(data)!r})\ndef cost")
    run = wb.tune(path, budget=2, out=tmp_path / "run", check=False)
    data.write_text("30")
    with pytest.raises(WorkbenchError, match=r"slope\.txt"):
        wb.resume(run.path, budget=4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def build", "def make", "no function `build`"),
        ("def reset", "def restart", "no method `reset`"),
        ("import numpy", "import nunpy", r"nunpy.*mine.py, line 3"),
        ("class SlidingMode:", "class SlidingMode", r"SyntaxError.*line 8"),
        ("20, 2, 200", "20, 200, 2", "lower one first"),
        ("+ feedforward\n", "@ feedforward\n", "must return 6 numbers"),
        ('{"error"', '"cheap" or {"error"', "must return a number"),
    ],
)
def test_a_scripts_mistakes_are_named(script, old, new, message):
    with pytest.raises(WorkbenchError, match=message):
        wb.load(script(old, new)).run()
