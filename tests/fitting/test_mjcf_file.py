import re

import mujoco
import numpy as np
import pytest

import workbench as wb
from workbench.robot.nominal import inverse_dynamics

pytestmark = pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")

ARM = """<mujoco>
  <default><joint armature="0.02" damping="0.2"/></default>
  <worldbody>
    <body name="upper" pos="0 0 1">
      <joint name="shoulder" axis="0 1 0" pos="0.03 0 0" range="-170 170"/>
      <geom type="capsule" fromto="0 0 0 0.4 0 0" size="0.04"/>
      <body name="fore" pos="0.4 0 0">
        <inertial pos="0.15 0 0" mass="1" fullinertia="0.002 0.01 0.01 0 0 0"/>
        <joint name="elbow" axis="0 1 0" range="-170 170"/>
        <camera name="eye"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="shoulder" ctrlrange="-80 80"/><motor joint="elbow" ctrlrange="-80 80"/>
  </actuator>
</mujoco>"""


def assert_fitted(source, out, logs):
    machine = logs.changed(wb.load_robot(source), rotor_inertia=0.09, damping=0.8, friction=0.6)
    result = wb.fit(source, logs.ideal(machine), out=out)
    written, motion = wb.load_robot(out), logs.sines(len(machine.driven), seed=1)
    ours, theirs = (
        inverse_dynamics(robot, motion.q, motion.qd, motion.qdd)
        for robot in (result.robot, written)
    )
    assert np.abs(ours - theirs).max() < 1e-5
    assert written.imperfections.keys() == result.robot.imperfections.keys()
    assert [j.speed for j in written.driven] == [j.speed for j in machine.driven]
    if out.suffix == ".xml":
        model = mujoco.MjModel.from_xml_path(str(out))
        assert model.dof_damping == pytest.approx(0.8, rel=0.1)
        return model


def test_a_fit_of_a_urdf_is_written_as_mjcf(arm, logs, tmp_path):
    assert assert_fitted(arm, tmp_path / "fitted.xml", logs).nu == 3


def test_a_fit_of_an_mjcf_keeps_the_rest_of_its_files(logs, tmp_path):
    (tmp_path / "arm.xml").write_text(ARM)
    scene = tmp_path / "scene.xml"
    scene.write_text('<mujoco><include file="arm.xml"/></mujoco>')
    assert assert_fitted(scene, tmp_path / "other" / "fitted.xml", logs).camera("eye")
    assert_fitted(scene, tmp_path / "fitted.urdf", logs)


def test_an_mjcf_that_cannot_be_edited_is_written_anew(logs, tmp_path):
    source = tmp_path / "arm.xml"
    source.write_text(re.sub('<motor .*?/>|name="elbow"', "", ARM))
    with pytest.warns(wb.WorkbenchWarning, match="made anew"):
        assert_fitted(source, tmp_path / "fitted.xml", logs)
