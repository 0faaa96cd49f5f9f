"""A run carries its inputs, and says which version of each it uses."""

import json
import shutil
import warnings
from pathlib import Path

import pytest

import workbench as wb
from workbench.inputs import fingerprint
from workbench.runs import copies

QUIET = {"budget": 3, "check": False, "workers": 1}
DATA = Path(__file__).parents[1] / "data"
TETRAHEDRON = "v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
SCRIPT = """
from pathlib import Path
import numpy as np
import workbench as wb
from neighbour import LAW

HERE = Path(__file__).parent

def build(rules: Path | None = None):
    robot = wb.load_robot({robot})
    duration = float(np.loadtxt({duration}))
    return wb.Tracking(robot, wb.exercise(robot, duration=duration), wb.controller(LAW, rules))
"""


@pytest.fixture
def project(tmp_path, pendulum):
    (folder := tmp_path / "project").mkdir()
    shutil.move(pendulum, folder)
    (folder / "motion.csv").write_text("t,q.hinge\n0,0\n0.05,0.001\n0.1,0.003\n")
    return folder


def tuned(project, source="pendulum.urdf", **settings):
    with warnings.catch_warnings(action="ignore"):
        return wb.tune(wb.load(project / source, **settings), out=project / "run", **QUIET)


def alone(run, tmp_path):
    """The run on another machine, which has nothing else of its project."""
    moved = shutil.move(run.path, tmp_path / "far" / "away é")
    shutil.rmtree(run.path.parent)
    return wb.Run(moved)


def assert_repeats(run):
    assert run.scenario(strict=True).run(run.best_params).cost == run.best_cost


def make_heavier(urdf):
    urdf.write_text(urdf.read_text().replace('"1.0"', '"1.5"'))


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_a_run_alone_checks_exports_reports_and_resumes(project, tmp_path, cli):
    run = alone(tuned(project, trajectory=project / "motion.csv"), tmp_path)
    assert_repeats(run)
    assert cli.json("check", run.path, "--plants", 1, "--workers", 1)["plants"] == 1
    assert cli.json("check", run.path, "--plants", 1, "--workers", 1, "--set", "delay=0")["costs"]
    exported = cli("export", run.path, "--format", "ros2-control")
    assert "update_rate" in exported.out and "missing" not in exported.err
    replayed = cli.json("run", run.source, "--params", run.path / "best.json")
    assert replayed["cost"] == run.best_cost
    assert wb.resume(run.path, **QUIET | {"budget": 5}).evaluations == 5


@pytest.mark.parametrize("command", ["export", "resume --bare --workers 1", "check --plants 1"])
def test_a_copied_project_names_its_own_edited_file_and_uses_the_tuned_one(
    project, tmp_path, cli, command
):
    cost = tuned(project, duration=0.1).best_cost
    copy = shutil.copytree(project, tmp_path / "copy")
    make_heavier(project / "pendulum.urdf")
    with warnings.catch_warnings(action="error"):
        assert wb.Run(copy / "run").source == str(copy / "pendulum.urdf")

    make_heavier(copy / "pendulum.urdf")
    said = cli(*command.split(), copy / "run")
    assert said.code == 0 and f"{copy / 'pendulum.urdf'} has been edited" in said.err
    assert f"tuned with, {copy / 'run/inputs/own/pendulum.urdf'}" in said.err
    with pytest.warns(wb.WorkbenchWarning, match="has been edited"):
        run = wb.Run(copy / "run")
        assert run.scenario().run(run.best_params).cost == cost


def test_an_edited_file_that_a_command_names_is_used_and_it_says_so(project, cli):
    run, urdf = tuned(project, duration=0.1), project / "pendulum.urdf"
    make_heavier(urdf)
    said = cli("run", urdf, "--params", run.path, "--json")
    assert "so it uses the edited version" in said.err
    assert json.loads(said.out)["cost"] != run.best_cost


def test_the_copy_is_of_the_file_as_it_was_loaded(project):
    scenario = wb.load(project / "pendulum.urdf", duration=0.1)
    make_heavier(project / "pendulum.urdf")
    with pytest.warns(wb.WorkbenchWarning, match="has been edited"):
        assert_repeats(wb.Run(wb.tune(scenario, out=project / "run", **QUIET).path))


def scripted(project, robot, duration):
    (project / "data").mkdir()
    (project / "data" / "duration.txt").write_text("0.1")
    (project / "neighbour.py").write_text("LAW = 'fuzzy'")
    (project / "script.py").write_text(SCRIPT.format(robot=robot, duration=duration))
    rules = shutil.copy(DATA.parents[1] / "assets" / "fuzzy-rules.toml", project)
    return tuned(project, "script.py", rules=rules)


@pytest.mark.parametrize("robot", ["HERE / 'pendulum.urdf'", "'pendulum.urdf'", "{absolute!r}"])
def test_a_script_travels_with_its_neighbours_rules_and_own_data(
    project, tmp_path, monkeypatch, robot
):
    monkeypatch.chdir(project)
    robot = robot.format(absolute=str(project / "pendulum.urdf"))
    run = scripted(project, robot, "HERE / 'data' / 'duration.txt'")
    monkeypatch.chdir(tmp_path)
    assert_repeats(alone(run, tmp_path))


