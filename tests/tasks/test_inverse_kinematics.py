import runpy
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from workbench import cache
from workbench.errors import WorkbenchError, WorkbenchWarning
from workbench.locations import SCENARIOS
from workbench.robot.load import load_robot
from workbench.robot.serial_chain import SerialChain
from workbench.tasks.inverse_kinematics import DEFAULT_SOLVER, solve_path

ARM = load_robot("arm5")
SCENARIO = runpy.run_path(str(SCENARIOS / "arm5.py"))
TARGETS, START = SCENARIO["targets"](), SCENARIO["START"]
SOLVERS = pytest.mark.parametrize("solver", [DEFAULT_SOLVER, "lm"])


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "CACHE", tmp_path)


@pytest.fixture
def evaluations(monkeypatch):
    """The size of each population whose poses were computed."""
    sizes, poses = [], SerialChain.poses
    monkeypatch.setattr(
        SerialChain, "poses", lambda self, q: sizes.append(len(q)) or poses(self, q)
    )
    return sizes


def true_errors(robot, q, poses):
    reached = robot.tool_poses(q)
    turn = Rotation.from_matrix(reached[:, :3, :3].mT @ poses[:, :3, :3])
    return np.linalg.norm(reached[:, :3, 3] - poses[:, :3, 3], axis=1), turn.magnitude()


def within_ranges(robot, q):
    lower, upper = np.transpose([(joint.lower, joint.upper) for joint in robot.driven])
    return ((lower <= q) & (q <= upper)).all()


@pytest.mark.parametrize(("solver", "points"), [(DEFAULT_SOLVER, 20), ("lm", 100)])
def test_errors_are_under_a_tenth_of_table_5(solver, points):
    path = solve_path(ARM, TARGETS[:points], solver, start=START)
    distance, angle = true_errors(ARM, path.q, TARGETS[:points])
    assert distance.mean() < 0.1134e-3 and distance.max() < 0.4594e-3
    assert np.degrees(angle.mean()) < 0.0896 and np.degrees(angle.max()) < 0.168
    assert within_ranges(ARM, path.q)


@SOLVERS
def test_an_arm_with_eight_solutions_keeps_to_one(solver):
    puma = load_robot("puma560")
    q = np.linspace([-1, 0.3, -2.5, -1, 0.4, -2], [1, 1.2, -1.9, 1.5, 1.2, 2], 8)
    path = solve_path(puma, puma.tool_poses(q), solver, start=q[0])
    np.testing.assert_allclose(path.q, q, atol=0.01)


@SOLVERS
def test_a_pose_far_from_the_previous_one_is_found(solver):
    poses = ARM.tool_poses(np.array([START, [-0.5, 1.5, 0.55, 2, -2]]))
    path = solve_path(ARM, poses, solver, start=START)
    np.testing.assert_allclose(ARM.tool_poses(path.q), poses, atol=2e-3)


@SOLVERS
def test_a_joint_without_stops_keeps_turning(solver):
    spindle = replace(ARM.joints[4], lower=-np.inf, upper=np.inf)
    robot = replace(ARM, joints=(*ARM.joints[:4], spindle, ARM.joints[5]))
    q = np.add(START, np.outer(range(5), [0, 0, 0, 0, 1]))
    np.testing.assert_allclose(
        solve_path(robot, robot.tool_poses(q), solver, start=START).q, q, 0.01
    )


def test_a_weak_solver_can_be_measured_within_its_budget(evaluations):
    path = solve_path(ARM, TARGETS[:3], "random", budget=400, strict=False)
    assert 3 * 390 < sum(size for size in evaluations if size > 6) <= 3 * 400
    assert path.position_error.min() > 1e-3 and within_ranges(ARM, path.q)
    reported = path.position_error, path.orientation_error
    np.testing.assert_allclose(reported, true_errors(ARM, path.q, TARGETS[:3]))


def test_a_deadline_ends_a_search_that_cannot_succeed():
    path = solve_path(ARM, TARGETS[:1], "random", deadline=0.02, strict=False)
    assert path.solve_time[0] >= 0.02 and path.position_error[0] > 0


def test_the_seed_decides_the_path():
    a, b, c = (solve_path(ARM, TARGETS[:2], budget=200, seed=s, strict=False).q for s in (1, 1, 2))
    assert np.array_equal(a, b) and not np.array_equal(a, c)


def test_a_path_is_solved_once_for_each_problem(evaluations):
    first = solve_path(ARM, TARGETS[:2], "lm", start=START)
    evaluations.clear()
    assert np.array_equal(solve_path(ARM, TARGETS[:2], "lm", start=START).q, first.q)
    assert not evaluations

    lift = np.eye(4)
    lift[2, 3] = 0.01
    raised = replace(ARM, joints=(replace(ARM.joints[0], origin=lift), *ARM.joints[1:]))
    for robot, poses in (raised, TARGETS[:2]), (ARM, TARGETS[1:3]):
        q = solve_path(robot, poses, "lm", start=START).q
        assert true_errors(robot, q, poses)[0].max() < 1e-4


def test_a_weak_solver_is_told_from_a_pose_out_of_reach():
    with pytest.warns(WorkbenchWarning, match=r"random missed 2 of 2 .* in reach.*cma-es or lm"):
        solve_path(ARM, TARGETS[:2], "random", budget=100)


def test_a_point_out_of_reach_is_named():
    poses = TARGETS[:3].copy()
    poses[1, :3, 3] *= 3
    with pytest.raises(WorkbenchError, match=r"Point 2 of 3, at \(-1.470, .* out of reach"):
        solve_path(ARM, poses, "lm", start=START)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"solver": "cmaes"}, "Did you mean 'cma-es'.*lm"),
        ({"poses": np.eye(4)}, r"shape \(4, 4\)"),
        ({"poses": [np.eye(4), 2 * np.eye(4)]}, "Point 2 of 2 is not a pose"),
        ({"poses": [np.full((4, 4), np.nan)]}, "Point 1 of 1 is not a pose"),
        ({"start": [0, 0]}, "each of: joint1"),
        ({"start": [0, 0, 0, 0, 0]}, "joint3 at 0 m"),
        ({"budget": 0}, "budget"),
        ({"deadline": -1}, "deadline"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(WorkbenchError, match=message):
        solve_path(ARM, **{"poses": TARGETS} | changes)
