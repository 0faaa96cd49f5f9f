from pathlib import Path

import pytest

import workbench as wb
from workbench.errors import WorkbenchWarning
from workbench.robot.tree import rigid_bodies

TWO_ARMS = Path(__file__).parents[2] / "data" / "robots" / "two_arms.urdf"


@pytest.mark.parametrize(
    ("joints", "tool"),
    [(None, "right2"), ("left_shoulder,left_elbow", "left2"), ("left_shoulder", "left2")],
)
def test_the_payload_hangs_on_a_driven_chain(joints, tool):
    robot = wb.load_robot(TWO_ARMS, joints=joints)
    assert robot.tool == tool
    added = rigid_bodies(robot, payload=50)["mass"] - rigid_bodies(robot)["mass"]
    assert added.sum() == pytest.approx(50)


def test_a_tool_on_a_held_chain_is_a_warning_with_the_cure():
    with pytest.warns(WorkbenchWarning, match="carries the tool, right2.*--set tool=left2"):
        assert wb.load_robot(TWO_ARMS, joints="left_elbow", tool="right2").tool == "right2"


def test_a_shared_waist_does_not_make_the_held_arm_the_tools(urdf):
    parts = [urdf.link("torso"), urdf.joint("waist", "base", "torso")]
    for side in ("right", "left"):
        parts += urdf.link(side), urdf.joint(f"{side}_shoulder", "torso", side)
    assert wb.load_robot(urdf.write(*parts), joints="waist,left_shoulder").tool == "left"


def test_a_linkage_within_the_arm_is_no_gripper(urdf):
    path = urdf.write(
        *map(urdf.link, ("upper", "piston", "fore")),
        urdf.joint("shoulder", "base", "upper"),
        urdf.joint("balancer", "base", "piston", more='<mimic joint="shoulder"/>'),
        urdf.joint("elbow", "upper", "fore", xyz="1 0 0"),
    )
    assert wb.load_robot(path).tool == "fore"
    assert wb.load_robot(path, joints="shoulder").tool == "fore"
