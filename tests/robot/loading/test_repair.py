import math
import warnings
from pathlib import Path

import numpy as np
import pytest

import workbench as wb

ROBOTS = Path(__file__).parents[2] / "data" / "robots"


def loaded(path, **options):
    """The robot, and the warnings that loading it gave."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return wb.load_robot(path, **options), [str(each.message) for each in caught]


def changed(name, folder, old, new):
    (path := folder / name).write_text((ROBOTS / name).read_text().replace(old, new))
    return path


def test_a_followers_range_binds_its_leader():
    robot, (said,) = loaded(ROBOTS / "mimic_range.urdf")
    assert "elbow -0.05 to 0.05 rad" in said
    assert 0.01 < np.abs(wb.exercise(robot).q[:, 1]).max() < 0.05


@pytest.mark.parametrize(
    ("mimic", "expected", "words"),
    [
        ('multiplier="-0.1" offset="0.02"', (-0.3, 0.7), "narrow"),
        ('multiplier="0.0334"', (-1.5, 1.5), None),  # the ranges differ by rounding
        ('multiplier="0"', (-1.5, 1.5), None),
        ('offset="2"', (-1.5, 1.5), "no room"),
    ],
)
def test_a_followers_range_through_its_ratio(tmp_path, mimic, expected, words):
    robot, said = loaded(changed("mimic_range.urdf", tmp_path, "<mimic", f"<mimic {mimic}"))
    assert robot.driven[1].span == pytest.approx(expected)
    assert [words in each for each in said] == [True] * bool(words)


def test_an_infinite_limit_is_no_limit(tmp_path):
    robot, said = loaded(ROBOTS / "inf_limit.urdf")
    assert not said and {(j.effort, j.speed) for j in robot.driven} == {(math.inf, math.inf)}
    path = changed("inf_limit.urdf", tmp_path, 'lower="-1.5" upper="1.5"', 'lower="1" upper="INF"')
    episode = wb.load(path).run()
    assert episode.metrics["rms_error"] < 0.02 and episode.trace.q.min() > 1


def test_weak_joints_are_held_with_one_warning(urdf):
    parts = [urdf.link("arm"), urdf.joint("hinge", "base", "arm")]
    for name in ("thumb", "index"):
        weak = {"limit": 'lower="0" upper="1" effort="1"', "more": '<dynamics friction="1"/>'}
        parts += urdf.link(f"{name}_tip", 0.01), urdf.joint(name, "arm", f"{name}_tip", **weak)
    robot, (said,) = loaded(urdf.write(*parts), hold_weak=True)
    assert [joint.name for joint in robot.moving] == ["hinge"]
    assert "thumb needs 1 N·m" in said and "index needs 1 N·m" in said and "--set effort=" in said
    with pytest.warns(UserWarning, match="Held.*finger"):
        assert wb.load(ROBOTS / "weak_finger.urdf", duration=0.5).run().failure is None
    robot, said = loaded(ROBOTS / "weak_finger.urdf", hold_weak=True, effort="finger:2")
    assert len(robot.driven) == 3 and not said


def test_faults_of_one_kind_are_one_warning_and_slight_ones_none(urdf):
    parts, parent = [], "base"
    for name in "abc":
        parts.append(urdf.link(name, inertia="0.1 0.2 0.5 0 0 0"))
        parts.append(urdf.joint(f"j{name}", parent, name, limit='lower="-3" upper="3" effort="1"'))
        parent = name
    parts.append(urdf.link("screw", 0.001, inertia="1e-9 1e-9 1e-8 0 0 0"))
    robot, said = loaded(urdf.write(*parts, urdf.joint("thread", "c", "screw", "fixed")))
    assert len(said) == 2
    assert "inertia of a, b, c:" in said[0] and said[1].startswith("ja, jb, jc cannot hold")
    assert robot.links[-1].inertia.diagonal() == pytest.approx([5e-9, 5e-9, 1e-8])


@pytest.mark.parametrize("name", ["wheel", "motor"])
def test_a_rover_is_said_to_be_bolted_down(tmp_path, name):
    path = changed("rover.urdf", tmp_path, "wheel", name)
    assert "bolted down at base" in loaded(path, effort=1)[1][0]
    assert loaded(path, effort=1, floating_base=True)[1] == []
    assert loaded(changed("rover.urdf", tmp_path, '"base"', '"world"'), effort=1)[1] == []


def test_legs_are_said_to_be_in_the_air_and_arms_are_not(tmp_path):
    assert loaded(ROBOTS / "two_arms.urdf")[1] == []
    (said,) = loaded(changed("two_arms.urdf", tmp_path, "elbow", "knee"))[1]
    assert "legs swing in the air" in said


def test_a_floating_base_keeps_its_inertia_mended(tmp_path):
    path = changed("rover.urdf", tmp_path, 'izz="0.3"', 'izz="0.6"')
    robot, (said,) = loaded(path, effort=1, floating_base=True)
    assert "inertia of base" in said and robot.links[0].mass == 10
    assert robot.links[0].inertia == pytest.approx(np.diag([0.3, 0.3, 0.6]))


def test_a_free_bodys_missing_efforts_can_bear_its_weight(urdf):
    parts = [urdf.link("trunk", 10), urdf.joint("mount", "base", "trunk", "floating")]
    parts += urdf.link("thigh", 0.1, "0 0 -0.1"), urdf.link("shank", 0.1, "0 0 -0.1")
    parts.append(urdf.joint("hip", "trunk", "thigh", xyz="1 0 0", limit=""))
    parts.append(urdf.joint("knee", "thigh", "shank", xyz="0 0 -0.2", limit=""))
    robot, (said,) = loaded(urdf.write(*parts), floating_base=True)
    assert [joint.effort for joint in robot.driven] == [20, 20]  # 100 N on half of 0.4 m
    assert "estimated" in said
