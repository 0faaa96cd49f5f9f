import math
import warnings

import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError, WorkbenchWarning
from workbench.robot.nominal import mass_matrices


def arm(urdf, *more, link=None, **joint):
    return urdf.write(link or urdf.link("arm"), urdf.joint("hinge", "base", "arm", **joint), *more)


def inertia(robot):
    return mass_matrices(robot, np.zeros((1, len(robot.driven))))[0]


def mesh(name):
    return f'<visual><geometry><mesh filename="{name}"/></geometry></visual>'


def test_a_sound_model_loads_without_a_word(pendulum):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert inertia(wb.load_robot(pendulum)) == pytest.approx(0.26)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-16"),
        lambda text: b"\xef\xbb\xbf\r\n" + b'<?xml version="1.0"?>' + text.encode(),
        lambda text: text.replace("0.5", "0,5").replace("0.01", "0,01").encode(),
        lambda text: text.replace("0.5 0 0", "0.5, 0, 0").encode(),
        lambda text: text.replace("revolute", "Revolute").replace("mass", "MASS").encode(),
    ],
)
def test_a_file_saved_another_way_is_the_same_robot(pendulum, save):
    (path := pendulum.with_name("mon bras é.URDF")).write_bytes(save(pendulum.read_text()))
    assert inertia(wb.load_robot(path)) == pytest.approx(0.26)


def test_xacro_with_includes_packages_and_arguments(urdf, tmp_path):
    start = '<robot name="x" xmlns:xacro="http://www.ros.org/wiki/xacro">'
    (folder := tmp_path / "src" / "my_arm" / "urdf").mkdir(parents=True)
    (parts := tmp_path / "src" / "parts").mkdir()
    macro = f'<xacro:macro name="rod" params="m">{urdf.link("arm", "${2 * m}")}</xacro:macro>'
    (parts / "link.xacro").write_text(f"{start}{macro}</robot>")
    (folder / "joint.xacro").write_text(f"{start}{urdf.joint('hinge', 'base', 'arm')}</robot>")
    (path := folder / "arm.urdf.xacro").write_text(
        f'{start}<xacro:arg name="mass" default="1"/><link name="base"/>'
        '<xacro:include filename="$(find parts)/link.xacro"/>'
        '<xacro:include filename="joint.xacro"/><xacro:rod m="$(arg mass)"/></robot>'
    )
    assert wb.load_robot(path).links[1].mass == 2
    assert wb.load_robot(path, xacro_args="mass:=3").links[1].mass == 6
    (parts / "link.xacro").unlink()
    with pytest.raises(WorkbenchError, match=r"arm.urdf.xacro.*link.xacro"):
        wb.load_robot(path)


def test_meshes_are_found_however_they_are_named(urdf, tmp_path):
    (stl := tmp_path / "pkg" / "meshes" / "a b.stl").parent.mkdir(parents=True)
    stl.touch()
    names = ["package://pkg/meshes/a b.stl", "package://old/meshes/a b.stl", "../meshes/a b.stl"]
    visuals = "".join(map(mesh, [*names, stl.as_uri(), "..\\meshes\\a b.stl"]))
    parts = urdf.link("arm", more=visuals), urdf.joint("hinge", "base", "arm")
    robot = wb.load_robot(urdf.write(*parts, name="pkg/urdf/robot.urdf"))
    assert [shape.mesh for shape in robot.links[1].shapes] == [stl] * 5


def test_missing_meshes_are_one_warning_and_stand_ins(urdf):
    path = arm(urdf, link=urdf.link("arm", more=mesh("package://gone/a.stl") + mesh("b.dae")))
    with pytest.warns(WorkbenchWarning, match="stand in") as caught:
        robot = wb.load_robot(path)
    assert len(caught) == 1
    assert {shape.kind for shape in robot.links[1].shapes} == {"sphere", "cylinder"}


def test_an_impossible_inertia_is_raised_to_a_possible_one(urdf):
    with pytest.warns(WorkbenchWarning, match="inertia of arm"):
        robot = wb.load_robot(arm(urdf, link=urdf.link("arm", inertia="0.1 0.2 0.5 0 0 0")))
    assert robot.links[1].inertia == pytest.approx(np.diag([0.2, 0.3, 0.5]))


def test_empty_limits_get_a_safe_reading_that_tracks(urdf):
    path = arm(urdf, limit='lower="0" upper="0" effort="0" velocity="0"')
    with pytest.warns(WorkbenchWarning) as caught:
        scenario = wb.load(path)
    assert "range of hinge" in str(caught[0].message) and "hinge 12 N·m" in str(caught[1].message)
    assert scenario.task.robot.driven[0].upper == math.inf
    assert scenario.run().metrics["rms_error"] < 0.01


def test_a_weak_motor_is_named_with_the_cure(urdf):
    path = arm(urdf, limit='lower="-0.5" upper="0.5" effort="2"')
    with (
        pytest.warns(WorkbenchWarning, match="hinge cannot hold.* 4.9"),
        pytest.raises(WorkbenchError, match="--set effort=hinge:"),
    ):
        wb.load(path)
    assert wb.load(path, effort="hinge:20").run().failure is None


