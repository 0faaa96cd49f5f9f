import ctypes
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError
from workbench.export import export

REPLAY = """
#include "gains.h"
void replay(int steps, double (*in)[5][WORKBENCH_JOINTS], double (*out)[WORKBENCH_JOINTS]) {
    workbench_state state;
    workbench_reset(&state);
    for (int k = 0; k < steps; k++)
        workbench_step(&state, in[k][0], in[k][1], in[k][2], in[k][3], in[k][4], out[k]);
}
"""


def tuned(tmp_path, source, **settings):
    return wb.tune(wb.load(source, **settings), budget=4, out=tmp_path / "run", check=False)


def compiled(run, folder):
    (folder / "gains.h").write_text(export(run, "c"))
    (folder / "replay.c").write_text(REPLAY)
    flags = "-std=c99 -Wall -Wextra -pedantic -Werror -nostdinc -shared -fPIC -o replay.so replay.c"
    subprocess.run(["cc", *flags.split()], cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "replay.so")).replay


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("controller", ["pid", "fuzzy", "pd", "cascade", "shaped-fuzzy"])
def test_the_c_header_repeats_a_recorded_episode(tmp_path, controller):
    shape = {"error_spacing": 1.5, "output_spacing": 0.7} if "shaped" in controller else {}
    run = tuned(tmp_path, "puma560", controller=controller, feedforward="gravity", **shape)
    episode = run.scenario().run(run.best_params)
    assert episode.metrics["saturation_time"] > 0
    trace, ref = episode.trace, run.scenario().task.reference({})
    inputs = np.stack([trace.q, trace.qd, ref[:, 0], ref[:, 1], ref[:, 3]], axis=1)
    efforts = np.zeros(trace.u.shape)
    compiled(run, tmp_path)(len(inputs), inputs.ctypes, efforts.ctypes)
    np.testing.assert_allclose(efforts, trace.u, rtol=0, atol=1e-9)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_odd_joint_names_stay_text(urdf, tmp_path):
    yaml = pytest.importorskip("yaml")
    names = ["*/ #error {x}: é\\", "no"]
    joints = urdf.joint(names[0], "base", "a"), urdf.joint(names[1], "a", "b", xyz="1 0 0")
    run = tuned(tmp_path, urdf.write(urdf.link("a", 1e-5), urdf.link("b"), *joints), duration=0.1)
    assert compiled(run, tmp_path)
    block = yaml.safe_load(export(run, "ros2-control"))["joint_trajectory_controller"]
    assert block["ros__parameters"]["joints"] == names
    for name, gains in block["ros__parameters"]["gains"].items():
        assert [gains[key] for key in "pid"] == [run.best_params[f"k{key}.{name}"] for key in "pid"]
        assert gains.pop("antiwindup_strategy") == "conditional_integration"
        assert gains["i_clamp"] == gains["u_clamp_max"] == -gains["u_clamp_min"] == 50
        assert {type(value) for value in gains.values()} == {float}


def test_json_has_the_units(pendulum, tmp_path):
    run = tuned(tmp_path, pendulum, duration=0.1, **{"ki.hinge": 500})
    data = json.loads(export(run))
    assert data["params"] == run.best_params
    assert data["units"] == {
        "kp.hinge": "N·m/rad",
        "ki.hinge": "N·m/(rad·s)",
        "kd.hinge": "N·m·s/rad",
    }


@pytest.mark.parametrize(
    ("source", "format", "message"),
    [
        ("puma560", "ros2-control", "only express PID gains.*fuzzy.*controller=pid"),
        ("nc-table", "c", "Cascade. Use --format json"),
        ("puma560", "yaml", "json, ros2-control, c"),
    ],
)
def test_what_a_format_cannot_express_is_refused(tmp_path, source, format, message):
    with pytest.raises(WorkbenchError, match=message):
        export(tuned(tmp_path, source), format)


class ToolboxPid:
    """ros2_control's PID as its documentation describes it, reading an exported file."""

    def __init__(self, gains, has_new_keys):
        self.g = {key: np.array([each[key] for each in gains.values()]) for key in gains["j1"]}
        self.has_new_keys = has_new_keys

    def parameters(self, setup):
        return []

    def reset(self, params, setup):
        self.integral, self.dt = np.zeros(2), setup.dt

    def step(self, t, q, qd, ref):
        g, error = self.g, ref[0] - q
        demand = g["p"] * error + self.integral + g["d"] * (ref[1] - qd)
        command = demand.clip(g["u_clamp_min"], g["u_clamp_max"]) if self.has_new_keys else demand
        winding = (command != demand) & (error * demand > 0)
        self.integral += g["i"] * error * self.dt * ~winding
        self.integral = self.integral.clip(g["i_clamp_min"], g["i_clamp_max"])
        return command


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_ros2_controls_pid_gives_the_tuned_step_response(tmp_path):
    yaml = pytest.importorskip("yaml")
    scenario = wb.load(Path(__file__).parents[1] / "data" / "verdict" / "two.urdf", step=0.5)
    run = wb.tune(scenario, budget=200, out=tmp_path / "run", check=False)
    scenario.task.starts_settled = False  # as the other PID starts
    text, ours = export(run, "ros2-control"), scenario.run(run.best_params)
    gains = yaml.safe_load(text)["joint_trajectory_controller"]["ros__parameters"]["gains"]
    task = scenario.task

    def response(has_new_keys):
        law = ToolboxPid(gains, has_new_keys)
        return wb.Tracking(task.robot, task.trajectory, law).run({}, scenario.conditions).trace.q

    assert np.abs(response(True) - ours.trace.q).max() < 0.002
    assert np.abs(response(False) - ours.trace.q).max() > 0.01 and "Humble" in text


@pytest.mark.parametrize("format", ["json", "c", "ros2-control"])
def test_every_format_warns_of_unchecked_and_of_fragile_gains(cli, pendulum, format):
    words = "--set", "duration=0.2", "--set", "kd.hinge=300", "--budget", 2, "--bare"
    run = cli.json("tune", pendulum, *words)["run"]
    unchecked = cli("export", run, "--format", format)
    assert "unchecked" in unchecked.err and "unchecked" in unchecked.out
    wb.check(run, plants=1, workers=1)
    fragile = cli("export", run, "--format", format)
    assert "fragile" in fragile.err and "fragile" in fragile.out and "unstable" in fragile.out


def test_filters_go_into_the_c_header_and_are_refused_where_they_cannot_go(pendulum, tmp_path):
    scenario = wb.load(pendulum, duration=0.1, filter="notch,lowpass")
    run = wb.tune(scenario, budget=3, out=tmp_path / "run", check=False, workers=1)
    assert {"lowpass_hz.hinge", "notch_depth.hinge"} < run.best_params.keys()
    header = export(wb.Run(run.path), "c")
    assert "workbench_notch_b0" in header and "state->lowpass_1" in header
    assert "Filter: a notch" in header
    with pytest.raises(WorkbenchError, match="a lowpass and a notch, which the ros2-control"):
        export(run, "ros2-control")
