from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from workbench.fitting.writing.robot_file import RobotFile

TEXT = """<?xml version='1.0' encoding='ISO-8859-1'?>
<!-- Grüße: <link name="a&b"> -->
<robot name="r">
\t<link name="base"/>
\t<link name='a&amp;b'>
\t\t<inertial><origin rpy="0.3 0.2 0.1"   xyz="0.5 0 0"/>
\t\t\t<mass
\t\t\t\tvalue = '1.50' />
\t\t\t<inertia ixx="0.01" iyy="0.02" izz="0.025" ixy="0" ixz="0" iyz="0"/></inertial>
\t\t<visual><geometry><mesh filename="meshes/a.stl"/></geometry></visual>
\t</link>
\t<link name="tool"/>
\t<joint name="j" type="revolute">
\t\t<parent link="base"/><child link="a&amp;b"/><axis xyz="0 1 0"/>
\t\t<limit lower="-1" upper="1" effort="50" velocity="5"/>
\t</joint>
\t<joint name="k" type="fixed"><parent link="a&amp;b"/><child link="tool"/></joint>
\t<transmission name="t"><joint name="j"/></transmission>
\t<gazebo><![CDATA[ <joint name="j"> ]]></gazebo>
</robot>
"""
STL = (
    "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\n"
    "endloop\nendfacet\nendsolid a\n"
)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "meshes").mkdir()
    (tmp_path / "meshes/a.stl").write_text(STL)
    (tmp_path / "r.urdf").write_text(TEXT, encoding="latin-1", newline="\r\n")
    return RobotFile(tmp_path / "r.urdf")


def test_only_what_changed_is_written(file, logs):
    base, link, tool = file.robot.links
    robot = replace(
        logs.changed(file.robot, damping=0.25), links=(base, replace(link, mass=2), tool)
    )

    text = file.fitted_text(robot, {"j": 0.0}, file.path.with_name("fitted.urdf"))

    expected = TEXT.replace("'1.50'", '"2"').replace("ISO-8859-1", "utf-8")
    assert text == expected.replace('"5"/>\n', '"5"/>\n\t\t<dynamics damping="0.25"/>\n')


def test_the_file_loads_as_the_fit_elsewhere_and_in_other_tools(file, logs, tmp_path):
    base, link, tool = file.robot.links
    machine = logs.changed(file.robot, rotor_inertia=0.1, friction=0.3)
    machine = replace(machine, links=(base, replace(link, com=np.array([0.55, 0, 0.05])), tool))

    result = wb.fit(file.path, logs.ideal(machine), out=tmp_path / "far/away/fitted.urdf")

    again = wb.load_robot(result.out)
    for ours, read in zip(result.robot.links, again.links, strict=True):
        for name in "mass", "com", "inertia":
            np.testing.assert_allclose(getattr(read, name), getattr(ours, name), 1e-7, 1e-10)
    assert again.driven[0].rotor_inertia == pytest.approx(result.robot.driven[0].rotor_inertia)
    saved = result.out.read_bytes()
    assert b'"../../meshes/a.stl"' in saved and saved.count(b"\n") == saved.count(b"\r\n")
    model = pytest.importorskip("pinocchio").buildModelFromUrdf(str(result.out))
    assert model.friction[0] == pytest.approx(0.3, rel=0.03)


def test_a_joint_with_no_inertia_in_a_xacro_file_gets_its_rotor(urdf, logs, tmp_path):
    parts = urdf.link("a", "${0.5 * 2}"), urdf.link("b", 0.1, "0 0 0", "0 0 0 0 0 0")
    joints = urdf.joint("ja", "base", "a"), urdf.joint("jb", "a", "b", xyz="0.5 0 0")
    path = urdf.write(*parts, *joints, name="r.urdf.xacro")
    log = logs.ideal(wb.load_robot(path, rotor_inertia=0.04), noise=0.002)

    result = wb.fit(path, log, out=tmp_path / "fitted.urdf", only="drives")

    assert wb.load_robot(result.out).driven[1].rotor_inertia == pytest.approx(0.04, rel=0.02)
