import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError


@pytest.fixture(scope="module")
def table():
    return wb.load("nc-table")


def program(tmp_path, text):
    (tmp_path / "part.nc").write_text(text)
    return wb.load("nc-table", gcode=tmp_path / "part.nc")


def tool(episode):
    x, x_screw, y, y_screw = episode.trace.configuration.T
    return x + x_screw, y + y_screw


def test_the_contour_error_is_the_distance_to_the_path(table):
    episode = table.run()
    x, y = np.abs(tool(episode)) - np.array([[0.08 - 0.015], [0.05 - 0.015]])
    distance = np.abs(np.hypot(x.clip(0), y.clip(0)) - 0.015)
    metrics = episode.metrics
    assert metrics["contour_error_max"] == pytest.approx(distance.max())
    integral = (distance + 1e-7)[episode.trace.t < metrics["elapsed"] + 0.01].sum() / 1000
    ideal = (0.52 - (8 - 2 * np.pi) * 0.015) / 0.2
    fitness = 1e-5 * ideal / integral + 3 * ideal / metrics["elapsed"]
    assert -episode.cost == metrics["fitness"] == pytest.approx(fitness, rel=1e-3)
    assert metrics["elapsed"] >= table.task.plan(table.defaults).duration


def test_a_faster_corner_saves_time_and_costs_accuracy(table):
    fast = {"accel_x": 4, "accel_y": 4}
    slow, quick = (table.run(fast | {"corner_speed": v}).metrics for v in (0.1, 0.2))
    assert quick["elapsed"] < slow["elapsed"] - 0.4
    # The error comes mostly from the centripetal acceleration, which goes with the speed squared.
    assert 2.5 < quick["contour_error_max"] / slow["contour_error_max"] < 4.5


@pytest.mark.parametrize(("axis", "other"), ["xy", "yx"])
def test_an_axis_that_brakes_harder_overshoots_a_sharp_corner_more(tmp_path, axis, other):
    corner = program(tmp_path, f"G1 {axis}60\n{other}60")
    gentle, harsh = (
        corner.run({f"accel_{axis}": a, f"accel_{other}": 0.5}).metrics for a in (1, 6)
    )
    assert harsh["contour_error_max"] > 2 * gentle["contour_error_max"]
    assert harsh["elapsed"] < gentle["elapsed"]


@pytest.mark.parametrize("shift", [-0.0015, 0.0003, 0.004])
def test_the_shift_moves_x_by_acceleration_times_shift_over_the_position_gain(tmp_path, shift):
    circle, speed = program(tmp_path, "G3 I50"), {"corner_speed": 0.1}
    plain, shifted = (circle.run(speed | {"feedforward_shift": s}) for s in (0, shift))
    x, moved = tool(plain)[0][500:-800], (tool(shifted)[0] - tool(plain)[0])[500:-800]
    assert moved @ x / (x @ x) == pytest.approx(-((0.1 / 0.05) ** 2) * shift / 50, rel=0.05)


def test_a_fast_corner_rings(table):
    episode = table.run({"corner_speed": 0.2, "accel_x": 6, "accel_y": 6})
    ringing = episode.trace.configuration[-295:, 1]
    assert np.count_nonzero(np.diff(np.sign(ringing[np.abs(ringing) > 2e-6]))) >= 4


def test_impossible_paths_are_refused(tmp_path):
    with pytest.raises(WorkbenchError, match="right side"):
        wb.load("nc-table", corner_radius=0.051)
    with pytest.raises(WorkbenchError, match=r"spans 0.9 m along x"):
        program(tmp_path, "G1 X900")
    with pytest.raises(WorkbenchError, match="length and feeds"):
        program(tmp_path, "G1 X100 F0.001")
