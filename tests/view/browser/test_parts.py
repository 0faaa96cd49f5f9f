"""The page's plots, sliders, meshes and saved files, without a browser."""

import numpy as np
import pytest
import trimesh

import workbench as wb
from workbench.runs.parameter_file import load_with_params
from workbench.view.browser.meshes import meshes_of
from workbench.view.browser.plots import envelope
from workbench.view.browser.saving import save_params
from workbench.view.browser.sliders import by_joint
from workbench.view.render.replay import Replay
from workbench.view.render.robot_visuals import RobotVisuals


def test_a_plot_keeps_a_chatter_and_a_spike_and_ends_with_its_episode():
    t = np.arange(10_000) / 10_000
    effort = (-1.0) ** np.arange(10_000)
    effort[1234] = 7
    shown = envelope(t, effort, np.linspace(0, 2, 21)).reshape(20, 2)
    assert shown[:10].min(axis=1).tolist() == [-1] * 10
    assert shown[:10].max(axis=1).tolist() == [1, 7, *[1] * 8]
    assert np.isnan(shown[10:]).all()


def test_parameters_go_to_the_joint_that_ends_their_name():
    names = ["notch_hz.arm.1", "P.1", "speed", "kp.arm.1", "kp.other"]
    groups = by_joint([wb.Parameter(name, 0, 0, 1) for name in names], ["1", "arm.1", "idle"])
    assert {joint: [each.name for each in group] for joint, group in groups.items()} == {
        None: ["speed", "kp.other"],
        "1": ["P.1"],
        "arm.1": ["notch_hz.arm.1", "kp.arm.1"],
    }


def test_the_ghost_is_at_the_reference_or_further_off(lever):
    replay = Replay.of(wb.load(lever))
    clip, step = replay.clip(replay.episode()), 100
    trace = clip.episode.trace
    for times, wanted in (1, trace.ref), (10, trace.q + 10 * trace.error):
        arm = clip.reference_links(step, times)[1]
        assert np.arctan2(arm[0, 2], arm[2, 2]) == pytest.approx(wanted[step, 0])


def test_an_obj_file_keeps_its_materials_size_and_place(urdf, tmp_path):
    box = trimesh.creation.box((1, 2, 3))
    box.visual = trimesh.visual.TextureVisuals(
        material=trimesh.visual.material.SimpleMaterial(diffuse=(255, 0, 0, 255))
    )
    box.export(tmp_path / "box.obj")
    mesh = '<geometry><mesh filename="box.obj" scale="0.1 0.1 -0.1"/></geometry>'
    arm = urdf.link("arm", more=f'<visual><origin xyz="1 0 0"/>{mesh}</visual>')
    robot = wb.load_robot(urdf.write(arm, urdf.joint("hinge", "base", "arm")))
    (shown,) = meshes_of(RobotVisuals.of(robot))
    assert (shown.link, shown.color) == (1, (255, 0, 0))
    solid = trimesh.Trimesh(shown.vertices, shown.faces)
    assert solid.bounds == pytest.approx(np.array([[0.95, -0.1, -0.15], [1.05, 0.1, 0.15]]))
    assert solid.volume == pytest.approx(0.006)  # so a mirrored mesh is not inside out


def test_a_saved_file_brings_its_settings_and_replaces_no_other(lever, tmp_path):
    scenario = wb.load(lever, duration=0.5)
    params = scenario.defaults | {"kd": 2.5}
    first = save_params(scenario, params, tmp_path)
    assert save_params(scenario, scenario.defaults, tmp_path) != first
    again, values = load_with_params(str(lever), first, {})
    assert (again.settings["duration"], values) == (0.5, params)


@pytest.mark.parametrize("name", ["puma560", "arm5", "nc-table", "snake", "quadruped"])
def test_each_robot_has_a_page(name):
    scenario = wb.load(
        name, **{"snake": {"duration": 4}, "quadruped": {"duration": 4}}.get(name, {})
    )
    with wb.play(scenario, port=0) as page:
        assert page.params == scenario.defaults
        assert page.episode.failure is None
        assert f'<iframe src="{page.url}"' in page._repr_html_()
