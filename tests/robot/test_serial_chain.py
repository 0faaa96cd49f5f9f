import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from workbench.errors import WorkbenchError
from workbench.robot.model import Joint, Link, Mimic, Robot
from workbench.robot.serial_chain import SerialChain

KINDS = ("fixed", "revolute", "prismatic", "revolute", "revolute", "fixed")


def crooked_arm(tool="6", **fifth):
    """Oblique axes, a passive joint that cannot rest at 0, and a finger beside the tool."""
    rng, joints = np.random.default_rng(0), []
    for i, kind in enumerate(KINDS):
        origin, axis = np.eye(4), rng.normal(size=3)
        origin[:3] = np.column_stack([Rotation.from_rotvec(rng.normal(size=3)).as_matrix(), axis])
        more = {3: {"passive": True, "lower": 0.2}, 4: fifth}.get(i, {})
        unit = axis / np.linalg.norm(axis)
        joints.append(Joint(f"j{i + 1}", kind, str(i), str(i + 1), origin, unit, **more))
    joints.append(Joint("finger", "prismatic", "5", "7"))
    return Robot("crooked", tuple(Link(str(i)) for i in range(8)), tuple(joints), tool)


@pytest.mark.parametrize(
    ("fifth", "names"),
    [({}, ["j2", "j3", "j5"]), ({"mimic": Mimic("j2", -2, 0.3)}, ["j2", "j3"])],
)
def test_poses_equal_the_robots(fifth, names):
    robot = crooked_arm(**fifth)
    chain = SerialChain.of(robot)
    q = np.random.default_rng(1).normal(size=(5, len(robot.driven)))
    assert [joint.name for joint in chain.joints] == names
    expected = robot.tool_poses(robot.configuration(q))[:, :3]
    np.testing.assert_allclose(chain.poses(q[:, :-1]), expected, atol=1e-12)


def test_the_toolbox_gets_the_same_chain():
    chain, q = SerialChain.of(crooked_arm()), np.array([0.4, -0.7, 2.0])
    np.testing.assert_allclose(chain.to_toolbox().eval(q)[:3], chain.poses(q[None])[0], atol=1e-12)


def test_the_toolbox_is_refused_a_mimic():
    with pytest.raises(WorkbenchError, match="mimic"):
        SerialChain.of(crooked_arm(mimic=Mimic("j2"))).to_toolbox()


def test_a_tool_that_nothing_moves_is_an_error():
    with pytest.raises(WorkbenchError, match="No driven joint"):
        SerialChain.of(crooked_arm(tool="1"))
