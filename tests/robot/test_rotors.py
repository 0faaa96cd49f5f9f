import numpy as np
import pytest

import workbench as wb
from workbench.robot.actuation.rotors import describe_rotors, with_estimated_rotors
from workbench.robot.nominal import inverse_dynamics, random_poses

pytestmark = pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")


def two_links(urdf, limit='effort="40" velocity="2"', elbow="", more="", mass=1.0):
    limit = f'lower="-3" upper="3" {limit}'
    return urdf.write(
        urdf.link("upper", mass, com="0.15 0 0", inertia="1e-4 1e-4 1e-4 0 0 0"),
        urdf.link("lower", mass, com="0.1 0 0", inertia="1e-4 1e-4 1e-4 0 0 0"),
        urdf.joint("shoulder", "base", "upper", limit=limit),
        urdf.joint("elbow", "upper", "lower", xyz="0.3 0 0", limit=limit, more=elbow),
        more,
    )


def transmission(actuator):
    return f'<transmission><joint name="elbow"/><actuator>{actuator}</actuator></transmission>'


def test_the_estimate_fills_only_what_the_file_leaves_out(urdf):
    path = two_links(urdf, elbow='<drive rotor_inertia="0.3"/>')
    plain = wb.load_robot(path)
    assert [joint.rotor_source for joint in plain.driven] == ["none", "file"]
    assert describe_rotors(plain).startswith("not given, and taken as 0 (shoulder); from the")
    with pytest.warns(wb.WorkbenchWarning, match=r"shoulder 0.5 kg·m²\. .*workbench fit"):
        loaded = wb.load_robot(path, rotor_inertia="estimate")
    for robot in (loaded, with_estimated_rotors(plain)):
        shoulder, elbow = robot.driven
        assert shoulder.range_of("rotor_inertia") == pytest.approx((0.01 * 20, 0.0625 * 20))
        assert (shoulder.rotor_source, elbow.range_of("rotor_inertia")) == ("limits", (0.3, 0.3))


def test_a_direct_drive_is_not_estimated(urdf):
    declared = wb.load_robot(two_links(urdf, elbow='<drive rotor_inertia="0"/>'))
    by_setting = wb.load_robot(two_links(urdf), rotor_inertia="estimate,elbow:0")
    for robot in (with_estimated_rotors(declared), by_setting):
        assert [joint.rotor_source for joint in robot.driven] == ["limits", "direct"]
        assert robot.driven[1].rotor_inertia == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "tags",
    [
        {"more": transmission('<drake:rotor_inertia value=".002"/><drake:gear_ratio value="10"/>')},
        {
            "more": transmission(
                "<mechanicalReduction>-100</mechanicalReduction><motorInertia>2e-5</motorInertia>"
            )
        },
        {"elbow": '<dynamics motor_inertia="2e-5" gear_ratio="100"/>'},
        {"elbow": '<dynamics armature="0.2"/>'},
    ],
)
def test_other_tools_tags_give_a_rotor(urdf, tags):
    elbow = wb.load_robot(two_links(urdf, **tags)).driven[1]
    assert (elbow.rotor_inertia, elbow.rotor_source) == (pytest.approx(0.2), "tag")


def test_an_exporters_placeholder_is_no_rotor(urdf):
    tags = "<mechanicalReduction>50</mechanicalReduction><motorInertia>1</motorInertia>"
    with pytest.warns(wb.WorkbenchWarning, match="too large for their drives.*elbow"):
        assert wb.load_robot(two_links(urdf, more=transmission(tags))).driven[1].lacks_rotor


@pytest.mark.parametrize(
    "limit",
    ['effort="1000" velocity="4.8"', 'effort="0" velocity="0"', 'effort="0.01" velocity="100"'],
)
def test_placeholder_limits_give_way_to_the_load(urdf, limit):
    """An arm of the SO-101's size, whose published rotors are 0.028 kg·m²."""
    shoulder = wb.load_robot(two_links(urdf, limit, mass=0.16), rotor_inertia="estimate").driven[0]
    low, high = shoulder.range_of("rotor_inertia")
    assert shoulder.rotor_source == "load" and low < 0.028 < high


def test_estimated_efforts_hold_the_payload_that_is_declared(urdf):
    def box(size):
        return f'<collision><geometry><box size="{size}"/></geometry></collision>'

    limit = 'lower="-3" upper="3" effort="0" velocity="3"'
    path = urdf.write(
        urdf.link("arm", None, more=box("0.6 0.1 0.1")),
        urdf.link("wrist", None, more=box("0.02 0.02 0.02")),
        urdf.link("tool", None),
        urdf.joint("shoulder", "base", "arm", limit=limit),
        urdf.joint("pitch", "arm", "wrist", xyz="0.3 0 0", limit=limit),
        urdf.joint("flange", "wrist", "tool", "fixed", xyz="0.1 0 0"),
    )
    robot = wb.load_robot(path, mass=25)
    _, payload = wb.typical_imperfections(robot)["payload"]
    poses = random_poses(robot, 100)
    own = np.abs(inverse_dynamics(robot, poses, 0 * poses, 0 * poses)).max(axis=0)
    assert payload > 0.5
    assert robot.driven[1].effort > 1.5 * (own[1] + payload * 9.81 * 0.1)
