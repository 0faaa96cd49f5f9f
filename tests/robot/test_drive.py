import math

import pytest

import workbench as wb
from workbench.robot.drive import QUANTITIES
from workbench.robot.urdf.drives import drive_attributes

GEAR = (
    'rotor_inertia="0.2" gear_stiffness="4000 9000" gear_damping="3" backlash="0.002" '
    'stiction="1.5" encoder="link"'
)


def hinge(urdf, drive):
    path = urdf.write(
        urdf.link("arm"), urdf.joint("hinge", "base", "arm", more=f"<drive {drive}/>")
    )
    return wb.load_robot(path).driven[0]


def figures(joint):
    return {name: (getattr(joint, name), joint.range_of(name)) for name in QUANTITIES}


@pytest.mark.filterwarnings("error")
def test_a_gear_is_the_same_from_a_file_from_settings_and_written_back(urdf, pendulum):
    joint = hinge(urdf, GEAR)
    assert joint.has_gear and joint.encoder == "link"
    assert (joint.gear_stiffness, joint.range_of("gear_stiffness")) == (6000, (4000, 9000))
    assert joint.within_ranges({"gear_stiffness": 1, "backlash": 0}).gear_stiffness == 9000
    assert joint.with_losses_scaled(2).stiction == 3

    settings = {"rotor_inertia": 0.2, "gear_damping": "hinge:3", "backlash": {"hinge": 0.002}}
    for stiffness in ("4000:9000", "4e3..9e3", "hinge:4000:9000", "1,hinge:4e3..9e3", (4e3, 9e3)):
        robot = wb.load_robot(
            pendulum, gear_stiffness=stiffness, stiction="1.5", encoder="link", **settings
        )
        assert figures(robot.driven[0]) == figures(joint)

    written = " ".join(f'{name}="{text}"' for name, text in drive_attributes(joint).items())
    assert figures(hinge(urdf, written)) == figures(joint)


def test_a_joint_is_rigid_unless_it_says_otherwise(urdf):
    for drive in ("", 'gear_stiffness="inf"'):
        joint = hinge(urdf, drive)
        assert (joint.has_gear, joint.gear_stiffness, joint.encoder) == (False, math.inf, "motor")


@pytest.mark.parametrize(
    ("drive", "cause"),
    [
        ({"rotor_inertia": 1, "gear_stiffness": -5}, "gear_stiffness"),
        ({"rotor_inertia": 1, "gear_stiffness": 0}, "above 0"),
        ({"rotor_inertia": 1, "backlash": "nan"}, "finite"),
        ({"gear_stiffness": 500}, "no rotor"),
        ({"rotor_inertia": 0, "backlash": 0.01}, "no rotor"),
        ({"encoder": "shaft"}, "motor, link"),
    ],
)
def test_an_impossible_drive_is_refused_by_the_name_of_its_joint(urdf, pendulum, drive, cause):
    with pytest.raises(wb.WorkbenchError, match=f"hinge.*{cause}|{cause}.*hinge"):
        wb.load_robot(pendulum, **drive)
    with pytest.raises(wb.WorkbenchError, match=f"hinge.*{cause}"):
        hinge(urdf, " ".join(f'{name}="{value}"' for name, value in drive.items()))


def test_a_joint_that_is_named_by_a_number_is_no_range(urdf):
    path = urdf.write(urdf.link("arm"), urdf.joint("1", "base", "arm"))
    assert wb.load_robot(path, rotor_inertia="1:2").driven[0].range_of("rotor_inertia") == (2, 2)


def test_every_script_takes_the_settings_of_a_drive():
    scenario = wb.load("puma560", stiction="3")
    assert {joint.stiction for joint in scenario.task.robot.driven} == {3}
    assert scenario.given["stiction"] == "3"
    assert wb.load_robot("puma560").driven[0].stiction == 0


def test_a_script_that_loads_its_robot_too_early_is_told_so(pendulum, tmp_path):
    script = tmp_path / "early.py"
    script.write_text(
        f"import workbench as wb\nROBOT = wb.load_robot({str(pendulum)!r})\n"
        "def build():\n    return wb.Tracking(ROBOT, wb.exercise(ROBOT), wb.controller('pd'))\n"
    )
    with pytest.raises(wb.WorkbenchError, match="stiction cannot reach the robot"):
        wb.load(script, stiction=1)
