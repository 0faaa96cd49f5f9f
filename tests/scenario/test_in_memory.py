"""Tasks and functions that have no file."""

import json
import multiprocessing
import shutil
import subprocess
import sys
import threading

import pytest
import trimesh

import workbench as wb

QUICK = {"budget": 6, "check": False, "workers": 1}


def task_for(robot_file, cost=None, duration=0.1):
    robot = wb.load_robot(robot_file)
    trajectory = wb.exercise(robot, duration=duration)
    imperfections = {"payload": (0, 0.2)}
    return wb.Tracking(
        robot, trajectory, wb.controller("pid"), cost=cost, imperfections=imperfections
    )


def costs(run):
    return [trial.outcome.cost for trial in run.trials()]


def test_a_task_and_a_function_tune_alike_on_any_workers(pendulum, tmp_path, monkeypatch):
    def build(duration: float = 0.5):
        return task_for(pendulum, lambda trace, metrics: 3 * metrics["iae"], duration)

    alone = wb.tune(build(0.1), out=tmp_path / "alone", **QUICK)
    shared = wb.tune(wb.load(build, duration="0.1"), out=tmp_path / "two", **QUICK | {"workers": 2})
    spawning = multiprocessing.get_context("spawn")  # as on macOS and Windows
    monkeypatch.setattr(multiprocessing, "get_context", lambda *_: spawning)
    fresh = wb.tune(build(0.1), out=tmp_path / "fresh", **QUICK)
    assert costs(alone) == costs(shared) == costs(fresh)
    assert alone.best_cost == 3 * alone.best().outcome.metrics["iae"]
    with pytest.raises(wb.WorkbenchError, match="cannot be sent to the workers"):
        lock = threading.Lock()
        wb.check(task_for(pendulum, lambda trace, metrics: float(lock.locked())), plants=1)


def test_the_run_is_whole_without_its_notebook_its_modules_and_its_robot(
    urdf, tmp_path, monkeypatch
):
    project = tmp_path / "project"
    mesh = '<visual><geometry><mesh filename="arm.stl"/></geometry></visual>'
    robot = urdf.write(
        urdf.link("arm", more=mesh), urdf.joint("j", "base", "arm"), name="project/r.urdf"
    )
    trimesh.creation.box((0.1, 0.1, 0.1)).export(project / "arm.stl")
    (project / "my_costs.py").write_text(
        "def cost(trace, metrics):\n    return 7 * metrics['iae']\n"
    )
    monkeypatch.syspath_prepend(project)
    monkeypatch.setitem(sys.modules, "my_costs", __import__("my_costs"))
    scenario = wb.load(task_for(robot, sys.modules["my_costs"].cost), delay=0.001, filter="lowpass")
    run = wb.tune(scenario, out=project / "run", **QUICK)
    best = run.best_cost
    moved = run.path.rename(tmp_path / "moved")
    shutil.rmtree(project)

    program = """import json, sys, workbench as wb
run = wb.Run(sys.argv[1])
cost = run.scenario().run(run.best_params).cost
mesh = run.scenario().task.robot.links[1].shapes[0].mesh
wb.resume(run, budget=8, workers=1, check=False)
print(json.dumps([cost, str(mesh), run.evaluations]))"""
    ended = subprocess.run([sys.executable, "-c", program, moved], capture_output=True, text=True)
    assert ended.stderr == ""
    cost, mesh, evaluations = json.loads(ended.stdout)
    assert (cost, evaluations) == (best, 8)
    assert mesh.startswith(str(moved)) and len(trimesh.load(mesh).faces) == 12


def test_commands_take_the_run(pendulum, cli):
    run = wb.tune(task_for(pendulum), **QUICK)
    assert cli.json("check", run.path, "--plants", 1, "--workers", 1, "--set", "delay=0.001")[
        "stable"
    ]
    assert cli.json("run", run.source, "--params", run.path)["cost"] == run.best_cost
    assert "kp" in cli("export", run.path, "--format", "c").out


def test_a_setting_that_is_an_object_is_kept_too(pendulum, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import workbench as wb\n"
        "def build(cost=None):\n"
        f"    robot = wb.load_robot({str(pendulum)!r})\n"
        "    motion = wb.exercise(robot, duration=0.1)\n"
        "    return wb.Tracking(robot, motion, wb.controller('pid'), cost=cost)\n"
    )
    run = wb.tune(wb.load(script, cost=lambda _, m: m["iae"]), out=tmp_path / "run", **QUICK)
    assert wb.Run(run.path).scenario().run(run.best_params).cost == run.best_cost


def test_a_run_says_so_if_it_lacks_its_task(pendulum, cli):
    lock = threading.Lock()
    task = task_for(pendulum, lambda _, metrics: metrics["iae"] + lock.locked())
    with pytest.warns(wb.WorkbenchWarning, match="will lack its task.*lock"):
        run = wb.tune(task, **QUICK)
    assert wb.check(run, plants=1, workers=1).stable
    assert "made in memory" in cli.error("check", run.path)
    assert json.loads(cli("export", run.path).out)["params"] == run.best_params


def test_another_version_does_not_trust_the_stored_task(pendulum, tmp_path, monkeypatch):
    run = wb.tune(task_for(pendulum), out=tmp_path / "run", **QUICK)
    monkeypatch.setattr("workbench.scenario.in_memory.__version__", "99")
    later = wb.Run(run.path)
    assert later.best_params == run.best_params
    with pytest.raises(wb.WorkbenchError, match=f"needs workbench {wb.__version__} on Python"):
        later.scenario()


def test_what_is_no_task_is_named(pendulum):
    for source, words in [
        (wb.load_robot(pendulum), "needs something to do"),
        (3, "no scenario"),
        (lambda x: x**2, "wb.minimize"),
        (lambda: 3, "must return a task"),
    ]:
        with pytest.raises(wb.WorkbenchError, match=words):
            wb.tune(source)
    with pytest.raises(wb.WorkbenchError, match="needs a robot's file"):
        wb.fit(wb.load_robot(pendulum), "log.csv")
    with pytest.raises(wb.WorkbenchError, match="Tracking is not a run"):
        wb.resume(task_for(pendulum))
    with pytest.raises(wb.WorkbenchError, match="cannot reach the robot"):
        wb.load(task_for(pendulum), rotor_inertia=0.1)


def test_a_stored_task_is_tuned_again_with_estimated_rotors(pendulum, tmp_path):
    plain = wb.tune(task_for(pendulum), out=tmp_path / "plain", **QUICK)
    with pytest.warns(wb.WorkbenchWarning, match="Rotors are estimated"):
        again = wb.tune(wb.Run(plain.path).scenario(), robust=True, out=tmp_path / "again", **QUICK)
        asked = wb.load(task_for(pendulum), rotor_inertia="estimate")
    stored = wb.Run(again.path).scenario()
    assert stored.task.robot.driven[0].rotor_inertia == asked.task.robot.driven[0].rotor_inertia > 0
