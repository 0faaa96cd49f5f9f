import shutil
from pathlib import Path

import pytest

import workbench as wb
from workbench.errors import WorkbenchError, WorkbenchWarning
from workbench.robot.load import robot_text
from workbench.robot.urdf.macros import allowing_unknown_arguments

ROBOTS = Path(__file__).parents[2] / "data" / "robots"
START = '<robot name="x" xmlns:xacro="http://www.ros.org/wiki/xacro">'
LAYOUT = "pkg/description/urdf/robot.urdf.xacro"


@pytest.fixture
def robots(tmp_path):
    return shutil.copytree(ROBOTS, tmp_path / ".cache" / "robots")


def add(path, text):
    path.write_text(path.read_text().replace("</robot>", f"{text}</robot>"))
    return path


@pytest.mark.parametrize(
    ("name", "included"),
    [
        ("ws/src/cell/urdf/arm.urdf.xacro", "ws/src/Vendor_Arm_Description/urdf/m.xacro"),
        ("ws/src/cell/urdf/hand.urdf.xacro", "ws/src/vendor_repo/hand_description/urdf/m.xacro"),
        ("nested/src/acme/acme_cell/urdf/acme.xacro", "nested/src/acme/acme/urdf/arm.xacro"),
        (LAYOUT, "pkg/description/urdf/part.xacro"),
    ],
)
def test_an_include_is_found_and_is_the_only_other_input(robots, name, included):
    scenario = wb.load(robots / name, duration=0.1)
    assert len(scenario.task.robot.driven) == 2
    assert set(scenario.inputs.read) == {robots / name, robots / included}


def test_a_package_deep_on_the_ros_path_is_found_unless_it_is_ignored(
    robots, monkeypatch, tmp_path
):
    path = robots / "ws/src/cell/urdf/hand.urdf.xacro"
    vendor = Path(shutil.move(robots / "ws/src/vendor_repo", tmp_path))
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path))
    assert len(wb.load_robot(path).driven) == 2
    (vendor / "COLCON_IGNORE").touch()
    with pytest.raises(WorkbenchError, match="package hand_description, which is not found"):
        wb.load_robot(path)


def test_yaml_and_meshes_may_assume_the_installed_layout(robots):
    (config := robots / "pkg/bringup/config").mkdir(parents=True)
    (config / "tip.yaml").write_text("mass: 0.25")
    (config / "tip.stl").touch()
    tip = """<xacro:property name="file" value="$(find demo)/config/tip.yaml"/><link name="tip">
    <inertial><mass value="${xacro.load_yaml(file).mass}"/><inertia ixx="0" iyy="0" izz="0"/>
    </inertial><visual><geometry><mesh filename="file://$(find demo)/config/tip.stl"/></geometry>
    </visual></link><joint name="j" type="fixed"><parent link="b"/><child link="tip"/></joint>"""
    scenario = wb.load(add(robots / LAYOUT, tip), duration=0.1)
    link = scenario.task.robot.links[-1]
    assert link.mass == 0.25 and link.shapes[0].mesh == config / "tip.stl"
    assert config / "tip.yaml" in scenario.inputs.read


def test_a_missing_package_matters_only_if_it_is_read(robots):
    plugin = "<gazebo><plugin><parameters>$(find gone)/a.yaml</parameters></plugin></gazebo>"
    optional = '<xacro:include filename="absent.xacro" optional="true"/>'
    assert len(wb.load_robot(add(robots / LAYOUT, plugin + optional)).driven) == 2
    add(robots / LAYOUT, '<xacro:include filename="$(find gone)/urdf/part.xacro"/>')
    with pytest.raises(WorkbenchError, match="package gone"):  # ours has a file of that name
        wb.load_robot(robots / LAYOUT)


def test_a_package_with_no_manifest_may_be_in_a_folder_of_another_name(robots):
    (robots / "pkg/package.xml").unlink()
    with pytest.warns(WorkbenchWarning, match="take demo to be .*description"):
        assert len(wb.load_robot(robots / LAYOUT).driven) == 2


def test_an_include_may_be_saved_another_way_and_its_fault_is_placed(robots):
    text = (part := robots / "pkg/description/urdf/part.xacro").read_text()
    part.write_text(f'<?xml version="1.0" encoding="UTF-16"?>\n{text}', encoding="utf-16")
    assert len(wb.load_robot(robots / LAYOUT).driven) == 2
    part.write_text(text.replace("</joint>", "</jiont>"))
    with pytest.raises(WorkbenchError, match=r"part.xacro, line 3, column"):
        wb.load_robot(robots / LAYOUT)
    part.write_text(f'{START}<xacro:include filename="part.xacro"/></robot>')
    with pytest.raises(WorkbenchError, match="includes itself"):
        wb.load_robot(robots / LAYOUT)


def test_an_argument_that_the_file_lacks_is_refused_with_those_that_it_has(robots):
    path = robots / "arg_typo.urdf.xacro"
    with pytest.raises(WorkbenchError, match=r"argument 'laod'.*Choose from: load\."):
        wb.load_robot(path, xacro_args="laod:5")
    with allowing_unknown_arguments(), pytest.warns(WorkbenchWarning, match="laod.*no effect"):
        assert wb.load_robot(path, xacro_args="laod:5").links[1].mass == 1
    with pytest.raises(WorkbenchError, match="none to choose from"):
        wb.load_robot(robots / "quat.urdf", xacro_args="load:5")
    add(path, '<xacro:if value="false"><xacro:arg name="idle" default="1"/></xacro:if>')
    assert wb.load_robot(path, xacro_args={"load": 5, "idle": 2}).links[1].mass == 5
    assert '<mass value="3"/>' in robot_text(path, "load:3")[1]
    with pytest.raises(WorkbenchError, match=r"argument prefix.*--set xacro_args"):
        wb.load_robot(add(path, '<link name="$(arg prefix)tip"/>'))


def test_substitutions_that_are_left_in_a_urdf_are_made(pendulum):
    text = pendulum.read_text().replace('"0.5 0 0"', '"$(optenv NOT_SET_ANYWHERE 0.4 0 0)"')
    pendulum.write_text(text)
    assert wb.load_robot(pendulum).links[1].com == pytest.approx([0.4, 0, 0])
