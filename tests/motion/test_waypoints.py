import numpy as np
import pytest

from workbench.errors import WorkbenchError
from workbench.motion.waypoints import through_waypoints
from workbench.robot.model import Joint

JOINTS = (
    Joint("turn", "revolute", "base", "arm", lower=-1, upper=1),
    Joint("slide", "prismatic", "arm", "boom", lower=0.3, upper=0.6),
    Joint("spin", "revolute", "boom", "tool"),
)
SPEED, ACCELERATION, TIMESTEP = np.array([2, 0.5, 5]), np.array([20, 4, 60]), 1e-3


def timed(points, **changes):
    limits = {"speed": SPEED, "acceleration": ACCELERATION, "timestep": TIMESTEP}
    return through_waypoints(JOINTS, points, **limits | changes)[0]


@pytest.fixture(scope="module", params=range(3))
def motion(request):
    """Scattered waypoints, many of them against a stop, where a plain spline would overshoot."""
    points = np.random.default_rng(request.param).uniform([-1.5, 0.2, -2], [1.5, 0.7, 2], (12, 3))
    points = points.clip([-1, 0.3, -2], [1, 0.6, 2])
    return points, timed(points)


def test_passes_every_waypoint_in_order(motion):
    points, path = motion
    distances = np.abs((path.q[:, None] - points) / SPEED).max(axis=2)
    assert distances.min(axis=0).max() <= TIMESTEP / 2
    assert (np.diff(distances.argmin(axis=0)) > 0).all()


def test_starts_and_ends_at_rest(motion):
    points, path = motion
    np.testing.assert_allclose(path.q[[0, -1]], points[[0, -1]], atol=1e-12)
    np.testing.assert_allclose([path.qd[[0, -1]], path.qdd[[0, -1]]], 0, atol=1e-9)


def test_stays_in_range(motion):
    q = motion[1].q
    assert (np.abs(q[:, :2] - [0, 0.45]) <= np.array([1, 0.15]) + 1e-12).all()


def test_reaches_a_limit_and_passes_none(motion):
    _, path = motion
    use = max((np.abs(path.qd) / SPEED).max(), (np.abs(path.qdd) / ACCELERATION).max())
    assert 0.98 < use <= 1


def test_derivatives_are_continuous_and_those_of_the_positions(motion):
    _, path = motion
    for value, rate, limit in (path.q, path.qd, SPEED), (path.qd, path.qdd, ACCELERATION):
        assert (np.abs(np.gradient(value, TIMESTEP, axis=0) - rate) < 0.03 * limit).all()


def test_one_move_takes_the_time_of_the_minimum_jerk_profile():
    path = timed([[0, 0.4, 0], [0, 0.4, 10]])
    assert path.t[-1] == pytest.approx(15 / 8 * 10 / SPEED[2], rel=0.015)


def test_is_brisker_than_stopping_at_each_waypoint(motion):
    points, path = motion
    stopping = sum(timed(points[i : i + 2]).t[-1] for i in range(len(points) - 1))
    assert path.t[-1] < stopping


def test_repeated_waypoints_are_allowed():
    here, there = [0, 0.4, 0], [0.5, 0.5, 1]
    np.testing.assert_allclose(timed([here, here]).q, [here, here])
    assert timed([here, there, there, here]).t[-1] < 3 * timed([here, there]).t[-1]


@pytest.mark.parametrize(
    ("points", "changes", "message"),
    [
        ([[0, 0.4, 0]], {}, "two or more rows"),
        ([[0, 0.4, 0], [0, 0.7, 0]], {}, "Waypoint 2 puts slide at 0.7 m"),
        ([[0, 0.4, np.inf], [0, 0.4, 0]], {}, "Waypoint 1 puts spin at inf"),
        ([[0, 0.4, 0], [1, 0.4, 0]], {"speed": [1, 0, 1]}, "speed limit of slide"),
        ([[0, 0.4, 0], [1, 0.4, 0]], {"acceleration": [1, 1]}, "2 acceleration limits"),
        ([[0, 0.4, 0], [1, 0.4, 0]], {"timestep": 0}, "timestep"),
    ],
)
def test_bad_input_is_named(points, changes, message):
    with pytest.raises(WorkbenchError, match=message):
        timed(points, **changes)
