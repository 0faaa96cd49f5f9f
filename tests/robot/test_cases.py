"""Small files, each made after a fault that somebody met with a real robot."""

import math
import re
import shutil
from pathlib import Path

import pytest

import workbench as wb
from workbench.locations import MODELS

ROBOTS = Path(__file__).parents[1] / "data" / "robots"
BRIEF = "--set", "duration=0.1"


@pytest.mark.parametrize("name", ["robot.xml", "robot.urdf", "robot.txt", "robot"])
@pytest.mark.parametrize(("file", "joint"), [("arm3_urdf.xml", "lift"), ("pendulum_mjcf.xml", "j")])
def test_a_robot_is_read_by_its_content(cli, file, joint, name):
    shutil.copy(ROBOTS / file, name)
    assert cli.json("run", name, *BRIEF)["cost"] > 0
    assert f"kp.{joint}" in wb.load(name, duration=0.1).defaults


def test_sdf_is_named_with_its_converters(cli):
    assert re.search("is SDF.*sdformat_urdf", cli.error("run", ROBOTS / "pendulum.sdf"), re.S)


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [("-1e15", "1e15", -math.inf), ("-1.7e308", "1.7e308", -math.inf), ("0", "9999", 0)],
)
def test_a_distant_limit_is_none(tmp_path, lower, upper, expected):
    text = (ROBOTS / "huge_range.urdf").read_text()
    path = tmp_path / "robot.urdf"
    path.write_text(text.replace('"-1e15"', f'"{lower}"').replace('"1e15"', f'"{upper}"'))
    with pytest.warns(wb.WorkbenchWarning, match="hip .* no limit"):
        robot = wb.load_robot(path)
    assert (robot.driven[0].lower, robot.driven[0].upper) == (expected, math.inf)
    assert abs(wb.exercise(robot).q).max() < 2 * math.pi


def test_an_axis_of_four_numbers_is_its_first_three():
    with pytest.warns(wb.WorkbenchWarning, match="lift: the axis has 4 numbers"):
        assert wb.load_robot(ROBOTS / "axis4.urdf").driven[1].axis.tolist() == [0, 1, 0]


@pytest.mark.parametrize("word", ["wheel", "part"])
def test_wheels_are_not_taken_for_feet(tmp_path, word):
    path = tmp_path / "robot.urdf"
    path.write_text((ROBOTS / "wheel_legs.urdf").read_text().replace("wheel", word))
    with pytest.warns(wb.WorkbenchWarning, match="lf_spin, .* turn wheels"):
        assert len(wb.load(path, task="walk").task.robot.driven) == 12


def test_a_walker_made_of_many_balls_walks_as_one_without(tmp_path):
    text = (MODELS / "quadruped" / "quadruped.urdf").read_text()
    ball = (
        '<collision><origin xyz="{} 0 0"/><geometry><sphere radius="0.02"/></geometry></collision>'
    )
    balls = "".join(ball.format(0.001 * i - 0.1) for i in range(200))
    speeds = []
    for more in ("", balls):
        (tmp_path / "robot.urdf").write_text(text.replace("</link>", f"{more}</link>", 1))
        speeds.append(
            wb.load(tmp_path / "robot.urdf", task="walk", duration=4).run().metrics["speed"]
        )
    assert speeds[0] > 0.3 and speeds[1] == pytest.approx(speeds[0], rel=0.01)


@pytest.mark.parametrize(
    ("file", "task"), [("no_rotor_a.urdf", "track"), ("slow_motors_a.urdf", "walk")]
)
def test_a_robot_that_fails_for_want_of_rotors_is_given_a_cure_that_works(cli, file, task):
    robot = ROBOTS / file, "--set", f"task={task}"
    assert "rotor_inertia=estimate" in cli("run", *robot).err
    assert "rotor_inertia=estimate" in cli("tune", *robot, "--budget", 1, "--bare").err
    assert cli.json("run", *robot, "--set", "rotor_inertia=estimate")["failure"] is None
    assert "rotor_inertia" not in cli("run", *robot, "--set", "rotor_inertia=0").err
