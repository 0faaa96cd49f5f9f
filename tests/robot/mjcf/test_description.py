"""MuJoCo itself is the oracle."""

import shutil
from pathlib import Path

import mujoco
import numpy as np
import pytest
import trimesh

import workbench as wb
from workbench.robot.nominal import coupling, inverse_dynamics, mass_matrices, state_positions
from workbench.robot.solids import triangles
from workbench.robot.tree import state_order


def finger(name, joint='type="slide" axis="0 1 0" range="0 0.04"', inside=""):
    return (
        f'<body name="{name}" pos="0.2 0 0"><joint name="{name}" {joint}/>'
        f'<geom size="0.02" pos="0.02 0 0"/>{inside}</body>'
    )


def posed(path, robot, q):
    """MuJoCo's model and data at the pose `q`, and its index of each joint of our state."""
    model = mujoco.MjModel.from_xml_path(str(path))
    data, joints = mujoco.MjData(model), [model.joint(j.name) for j in state_order(robot)]
    data.qpos[[joint.qposadr[0] for joint in joints]] = state_positions(robot, q)
    mujoco.mj_forward(model, data)
    return model, data, [joint.dofadr[0] for joint in joints]


def assert_same_dynamics(path, robot):
    q = np.linspace(0.03, 0.9, len(robot.driven))[::-1]
    model, data, dofs = posed(path, robot, q)
    mass = np.zeros((model.nv, model.nv))
    for row, unit in zip(mass, np.eye(model.nv), strict=True):
        mujoco.mj_mulM(model, data, row, unit)
    spread = coupling(robot)
    expected = spread.T @ mass[np.ix_(dofs, dofs)] @ spread
    assert mass_matrices(robot, q[None])[0] == pytest.approx(expected, abs=1e-8)
    gravity = inverse_dynamics(robot, q[None], 0 * q[None], 0 * q[None])[0]
    assert gravity == pytest.approx((data.qfrc_bias[dofs] @ spread)[: len(q)], abs=1e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gravity", ["0 0 -9.81", "0 0 9.81", "0 -9.81 0"])
def test_frames_defaults_and_bodies_with_two_joints_give_mujocos_dynamics(mjcf, gravity):
    defaults = '<default><joint armature="0.05" damping="0.3" frictionloss="0.2"/></default>'
    wrist = finger("wrist", 'axis="1 0 0" pos="0 0.01 0"', '<joint name="swing" pos="0.01 0 0"/>')
    path = mjcf(f'<option gravity="{gravity}"/>{defaults}', hand=wrist)
    robot = wb.load_robot(path)
    assert_same_dynamics(path, robot)

    shoulder, elbow = robot.driven
    assert [joint.name for joint in robot.moving if joint.passive] == ["wrist", "swing"]
    assert (shoulder.lower, shoulder.upper) == pytest.approx(np.radians([-90, 120]))
    assert (shoulder.effort, shoulder.gains, elbow.effort, elbow.gains) == (60, (400, 20), 20, None)
    assert (elbow.damping, elbow.friction, elbow.reverse_friction) == (0.3, 0.2, 0.2)
    assert (elbow.rotor_inertia, elbow.rotor_source) == (0.05, "file")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("actuator", ['<motor joint="left" gear="1"', '<motor tendon="both"'])
def test_fingers_that_an_equality_couples_have_one_motor(mjcf, actuator):
    sections = """
        <equality><joint joint1="left" joint2="right" polycoef="0.04 -1 0 0 0"/></equality>
        <tendon><fixed name="both"><joint joint="left" coef="0.5"/>
            <joint joint="right" coef="-0.5"/></fixed></tendon>"""
    actuators = f'{mjcf.motors}{actuator} forcerange="-50 50"/>'
    path = mjcf(sections, finger("left") + finger("right"), actuators=actuators)
    robot = wb.load_robot(path)
    assert_same_dynamics(path, robot)
    assert (len(robot.driven), robot.driven[2].effort, robot.tool) == (3, 50, "tip")
    assert robot.configuration([0, 0, 0.01])[2:].sum() == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("parts", "named"),
    [
        (
            {"sections": '<equality><connect body1="a" body2="b" anchor="0 0 0.1"/></equality>'},
            r"the loop that <connect> closes \(a to b\). So these joints are held: a, b",
        ),
        (
            {"sections": '<equality><joint joint1="a" joint2="b" polycoef="0 1 1"/></equality>'},
            "not linear",
        ),
        (
            {
                "sections": '<tendon><fixed name="cord" stiffness="5"><joint joint="a" coef="1"/>'
                "</fixed></tendon>"
            },
            r"a tendon \(cord\)",
        ),
        ({"sections": '<option gravity="0 0 -1.62"/>'}, "a gravity of 1.62"),
        ({"sections": '<option density="1000"/>'}, "fluid"),
        ({"hand": finger("socket", 'type="ball"')}, r"a ball joint \(socket\)"),
        ({"hand": finger("c", 'stiffness="1" springref="30"')}, r"springref is not 0 \(c\)"),
        ({"world": '<body name="cube"><freejoint/><geom size="1"/></body>'}, r"robot \(cube\)"),
    ],
)
def test_what_cannot_be_simulated_is_named(mjcf, parts, named):
    with pytest.warns(wb.WorkbenchWarning, match=f"not simulated: .*{named}"):
        wb.load_robot(mjcf(**{"hand": finger("a") + finger("b")} | parts))


