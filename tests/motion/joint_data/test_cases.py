"""Files made after faults that people met with real robots. Most hold the same motion."""

from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError
from workbench.motion.joint_data import read_recordings

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
LOGS = Path(__file__).parents[2] / "data" / "logs"
START, EFFORTS = [0.21037, 0.22834, -0.26949], [0.90410, -14.72891, -2.29592]


@pytest.fixture(scope="module")
def arm():
    return wb.load_robot(LOGS / "arm3.urdf")


@pytest.mark.parametrize(
    "name",
    [
        *("log.parquet", "log.mat", "log.npz", "log.hdf5", "json_profile.mcap"),
        *("zstd_file/zstd_file.db3.zstd", "zstd_message/zstd_message.db3", "short_present.csv"),
    ],
)
def test_it_is_read(read, name):
    np.testing.assert_allclose(read(LOGS / name).q[0], START, atol=1e-5)


def test_split_files_are_joined(arm):
    (data,) = read_recordings(sorted(LOGS.glob("short_split_*.csv")), arm)
    np.testing.assert_allclose([data.q[0], data.effort[0]], [START, EFFORTS])


def test_numbered_columns_need_none_for_a_finger(read):
    data = read(LOGS / "short_arm_only.csv", robot=wb.load_robot(LOGS / "arm3_finger.urdf"))
    np.testing.assert_allclose(data.effort[0], [*EFFORTS, np.nan])


def test_shuffled_numbers_are_ordered(read, cure):
    path = LOGS / "shuffled_numbers.csv"
    for columns in cure(read, path), "q:2..4", "q:axle_*", "q:axle_1..axle_3":
        assert read(path, columns).q[0].tolist() == START


def test_two_publishers_are_named_and_one_is_chosen(read, cure):
    with pytest.raises(WorkbenchError, match=r"(?s)1: 200 .* 50 Hz.*moves.*2: 40 .*stands still"):
        read(LOGS / "two_publishers")
    data = read(LOGS / "two_publishers", cure(read, LOGS / "two_publishers"))
    assert len(data.t) == 200 and np.abs(np.diff(data.q, axis=0)).max() < 0.05


@pytest.mark.parametrize(
    ("name", "degrees"),
    [("fullwidth_units.csv", [1.5, -1, 2]), ("comma_text.xlsx", [10.5, -5.25, 8])],
)
def test_its_degrees_are_read(read, name, degrees):
    np.testing.assert_allclose(np.degrees(read(LOGS / name).q[1]), degrees)


def test_a_stray_cell_is_named_and_left_out(read, puma):
    assert len(read(LOGS / "lastrow.xlsx", robot=puma).t) == 4 and "Z1048576" in read.notes


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("empty_first_time.xlsx", "in cell A2 is ''"),
        ("echo_stray_text.txt", "line 124: '0.0ready'"),
        ("alias.yaml", "its aliases repeat"),
        ("deg_out_of_range.csv", "may be in deg.*line 3: elbow is at 200 deg, outside"),
    ],
)
def test_its_cause_is_named(arm, name, cause):
    with pytest.raises(WorkbenchError, match=cause):
        wb.read_trajectory(LOGS / name, arm)
