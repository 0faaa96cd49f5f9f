import json

import imageio_ffmpeg
import numpy as np
import pytest

import workbench as wb

LEVER = """<robot name="lever">
  <link name="base"><visual><geometry><box size="0.2 0.2 0.04"/></geometry></visual></link>
  <link name="arm">
    <inertial>
      <origin xyz="0 0 0.2"/><mass value="1"/>
      <inertia ixx="0.02" iyy="0.02" izz="0.01" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.2"/><geometry><cylinder radius="0.04" length="0.4"/></geometry>
      <material name="purple"><color rgba="0.8 0 0.8 1"/></material>
    </visual>
  </link>
  <link name="tip"/>
  <joint name="&lt;b&gt; $x^$ it's" type="revolute">
    <parent link="base"/><child link="arm"/><origin xyz="0 0 0.06"/><axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="20" velocity="10"/>
  </joint>
  <joint name="end" type="fixed">
    <parent link="arm"/><child link="tip"/><origin xyz="0 0 0.4"/>
  </joint>
</robot>"""

SCRIPT = """from pathlib import Path
import numpy as np
import workbench as wb

def build(duration: float = 1.0, reach: float = 1.0, fail_at: float = 99.0):
    robot = wb.load_robot(Path(__file__).with_name("lever.urdf"))
    t = wb.Trajectory.times(duration, 0.004)
    q = reach * (2 * t[:, None] / duration - 1)
    trajectory = wb.Trajectory(t, q, np.full_like(q, 2 * reach / duration), 0 * q)
    return wb.Tracking(robot, trajectory, Servo(fail_at), imperfections={"payload": (0, 0.2)})

class Servo:
    def __init__(self, fail_at):
        self.fail_at = fail_at

    def parameters(self, setup):
        return [
            wb.Parameter("kp <b> $x^$", 15, 10, 200, "N·m/rad", log=True),
            wb.Parameter("kd", 1, 0.2, 4, "N·m·s/rad"),
            wb.Parameter("bias", 0, -1, 1, "N·m"),
        ]

    def reset(self, params, setup):
        self.kp, self.kd, self.bias = params.values()

    def step(self, t, q, qd, ref):
        effort = self.kp * (ref[0] - q) + self.kd * (ref[1] - qd) + self.bias
        return effort if t < self.fail_at else np.nan
"""


@pytest.fixture(scope="session")
def lever(tmp_path_factory):
    """A script whose purple arm sweeps from -1 to 1 rad. Its names are awkward on purpose."""
    folder = tmp_path_factory.mktemp("my robot's")
    (folder / "lever.urdf").write_text(LEVER, encoding="utf-8")
    (folder / "lever.py").write_text(SCRIPT, encoding="utf-8")
    return folder / "lever.py"


@pytest.fixture(scope="session")
def tuned(lever, tmp_path_factory):
    """A finished run of two parameters. Copy it before changing it."""
    out = tmp_path_factory.mktemp("runs") / "lever"
    return wb.tune(wb.load(lever, bias=0.1), budget=12, out=out, workers=1)


@pytest.fixture
def command(capfd):
    """Runs a command, and gives its JSON; or its message, if it exits with 2."""

    def run(*words):
        capfd.readouterr()
        with pytest.raises(SystemExit) as end:
            wb.main([*map(str, words), "--json"])
        out, err = capfd.readouterr()
        assert end.value.code in (0, 2), err
        return err if end.value.code else json.loads(out)

    return run


@pytest.fixture
def decoded():
    """Gives a video's metadata and its frames, (count, height, width, 3)."""

    def decode(path):
        meta, *frames = imageio_ffmpeg.read_frames(str(path))
        width, height = meta["size"]
        return meta, np.frombuffer(b"".join(frames), np.uint8).reshape(-1, height, width, 3)

    return decode


@pytest.fixture
def arm_at():
    """Gives the mean column of the lever's purple pixels in a picture."""

    def locate(picture):
        red, green, blue = np.moveaxis(np.asarray(picture, dtype=int)[..., :3], -1, 0)
        columns = np.nonzero((red > green + 70) & (blue > green + 70))[1]
        return columns.mean() if len(columns) > 20 else None

    return locate