def with_mesh(mjcf, inertial=""):
    assets = '<compiler meshdir="assets"/><asset><mesh file="part.stl" scale="2 1 -0.5"/></asset>'
    geom = '<geom name="part" type="mesh" mesh="part" pos="0 0.1 0" euler="40 0 10"/>'
    return mjcf(assets, f'<body name="hand" pos="0.2 0 0">{inertial}{geom}</body>')


def write_mesh(folder):
    (folder / "assets").mkdir()
    pose = trimesh.transformations.compose_matrix(angles=(0.1, 0.5, 0.3), translate=(0.03, 0.01, 0))
    trimesh.creation.box((0.02, 0.04, 0.06), pose).export(folder / "assets" / "part.stl")


INERTIAL = '<inertial pos="0 0 0" mass="0.1" diaginertia="1e-4 1e-4 1e-4"/>'


@pytest.mark.parametrize("inertial", ["", INERTIAL])
def test_a_mesh_is_drawn_and_weighed_where_mujoco_has_it(mjcf, tmp_path, inertial):
    write_mesh(tmp_path)
    path = with_mesh(mjcf, inertial)
    robot, q = wb.load_robot(path), np.array([0.7, -0.4])
    assert_same_dynamics(path, robot)

    model, data, _ = posed(path, robot, q)
    theirs = model.mesh_vert @ data.geom("part").xmat.reshape(3, 3).T + data.geom("part").xpos
    hand = robot.link_index["hand"]
    pose = robot.link_poses(q)[hand]
    ours = triangles(robot.links[hand].shapes[0]).reshape(-1, 3) @ pose[:3, :3].T + pose[:3, 3]
    assert ours.min(axis=0) == pytest.approx(theirs.min(axis=0), abs=1e-6)


def test_a_missing_mesh_is_a_warning_that_says_if_mass_is_lost(mjcf):
    with pytest.warns(wb.WorkbenchWarning, match="missing.*part.stl") as caught:
        wb.load_robot(with_mesh(mjcf, INERTIAL))
    assert len(caught) == 1
    with pytest.warns(wb.WorkbenchWarning) as caught:
        wb.load_robot(with_mesh(mjcf))
    assert "The mass of hand comes from meshes that are missing" in str(caught[0].message)


def test_a_run_keeps_the_includes_and_meshes_of_its_scene(mjcf, tmp_path, cli):
    write_mesh(tmp_path)
    arm = with_mesh(mjcf)
    Path("scene.xml").write_text(
        '<mujoco><include file="arm.xml"/><asset><texture name="t" type="2d" file="gone.png"/>'
        '</asset><worldbody><geom type="plane" size="1 1 1"/></worldbody></mujoco>',
        encoding="utf-16",
    )
    brief = "--set", "duration=0.1", "--budget", 2, "--workers", 1, "--bare"
    cli.json("tune", "scene.xml", *brief, "--out", "run")
    arm.unlink()
    shutil.rmtree("assets")
    run = wb.Run("run")
    assert run.scenario().run(run.best_params).cost == pytest.approx(run.best_cost, rel=1e-4)


def test_an_attached_model_is_read(mjcf, tmp_path):
    (tmp_path / "hand.xml").write_text(f"<mujoco><worldbody>{finger('a')}</worldbody></mujoco>")
    asset = '<asset><model name="hand" file="hand.xml"/></asset>'
    path = mjcf(asset, '<attach model="hand" body="a" prefix="hand/"/>')
    robot = wb.load_robot(path)
    assert robot.moving[-1].name == "hand/a"
    assert_same_dynamics(path, robot)

    many = '<replicate count="5000"><attach model="hand" body="a" prefix="hand/"/></replicate>'
    with pytest.raises(wb.WorkbenchError, match="too many"):
        wb.load_robot(mjcf(asset, many))


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"hand": '<geom size="-1"/>'}, r"arm\.xml, line 10: MuJoCo refuses.*size"),
        ({"hand": '<geom sise="1"/>'}, r"line 10: MuJoCo refuses.*sise"),
        ({"sections": '<include file="gone.xml"/>'}, "no file .*gone.xml"),
        ({"sections": '<include file="arm.xml"/>'}, "included twice"),
        ({"hand": '<replicate count="99999999"><geom size="1"/></replicate>'}, "too many"),
        ({"hand": "<body>" * 2000 + "</body>" * 2000}, "nested"),
        ({"sections": '<size nuser_geom="999999999"/>'}, "reserves"),
    ],
)
def test_a_bad_file_is_refused_by_its_cause(mjcf, parts, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        wb.load_robot(mjcf(**parts))


def test_the_files_gains_can_be_run_and_its_keyframe_is_the_start(mjcf, cli):
    actuators = "".join(
        f'<position joint="{name}" kp="60" kv="2" forcerange="-50 50"/>'
        for name in ("shoulder", "elbow")
    )
    path = mjcf('<keyframe><key name="home" qpos="0.3 -0.8"/></keyframe>', actuators=actuators)
    assert wb.exercise(wb.load_robot(path)).q[0] == pytest.approx([0.3, -0.8])
    params = cli.json("run", path, "--params", path, "--set", "duration=0.1")["params"]
    assert (params["kp.elbow"], params["ki.elbow"], params["kd.elbow"]) == (60, 0, 2)
    assert "no position actuators" in cli.error(
        "run", path, "--params", mjcf(actuators="", name="bare.xml")
    )
