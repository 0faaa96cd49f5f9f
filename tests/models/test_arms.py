"""The shipped arms against the Robotics Toolbox's Denavit-Hartenberg models."""

import numpy as np
import pytest
import roboticstoolbox as rtb

from workbench.robot.load import load_robot


def table_4():
    """Table 4 of Mehrafsa, Sokhandan and Karimian (2013), in metres."""
    right, wide, full = np.pi / 2, np.radians([-150, 150]), np.radians([-180, 180])
    return rtb.DHRobot(
        [
            rtb.RevoluteDH(alpha=-right, d=0.3, qlim=full),
            rtb.RevoluteDH(alpha=right, qlim=wide),
            rtb.PrismaticDH(alpha=right, theta=np.pi, qlim=[0.3, 0.6]),
            rtb.RevoluteDH(alpha=right, qlim=wide),
            rtb.RevoluteDH(d=0.5, qlim=full),
        ]
    )


@pytest.fixture(scope="module", params=["puma560", "arm5"])
def arms(request):
    reference = {"puma560": rtb.models.DH.Puma560, "arm5": table_4}[request.param]
    return load_robot(request.param), reference()


def test_forward_kinematics_equal_the_toolbox(arms):
    robot, reference = arms
    q = np.random.default_rng(0).uniform(*reference.qlim, size=(50, reference.n))
    np.testing.assert_allclose(robot.tool_poses(q), reference.fkine(q).A, rtol=0, atol=1e-9)


def test_ranges_equal_the_toolbox(arms):
    robot, reference = arms
    ranges = [(joint.lower, joint.upper) for joint in robot.driven]
    np.testing.assert_allclose(ranges, reference.qlim.T, rtol=0, atol=1e-12)


def test_every_moving_link_is_a_possible_rigid_body(arms):
    robot, _ = arms
    for joint in robot.moving:
        link = robot.links[robot.link_index[joint.child]]
        least, middle, most = np.linalg.eigvalsh(link.inertia)
        assert link.mass > 0 and least > 0 and least + middle >= most, link.name


def test_every_link_but_the_tool_frame_is_drawn_in_colour(arms):
    robot, _ = arms
    assert [link.name for link in robot.links if not link.shapes] == ["tool"]
    for shape in (shape for link in robot.links for shape in link.shapes):
        assert shape.color is not None
        assert shape.kind != "mesh" or shape.mesh.is_file()
