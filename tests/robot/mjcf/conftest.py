import pytest

ARM = """
<body name="upper" pos="0.1 0 0.5" euler="10 20 30">
  <joint name="shoulder" axis="0 1 0" pos="0.02 0 0.03" ref="20" range="-90 120"/>
  <geom type="capsule" fromto="0 0 0 0.3 0 0" size="0.03"/>
  <body name="lower" pos="0.3 0 0">
    <joint name="elbow" axis="0 1 1"/>
    <geom type="box" pos="0.1 0 0" size="0.1 0.02 0.03"/>
    <site name="tip" pos="0.2 0 0"/>
    {hand}
  </body>
</body>
"""
MOTORS = """
<position joint="shoulder" kp="100" kv="5" gear="2" forcerange="-30 30"/>
<motor joint="elbow" gear="20" ctrlrange="-1 1"/>
"""


@pytest.fixture
def mjcf(tmp_path):
    """Writes an arm of two joints, with more bodies in its hand or its world, and more sections."""

    def write(sections="", hand="", world="", actuators=MOTORS, name="arm.xml"):
        path = tmp_path / name
        path.write_text(
            f"<mujoco>{sections}\n<worldbody>{ARM.format(hand=hand)}{world}</worldbody>\n"
            f"<actuator>{actuators}</actuator></mujoco>"
        )
        return path

    write.motors = MOTORS
    return write
