"""Every export says what its parameters assume, and what they miss."""

import json
import shutil
import subprocess

import pytest
import yaml

import workbench as wb
from workbench.export import export
from workbench.tuning.hardware import ask, start_hardware, tell

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")

MACHINE = {"duration": 0.1, "control_rate": 250, "encoder_step": 1e-5, "velocity_filter": 0.003}


def tuned(tmp_path, robot, require=None, **settings):
    scenario = wb.load(robot, **MACHINE | settings)
    options = {"budget": 2, "check": False, "workers": 1}
    return wb.tune(scenario, out=tmp_path / "run", require=require, **options)


def prose(text):
    return " ".join(word for word in text.split() if word not in "#*")


def manager(text):
    return yaml.safe_load(text)["controller_manager"]["ros__parameters"]


def gains(text):
    return yaml.safe_load(text)["joint_trajectory_controller"]["ros__parameters"]["gains"]


@pytest.mark.parametrize(("timestep", "rate", "whole"), [(0.001, 250, 250), (0.003, 0, 334)])
def test_the_ros_file_sets_the_rate_in_whole_hertz(pendulum, tmp_path, timestep, rate, whole):
    text = export(tuned(tmp_path, pendulum, timestep=timestep, control_rate=rate), "ros2-control")
    assert repr(manager(text)["update_rate"]) == str(whole)


def test_every_format_states_the_assumptions_and_each_unmet_requirement(pendulum, tmp_path, cli):
    require = {"peak_effort": 1e-6, "rms_error": 1e-12, "peak_error": 10}
    run = tuned(tmp_path, pendulum, require, feedforward="gravity")
    verdict = "robust" if wb.check(run, plants=1, workers=1).robust else "fragile"
    for format in ("c", "ros2-control", "json"):
        result = cli("export", run.path, "--format", format)
        for text in (prose(result.out), result.err):
            assert "requirement peak_effort" in text and "requirement rms_error" in text
            assert "requirement peak_error" not in text
        if format != "json":
            facts = "250 Hz", "Feedforward: gravity", "3 ms", "hinge 50", f"{verdict} on 1 unseen"
            assert [fact for fact in facts if fact not in prose(result.out)] == []
    stated = json.loads(result.out)["assumptions"]
    assert (stated["rate"], stated["feedforward"]) == (250, "gravity")
    assert (stated["velocity_filter"], stated["effort_limits"]) == (0.003, {"hinge": 50})


@pytest.mark.parametrize("feedforward", ["none", "dynamics"])
def test_the_ros_clamps_are_called_the_simulated_ones_only_without_feedforward(
    pendulum, tmp_path, feedforward
):
    text = prose(export(tuned(tmp_path, pendulum, feedforward=feedforward), "ros2-control"))
    assert ("are the simulated output limits" in text) == (feedforward == "none")
    assert ("feedforward is added after them" in text) == (feedforward != "none")


@pytest.mark.parametrize("name", ["elbow 🦾", "肘", "a\u2028b\x85", "'\\x41"])
def test_any_name_of_a_joint_is_read_back_by_ros_yaml_library(urdf, tmp_path, name):
    robot = urdf.write(urdf.link("arm"), urdf.joint(name + "!", "base", "arm"))
    text = export(tuned(tmp_path, robot), "ros2-control")
    loaded = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))  # libyaml, as in ROS
    assert loaded["joint_trajectory_controller"]["ros__parameters"]["joints"] == [name + "!"]
    assert list(gains(text)) == [name + "!"]


def measured(start, folder):
    run = start_hardware(start, out=folder, optimizer="random", prior=False, stability_check=False)
    for cost in (2, 1):
        tell(run, ask(run)[0], cost)
    return run


def test_a_hardware_run_exports_its_own_gains_with_its_models_assumptions(pendulum, tmp_path):
    simulated = tuned(tmp_path, pendulum)
    run, theirs = measured(simulated.path, tmp_path / "machine"), simulated.best_params
    shutil.rmtree(simulated.path)
    pendulum.unlink()
    run = wb.Run(run.path.rename(tmp_path / "moved"))
    text = export(run, "ros2-control")
    assert gains(text)["hinge"]["p"] == run.best_params["kp.hinge"] != theirs["kp.hinge"]
    assert manager(text)["update_rate"] == 250 and "have no verdict" in prose(text)
    assert "#define WORKBENCH_DT 0.004" in export(run, "c")


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_one_with_no_model_leaves_the_rate_to_the_user_and_says_so(tmp_path):
    (bounds := tmp_path / "bounds.json").write_text('{"kp.a": [1, 9], "kd.a": [1, 2]}')
    run = measured(bounds, tmp_path / "machine")
    with pytest.warns(wb.WorkbenchWarning, match="does not know its controller's rate"):
        text = export(run, "ros2-control")
    assert "update_rate" not in manager(text)
    assert [gains(text)["a"][key] for key in "pid"] == [
        *map(run.best_params.get, ["kp.a"]),
        0,
        run.best_params["kd.a"],
    ]

    (header := tmp_path / "gains.h").write_text(export(run, "c"))
    command = ["cc", "-fsyntax-only", header]
    assert b"Define WORKBENCH_DT" in subprocess.run(command, capture_output=True).stderr
    subprocess.run([*command, "-DWORKBENCH_DT=0.001"], check=True)


def test_one_whose_parameters_are_no_gains_is_refused(tmp_path):
    (bounds := tmp_path / "bounds.json").write_text('{"speed": [1, 9]}')
    with pytest.raises(wb.WorkbenchError, match=r"kp\.JOINT.*unlike speed"):
        export(measured(bounds, tmp_path / "machine"), "c")