def test_a_file_whose_name_is_computed_travels_if_the_script_reports_it(project, tmp_path):
    name = "wb.input_file(HERE / 'data' / 'DURATION.TXT'.lower())"
    assert_repeats(alone(scripted(project, "HERE / 'pendulum.urdf'", name), tmp_path))


def test_one_that_it_does_not_report_is_still_read_at_home(project):
    name = "HERE / 'data' / 'DURATION.TXT'.lower()"
    assert_repeats(wb.Run(scripted(project, "HERE / 'pendulum.urdf'", name).path))


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
@pytest.mark.parametrize(
    "robot", ["ws/src/cell/urdf/arm.urdf.xacro", "pkg/description/urdf/robot.urdf.xacro"]
)
def test_a_xacro_travels_with_the_files_of_other_packages(tmp_path, robot):
    project = shutil.copytree(DATA / "robots", tmp_path / "project")
    (project / "link.xacro").symlink_to(project / robot)
    run = alone(tuned(project, "link.xacro", duration=0.1), tmp_path)
    assert_repeats(run)
    assert not list(run.path.rglob("package.xml"))  # which a ROS build would take for a package


@pytest.mark.parametrize(("limit", "is_drawn"), [(1000, True), (10, False)])
def test_meshes_travel_if_they_are_small(urdf, tmp_path, monkeypatch, limit, is_drawn):
    monkeypatch.setattr(copies, "_MESH_BYTES", limit)
    looks = '<visual><geometry><mesh filename="package://arm/part.obj"/></geometry></visual>'
    parts = urdf.link("arm", more=looks), urdf.joint("hinge", "base", "arm")
    project = urdf.write(*parts, name="arm/robot.urdf").parent
    (project / "part.obj").write_text(TETRAHEDRON)
    run = alone(tuned(project, "robot.urdf", duration=0.1), tmp_path)
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert_repeats(run)
    shapes = run.scenario().task.robot.links[1].shapes
    assert any(shape.mesh and shape.mesh.is_file() for shape in shapes) == is_drawn
    assert any("stand in" in str(each.message) for each in caught) != is_drawn


def test_a_mesh_that_the_result_depends_on_travels_whatever_its_size(urdf, tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "_MESH_BYTES", 0)
    looks = '<visual><geometry><mesh filename="part.obj"/></geometry></visual>'
    parts = urdf.link("arm", None, more=looks), urdf.joint("hinge", "base", "arm")
    project = urdf.write(*parts, name="arm/robot.urdf").parent
    (project / "part.obj").write_text(TETRAHEDRON)
    with warnings.catch_warnings(action="ignore"):
        assert_repeats(alone(tuned(project, "robot.urdf", duration=0.1, mass=2), tmp_path))


def test_a_built_in_scenario_that_an_upgrade_has_changed_is_read_from_the_copy(tmp_path):
    run = wb.tune(wb.load("puma560", duration=0.1), out=tmp_path / "run", **QUIET)
    copy, name = run.path / "inputs/shipped/scenarios/puma560.py", "scenarios/puma560.py"
    copy.write_text(copy.read_text() + "\nBUDGET = 7\n")  # as the earlier release had it
    record = json.loads((run.path / "run.json").read_text())
    record["scenario"]["inputs"][name] = fingerprint(copy)
    (run.path / "run.json").write_text(json.dumps(record))
    with pytest.warns(wb.WorkbenchWarning, match="puma560.py has been edited") as caught:
        assert_repeats(run := wb.Run(run.path))
    assert run.scenario().budget == 7 and not any("stand in" in str(w.message) for w in caught)


def test_a_run_that_has_lost_a_file_keeps_its_report_and_refuses_to_resume(project, tmp_path, cli):
    run = alone(tuned(project, duration=0.1), tmp_path)
    shutil.rmtree(run.path / "inputs")
    (report := run.path / "report.html").write_text("good")
    assert "report.html is kept" in cli.error("report", run.path, "--no-video")
    assert report.read_text() == "good"
    assert "pendulum.urdf" in cli.error("resume", run.path)
    assert json.loads(cli("export", run.path).out)["params"] == run.best_params


def test_copies_that_a_kill_cut_short_are_made_by_resume(project, tmp_path):
    run = tuned(project, duration=0.1)
    shutil.rmtree(run.path / "inputs")
    assert_repeats(alone(wb.resume(run.path, **QUIET), tmp_path))


def test_a_task_with_no_file_says_what_its_run_lacks(project):
    record = json.loads((path := tuned(project, duration=0.1).path / "run.json").read_text())
    record["scenario"] |= {"source": "", "inputs": {}}
    path.write_text(json.dumps(record))
    with pytest.raises(wb.WorkbenchError, match="made in memory, and has no copy"):
        wb.Run(path.parent).scenario()
