import runpy

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import workbench as wb
from workbench.locations import SCENARIOS


@pytest.fixture(scope="module")
def arm():
    scenario = wb.load("arm5")
    return scenario.task, scenario.run()


def test_the_tool_passes_through_every_target(arm):
    task, episode = arm
    path = task.robot.tool_poses(episode.trace.q)[:, :3, 3]
    for target in runpy.run_path(str(SCENARIOS / "arm5.py"))["targets"]():
        assert np.linalg.norm(path - target[:3, 3], axis=1).min() < 1.1e-3
    assert episode.metrics["position_error_mean"] < 1.1e-3
    assert episode.metrics["orientation_error_mean_deg"] < 0.9


def test_without_feedforward_it_is_clearly_worse_and_the_errors_are_the_tools(arm):
    task, episode = arm[0], wb.load("arm5", feedforward="none").run()
    assert episode.cost > 5 * arm[1].cost
    actual, wanted = (task.robot.tool_poses(q) for q in (episode.trace.q, episode.trace.ref))
    distance = np.linalg.norm((actual - wanted)[:, :3, 3], axis=1)
    angle = Rotation.from_matrix(actual[:, :3, :3].mT @ wanted[:, :3, :3]).magnitude()
    expected = {
        "position_error_mean": distance.mean(),
        "position_error_max": distance.max(),
        "orientation_error_mean_deg": np.degrees(angle.mean()),
        "orientation_error_max_deg": np.degrees(angle.max()),
    }
    assert {name: episode.metrics[name] for name in expected} == pytest.approx(expected, rel=0.05)