def test_no_mass_is_ever_invented(urdf):
    finger = urdf.link("finger", None), urdf.joint("knuckle", "arm", "finger", xyz="1 0 0")
    with pytest.warns(WorkbenchWarning, match="No inertia resists knuckle.*Give finger"):
        assert inertia(wb.load_robot(arm(urdf, *finger))) == pytest.approx(0.26)
    hand = urdf.link("hand"), urdf.joint("wrist", "arm", "hand", axis="0 0 1")
    with pytest.warns(WorkbenchWarning, match="arm moves and has no mass"):
        robot = wb.load_robot(arm(urdf, *hand, link=urdf.link("arm", None)))
    assert inertia(robot) == pytest.approx(0.26 * np.eye(2), abs=1e-8)
    with pytest.raises(WorkbenchError, match=r"no dynamics.*Give arm an <inertial>"):
        wb.load_robot(arm(urdf, link=urdf.link("arm", None)))


def test_a_light_wrist_with_no_rotor_stays_stable(urdf):
    wrist = urdf.joint("wrist", "arm", "hand", xyz="1 0 0", more='<dynamics damping="1"/>')
    hand = urdf.link("hand", 0.005, "0.01 0 0", "1e-7 1e-7 1e-7 0 0 0")
    metrics = wb.load(arm(urdf, hand, wrist)).run().metrics
    assert metrics["rms_error"] < 0.02 and metrics["chatter"] < 0.01


@pytest.mark.filterwarnings("ignore:The stops of mimic joints")
def test_chained_mimics_and_the_tool(urdf):
    link, joint = urdf.link, urdf.joint
    path = arm(
        urdf,
        *(link(name, 0.1) for name in ("a", "b", "c", "tcp")),
        joint("ja", "arm", "a"),
        joint("jb", "a", "b", more='<mimic joint="ja" multiplier="2" offset="0.1"/>'),
        joint("jc", "b", "c", more='<mimic joint="jb" multiplier="-1" offset="0.3"/>'),
        joint("jt", "arm", "tcp", "fixed"),
    )
    robot = wb.load_robot(path)
    assert robot.configuration([0, 0.5]) == pytest.approx([0, 0.5, 1.1, -0.8])
    assert robot.tool == "tcp"
    assert [each.name for each in wb.load_robot(path, joints="hinge").moving] == ["hinge"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</joint>", "</jiont>", r"line 4, column \d+: the XML is broken"),
        ('<mass value="1.0"', '<mass value="nan"', "line 3, link arm: `value` of <mass>"),
        ('<mass value="1.0"', '<mass value="-1"', "0 or more"),
        ('child link="arm"', 'child link="leg"', "line 4, joint hinge: there is no link 'leg'"),
        ('xyz="0 1 0"', 'xyz="0 0 0"', "no direction"),
        ('"revolute"', '"ball"', "type 'ball'"),
        ('name="base"', 'name="arm"', "another link"),
        ("</joint>", '<mimic joint="x"/></joint>', "no such joint"),
        ("robot", "html", "no URDF"),
    ],
)
def test_a_broken_file_is_refused_with_the_place(pendulum, old, new, message):
    pendulum.write_text(pendulum.read_text().replace(old, new))
    with pytest.raises(WorkbenchError, match=f"pendulum.urdf.*{message}"):
        wb.load_robot(pendulum)


@pytest.mark.parametrize("child", ["base", "arm"])
def test_a_kinematic_loop_is_refused(urdf, child):
    parts = urdf.link("b"), urdf.joint("jb", "arm", "b"), urdf.joint("back", "b", child)
    with pytest.raises(WorkbenchError, match=r"line 7, joint back: .*kinematic loop"):
        wb.load_robot(arm(urdf, *parts))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"joints": "hing"}, "Did you mean 'hinge'"),
        ({"passive": "hinge"}, "no joint is driven"),
        ({"effort": "hinge:-1"}, "effort of hinge must be a number above 0"),
        ({"rotor_inertia": "a lot"}, "finite number"),
        ({"tool": "hand"}, "Unknown tool link"),
    ],
)
def test_bad_options_are_refused(pendulum, options, message):
    with pytest.raises(WorkbenchError, match=message):
        wb.load_robot(pendulum, **options)


def test_a_tiny_robot_keeps_its_own_inertia(urdf):
    speck = urdf.link("arm", 1e-6, "1e-3 0 0", "2e-14 2e-14 2e-14 0 0 0")
    assert inertia(wb.load_robot(arm(urdf, link=speck))) == pytest.approx(1.02e-12, abs=1e-18)


def test_collision_shapes_are_kept_apart_and_a_missing_one_is_no_warning(urdf, tmp_path):
    (tmp_path / "a.stl").touch()
    forms = '<box size="1 2 3"/>', '<mesh filename="a.stl"/>', '<mesh filename="gone.stl"/>'
    more = "".join(f"<collision><geometry>{form}</geometry></collision>" for form in forms)
    with warnings.catch_warnings(action="error"):
        link = wb.load_robot(arm(urdf, link=urdf.link("arm", more=mesh("a.stl") + more))).links[1]
    assert [(shape.kind, shape.size) for shape in link.collisions] == [
        ("box", (1, 2, 3)),
        ("mesh", (1, 1, 1)),
    ]
    assert link.missing_collisions == ("gone.stl",) and len(link.shapes) == 1


def test_a_file_may_give_its_machines_imperfections(urdf, pendulum):
    assert wb.load_robot(pendulum).imperfections == {}
    robot = wb.load_robot(arm(urdf, '<imperfections mass_scale="0.97 1.03" delay="0,002"/>'))
    assert robot.imperfections == {"mass_scale": (0.97, 1.03), "delay": (0.002, 0.002)}
    with pytest.raises(WorkbenchError, match="line 5: `delay` of <imperfections>"):
        wb.load_robot(arm(urdf, '<imperfections delay="0.003 0.002"/>'))
