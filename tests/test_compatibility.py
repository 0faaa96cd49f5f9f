"""The public surface of each release must still be there. Additions pass, and removals fail.

Run as a script, this prints the surface of the workbench that it imports. A release stores that
in data/released/.
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import pytest

import workbench as wb

DATA = Path(__file__).parent / "data"
PENDULUM = DATA / "format-1" / "pendulum.urdf"
BRIEF = "--set", "duration=0.1"
JOURNEY = {
    "list": ["list"],
    "list SCENARIO": ["list", PENDULUM],
    "run": ["run", PENDULUM, *BRIEF],
    "tune": ["tune", PENDULUM, *BRIEF, "--budget", 2, "--robust", "--out", "run", "--bare"],
    "resume": ["resume", "run", "--bare"],
    "check": ["check", "run", "--plants", 1],
    "export": ["export", "run"],
    "report": ["report", "run", "--no-video"],
    "record": ["record", "run", "--out", "a.gif", "--size", "64x64", "--fps", 1],
    "compare": ["compare", "sphere", "--optimizers", "random", "--seeds", 1, "--budget", 5],
    "new": ["new", PENDULUM, "--out", "script.py"],
    "excite": ["excite", PENDULUM, "--out", "motion.csv", "--budget", 4, "--set", "duration=3"],
    "run --csv": ["run", PENDULUM, "--set", "trajectory=motion.csv", "--csv", "log.csv"],
    "run --log": ["run", PENDULUM, "--set", "trajectory=motion.csv", "--log", "log.csv"],
    "fit": ["fit", PENDULUM, "log.csv", "--out", "fitted.urdf"],
    "hardware": ["hardware", "run", "--out", "machine", "--optimizer", "random"],
    "ask": ["ask", "machine"],
    "tell": ["tell", "machine", "--trial", 0, "--cost", 1],
}
SCENARIOS = {"puma560": {}, "snake": {}, "arm5": {}, "nc-table": {}, "quadruped": {"duration": 4}}


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit) as ending:
        wb.main([str(word) for word in words])
    assert not ending.value.code, words
    return out.getvalue()


def arguments(name, function):
    """Each keyword, each position, and each argument that may be left out."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_"):
            continue
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{name}({each.name}=)"
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name}({each.name} at {place})"
        if each.default is not each.empty:
            yield f"{name}({each.name} optional)"


def required(function):
    parameters = inspect.signature(function).parameters.values()
    varying = inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL
    return sum(each.default is each.empty and each.kind not in varying for each in parameters)


def names():
    for name in wb.__all__:
        value = getattr(wb, name)
        yield f"wb.{name}"
        if not (isinstance(value, type) and issubclass(value, Exception)):
            yield from arguments(f"wb.{name}", value)
            yield from (f"wb.{name} takes {n} arguments" for n in range(required(value), 6))


def attributes():
    """Of the objects that the manual describes."""
    run = wb.Run("run")
    scenario, trial = run.scenario(), next(run.trials())
    episode, verdict = scenario.run(), wb.check(run, plants=1)
    described = {
        "run": (run, "path best_params best_cost evaluations scenario requirements_met trials"),
        "scenario": (scenario, "parameters defaults settings run"),
        "episode": (episode, "cost metrics params failure trace"),
        "trace": (episode.trace, "t dt joints q qd ref error u write_csv"),
        "trial": (trial, "number params outcome"),
        "outcome": (trial.outcome, "status cost metrics reason"),
        "setup": (
            scenario.task.setup(scenario.conditions),
            "joints dt effort_limit damping inertia lag each_joint",
        ),
        "verdict": (verdict, " ".join(vars(verdict))),
        "Trajectory": (wb.Trajectory, "times through"),
        "minimum": (wb.minimize(sum, [(0, 1)], budget=2), "x cost evaluations history"),
    }
    for name, (value, wanted) in described.items():
        yield from (f"{name}.{each}" for each in wanted.split() if hasattr(value, each))


def flags():
    for command in re.findall(r"^    (\w+) ", printed("--help"), re.MULTILINE):
        yield f"workbench {command}"
        for flag in re.findall(r"^  (--[\w-]+)", printed(command, "--help"), re.MULTILINE):
            yield f"workbench {command} {flag}"


def keys(prefix, value, depth=3):
    """Those of nested objects too, such as metrics, settings and each optimiser's options."""
    if isinstance(value, list):
        for each in value:
            is_name = isinstance(each, str) and prefix.endswith("functions")
            yield from [f"{prefix}.{each}"] if is_name else keys(prefix, each, depth)
    if isinstance(value, dict) and depth >= 0:
        for key, each in value.items():
            yield f"{prefix}.{key}"
            yield from keys(f"{prefix}.{key}", each, depth - 1)


def json_keys():
    for name, words in JOURNEY.items():
        yield from keys(f"{name} --json ", json.loads(printed(*words, "--json")))
    for name, settings in SCENARIOS.items():
        scenario = wb.load(name, **settings)
        yield from keys(f"{name} setting ", scenario.settings)
        yield from keys(f"{name} parameter ", scenario.defaults)
        yield from keys(f"{name} metric ", scenario.run().metrics)


def surface():
    """It writes into the current folder."""
    return {*names(), *flags(), *json_keys(), *attributes()}


def test_all_that_was_released_is_still_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    today, releases = surface(), list((DATA / "released").glob("*.txt"))
    assert releases
    for release in releases:
        assert set(release.read_text().splitlines()) - today == set()


def test_a_removed_or_newly_required_argument_would_be_noticed():
    released = set(arguments("f", lambda a, b=1: None))
    assert released <= set(arguments("f", lambda a, b=1, c=2: None))
    for changed in (lambda a: None, lambda a, b: None, lambda a, c=2, b=1: None):
        assert not released <= set(arguments("f", changed))


def test_stored_parameters_keep_the_reading_that_their_inputs_had(cli):
    def assert_same(source, settings, scenario):
        stored = {"format": 1, "scenario": str(source), "settings": settings}
        Path("old.json").write_text(json.dumps(stored | {"params": scenario.defaults}))
        assert cli.json("run", source, "--params", "old.json")["cost"] == scenario.run().cost

    recording = {"trajectory": str(DATA / "trajectories" / "recorded_three_decimals.csv")}
    assert_same("puma560", recording, wb.load("puma560", **recording, smoothing=0))
    xacro = DATA / "robots" / "arg_typo.urdf.xacro"
    assert_same(xacro, {"xacro_args": "laod:5"}, wb.load(xacro))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        print("\n".join(sorted(surface())))
