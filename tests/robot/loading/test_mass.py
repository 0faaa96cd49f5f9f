from pathlib import Path

import numpy as np
import pytest
import trimesh

import workbench as wb
from workbench.errors import WorkbenchError, WorkbenchWarning
from workbench.robot.solids import triangles

NO_INERTIA = Path(__file__).parents[2] / "data" / "robots" / "no_inertia.urdf"
BOX = '<box size="0.1 0.2 0.4"/>'

pytestmark = pytest.mark.filterwarnings("ignore:Masses and inertias are estimated")


def solid(form, tag="collision"):
    origin = '<origin xyz="0.3 0 0.1" rpy="0.3 0.2 0.1"/>'
    return f"<{tag}>{origin}<geometry>{form}</geometry></{tag}>"


def estimated(urdf, more):
    path = urdf.write(urdf.link("arm", None, more=more), urdf.joint("hinge", "base", "arm"))
    return wb.load_robot(path, mass=2).links[1]


def test_a_file_with_no_inertia_is_refused_with_the_cure_that_loads_it():
    with pytest.raises(WorkbenchError, match="--set mass=KG"):
        wb.load_robot(NO_INERTIA)
    with pytest.warns(WorkbenchWarning, match="2667 kg/m³: a 2 kg, b 2 kg"):
        link = wb.load_robot(NO_INERTIA, mass=4).links[2]
    assert link.mass == pytest.approx(2) and link.com == pytest.approx([0.15, 0, 0])
    assert link.inertia == pytest.approx(2 / 12 * np.diag([0.005, 0.0925, 0.0925]))


@pytest.mark.parametrize(
    ("form", "mesh", "file"),
    [
        (BOX, trimesh.creation.box([100, 200, 400]), "part.stl"),
        (BOX, trimesh.creation.box([100, 200, 400]), "part.dae"),
        ('<sphere radius="0.1"/>', trimesh.creation.icosphere(4, 100), "part.obj"),
        (
            '<cylinder radius="0.1" length="0.5"/>',
            trimesh.creation.cylinder(100, 500, 200),
            "a.STL",
        ),
    ],
)
def test_a_mesh_weighs_in_like_the_primitive_that_it_shows(urdf, tmp_path, form, mesh, file):
    mesh.export(tmp_path / file)
    meshed = estimated(urdf, solid(f'<mesh filename="{file}" scale="-1e-3 1e-3 1e-3"/>', "visual"))
    plain = estimated(urdf, solid(form))
    assert meshed.com == pytest.approx(plain.com)
    assert meshed.inertia == pytest.approx(plain.inertia, abs=2e-5)


def test_a_shapes_triangles_are_in_its_links_frame(urdf, tmp_path):
    trimesh.creation.box([0.1, 0.2, 0.4]).export(tmp_path / "part.obj")
    for form in BOX, '<mesh filename="part.obj"/>':
        (shape,) = estimated(urdf, solid(form)).collisions
        corners = (triangles(shape) - [0.3, 0, 0.1]) @ shape.origin[:3, :3]
        assert np.abs(corners) == pytest.approx(np.tile([0.05, 0.1, 0.2], (12, 3, 1)))


def test_a_mesh_with_a_hole_and_in_its_own_unit(urdf, tmp_path):
    box = trimesh.creation.box([100, 200, 400])
    text = trimesh.Trimesh(box.vertices, box.faces[1:]).export(file_type="dae").decode()
    unit = '<unit name="millimeter" meter="0.001"/><up_axis>'
    (tmp_path / "part.dae").write_text(text.replace("<up_axis>", unit))
    meshed = estimated(urdf, solid('<mesh filename="part.dae"/>'))
    assert meshed.inertia == pytest.approx(estimated(urdf, solid(BOX)).inertia)


def test_masses_that_the_file_gives_are_kept(urdf, pendulum):
    hand = urdf.link("hand", None, more=solid(BOX)), urdf.joint("wrist", "arm", "hand")
    path = urdf.write(urdf.link("arm"), urdf.joint("hinge", "base", "arm"), *hand)
    assert [link.mass for link in wb.load_robot(path, mass=4).links] == pytest.approx([0, 1, 3])
    with pytest.raises(WorkbenchError, match="already gives 1 kg"):
        wb.load_robot(path, mass=0.5)
    with pytest.raises(WorkbenchError, match="mass_scale"):
        wb.load_robot(pendulum, mass=4)


def test_meshes_that_are_missing_or_damaged_are_named(urdf, tmp_path):
    with pytest.warns(WorkbenchWarning, match="part.stl.*stand in, for mass too"):
        assert estimated(urdf, solid('<mesh filename="part.stl"/>')).mass == pytest.approx(2)
    (tmp_path / "part.stl").write_text("not a mesh")
    with pytest.raises(WorkbenchError, match=r"mass of arm cannot be estimated: .*part.stl"):
        estimated(urdf, solid('<mesh filename="part.stl"/>'))
