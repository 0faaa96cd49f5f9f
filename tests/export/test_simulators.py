import re
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import mujoco
import numpy as np
import pytest

import workbench as wb
from workbench.export import export

pytestmark = pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")

DRIVE = (
    '<dynamics damping="0.5" friction="0.3"/><drive rotor_inertia="0.05" reverse_friction="0.7"/>'
)


@pytest.fixture
def arm(urdf):
    """With a coupled joint, a link with no mass, and a name that XML and Python must escape."""
    return urdf.write(
        urdf.link("upper", 2, "0.2 0 0", "0.005 0.03 0.03 0.001 0 0", rpy="0.3 0 0"),
        urdf.link("fore", 1, "0.15 0 0"),
        urdf.link("flap", 0.1, "0.05 0 0"),
        urdf.link("tool", None),
        urdf.joint("shoulder", "base", "upper", rpy="0.2 0 0.4", more=DRIVE),
        urdf.joint("el--&quot;bow", "upper", "fore", xyz="0.4 0 0", more=DRIVE),
        urdf.joint("flap", "fore", "flap", more='<mimic joint="shoulder" multiplier="-0.5"/>'),
        urdf.joint("mount", "fore", "tool", "fixed", xyz="0.3 0 0"),
    )


def tuned(tmp_path, source, **settings):
    scenario = wb.load(source, **settings)
    return wb.tune(scenario, budget=1, workers=1, out=tmp_path / "run", check=False)


def started(run):
    model = mujoco.MjModel.from_xml_string(export(run, "mjcf"))
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, model.key("start").id)
    return model, data


@pytest.mark.parametrize(
    "settings", [{"controller": "pd", "feedforward": "gravity"}, {"controller": "pid"}]
)
def test_mujoco_follows_our_own_step_under_the_exported_gains(arm, tmp_path, settings):
    run = tuned(tmp_path, arm, duration=0.4, **settings)
    trace = wb.load(arm, duration=0.4, step=0.02, **settings).run(run.best_params).trace
    model, data = started(run)
    theirs = []
    for target in trace.ref:
        theirs.append([data.joint(name).qpos[0] for name in trace.joints])
        data.ctrl = target
        mujoco.mj_step(model, data)
    assert np.ptp(trace.q, axis=0).min() > 0.018
    assert np.abs(trace.q - theirs).max() < 1e-3


def test_a_walker_stands_in_mujoco(tmp_path):
    model, data = started(tuned(tmp_path, "quadruped", duration=4))
    height = data.qpos[2]
    mujoco.mj_step(model, data, 500)
    assert data.ncon == 4 and 0.9 * height < data.qpos[2] < height


def test_what_is_not_carried_is_said(arm, tmp_path):
    run = tuned(tmp_path, arm, duration=0.1, controller="pd", gear_stiffness="shoulder:9000")
    for format in ("mjcf", "isaac-lab"):
        with pytest.warns(wb.WorkbenchWarning, match=r"Not carried: the gear's.*\(shoulder\)"):
            assert "Not carried" in export(run, format)


@pytest.mark.parametrize(
    ("format", "settings", "cause"),
    [
        ("mjcf", {"controller": "cascade"}, "a cascade"),
        ("mjcf", {"filter": "lowpass"}, "lowpass"),
        ("mjcf", {"ki.shoulder": 4e5, "effort": 15}, "something else in MuJoCo.*--robust"),
        ("isaac-lab", {"controller": "pid"}, "integral.*controller=pd"),
    ],
)
def test_gains_that_would_mean_something_else_are_refused(arm, tmp_path, format, settings, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        export(tuned(tmp_path, arm, duration=0.1, **settings), format)


@dataclass
class ImplicitActuatorCfg:
    """The fields that Isaac Lab 2.2 to 3.0 all accept."""

    joint_names_expr: list
    stiffness: dict
    damping: dict
    effort_limit_sim: dict | None = None
    velocity_limit_sim: dict | None = None
    armature: dict | None = None
    friction: dict | None = None
    dynamic_friction: dict | None = None
    viscous_friction: dict | None = None


def test_isaac_labs_actuators_have_the_gains_and_the_drives(arm, tmp_path, monkeypatch):
    module = SimpleNamespace(ImplicitActuatorCfg=ImplicitActuatorCfg)
    monkeypatch.setitem(sys.modules, "isaaclab.actuators", module)
    run, names = tuned(tmp_path, arm, duration=0.1, controller="pd"), {}
    exec(export(run, "isaac-lab"), names)
    driven, undriven = names["ACTUATORS"].values()
    assert all(re.fullmatch(name, name) for name in driven.joint_names_expr)
    assert driven.stiffness["el___bow"] == run.best_params['kp.el--"bow']
    assert driven.damping["shoulder"] == run.best_params["kd.shoulder"]
    drive = driven.armature, driven.effort_limit_sim, driven.friction, driven.viscous_friction
    assert [values["shoulder"] for values in drive] == [0.05, 50, 0.5, 0.5]
    assert undriven.stiffness == {"flap": 0}
