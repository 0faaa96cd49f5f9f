"""Datasets as LeRobot records them, from whole steps of a 12-bit encoder."""

import json
import re
import shlex
import shutil

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import workbench as wb
from workbench.errors import WorkbenchError, WorkbenchWarning
from workbench.motion.joint_data import read_recordings, write_dataset

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
MOTORS = ["shoulder_pan", "shoulder_lift", "elbow_flex", "wrist_flex", "wrist_roll", "gripper"]
LOWER, UPPER = [-1.92, -1.75, -1.69, -1.66, -2.74, -0.17], [1.92, 1.75, 1.69, 1.66, 2.84, 1.75]
FIRST, LAST = np.array([[753, 822, 841, 853, 0, 2036], [3172, 3248, 3072, 3195, 4095, 3481]])
STEP = 2 * np.pi / 4095
FRAMES = 60


@pytest.fixture
def load(tmp_path):
    def load(names=MOTORS, **options):
        parts = ['<link name="l0"/>']
        for i, name in enumerate(names):
            inertia = '<inertia ixx="1e-3" iyy="1e-3" izz="1e-3" ixy="0" ixz="0" iyz="0"/>'
            parts.append(
                f'<link name="l{i + 1}"><inertial><mass value="0.1"/>{inertia}</inertial></link>'
                f'<joint name="{name}" type="revolute"><parent link="l{i}"/>'
                f'<child link="l{i + 1}"/><origin xyz="0 0 0.1"/><axis xyz="0 1 0"/>'
                f'<limit lower="{LOWER[i]}" upper="{UPPER[i]}" effort="3" velocity="5"/></joint>'
            )
        (tmp_path / "arm.urdf").write_text(f'<robot name="arm">{"".join(parts)}</robot>')
        return wb.load_robot(tmp_path / "arm.urdf", **options)

    return load


def counts(episode, swing=0.3):
    phase = np.arange(FRAMES)[:, None] / 30 * np.linspace(1.5, 3, 6) + episode
    return np.round((FIRST + LAST) / 2 + swing * (LAST - FIRST) * np.sin(phase))


def angles(steps):
    q = (steps - (FIRST + LAST) / 2) * STEP
    q[:, 5] = LOWER[5] + (steps[:, 5] - FIRST[5]) * STEP
    return q


def in_percent(steps):
    share = (steps - FIRST) / (LAST - FIRST)
    return np.column_stack([200 * share[:, :5] - 100, 100 * share[:, 5]])


def in_degrees(steps):
    return np.column_stack([np.degrees(angles(steps)[:, :5]), in_percent(steps)[:, 5]])


@pytest.fixture
def record(tmp_path):
    """Three episodes. The goal leads the position by 7 steps."""

    def record(unit=in_degrees, version="v3.0", names=None, steps=counts, kind="so101_follower"):
        root = tmp_path / "dataset"
        names = names or [f"{motor}.pos" for motor in MOTORS]
        files = [0, 0, 1] if version == "v3.0" else [0, 1, 2]
        pattern = "file-{file_index:03d}" if version == "v3.0" else "episode_{episode_index:06d}"
        for folder in "data/chunk-000", "meta/episodes/chunk-000", "videos":
            (root / folder).mkdir(parents=True)
        tables = {}
        for episode, file in enumerate(files):
            columns = {
                "action": list(unit(steps(episode) + 7).astype(np.float32)),
                "observation.state": list(unit(steps(episode)).astype(np.float32)),
                "observation.images.top": [{"bytes": b"png", "path": "frame.png"}] * FRAMES,
                "timestamp": np.arange(FRAMES, dtype=np.float32) / 30,
                "frame_index": np.arange(FRAMES),
                "episode_index": [episode] * FRAMES,
            }
            tables.setdefault(file, []).append(pa.table(columns))
        for file, parts in tables.items():
            name = pattern.format(file_index=file, episode_index=file)
            pq.write_table(pa.concat_tables(parts), root / f"data/chunk-000/{name}.parquet")
        index = {"episode_index": [0, 1, 2], "data/chunk_index": [0] * 3, "data/file_index": files}
        pq.write_table(pa.table(index), root / "meta/episodes/chunk-000/file-000.parquet")
        feature = {"dtype": "float32", "shape": [len(names)], "names": names}
        info = {"codebase_version": version, "robot_type": kind, "total_episodes": 3, "fps": 30}
        info["data_path"] = f"data/chunk-000/{pattern}.parquet"
        info["features"] = {"action": feature, "observation.state": feature}
        (root / "meta/info.json").write_text(json.dumps(info))
        (root / "videos/top.mp4").write_bytes(b"never opened")
        return root

    return record


def calibrate(path, last=LAST):
    ranges = zip(MOTORS, FIRST.tolist(), last.tolist(), strict=True)
    entries = {name: {"drive_mode": 0, "range_min": a, "range_max": b} for name, a, b in ranges}
    path.write_text(json.dumps(entries))
    return path


def assert_true(recordings, joints=slice(None), steps=counts):
    assert len(recordings) == 3
    for episode, data in enumerate(recordings):
        np.testing.assert_allclose(data.t, np.arange(FRAMES) / 30, rtol=0, atol=1e-12)
        np.testing.assert_allclose(data.q, angles(steps(episode))[:, joints], atol=1e-5)
        np.testing.assert_allclose(data.reference - data.q, 7 * STEP, atol=1e-5)


def advice(call, *arguments):
    with pytest.raises(WorkbenchError) as refusal:
        call(*arguments)
    return [shlex.split(each)[0] for each in re.findall(r"--set \w+=(.*)", str(refusal.value))]


def off_the_steps(episode):
    return counts(episode) + np.random.default_rng(episode).uniform(-0.5, 0.5, (FRAMES, 6))


@pytest.mark.parametrize("version", ["v2.1", "v3.0"])
@pytest.mark.parametrize("unit", [in_degrees, in_percent, angles])
def test_the_unit_and_the_ranges_are_told_from_the_numbers(load, record, unit, version):
    assert_true(read_recordings([record(unit, version)], load()))


@pytest.mark.parametrize("unit", [in_degrees, in_percent])
def test_without_steps_it_asks_and_uses_the_calibration(load, record, unit):
    root, robot = record(unit, steps=off_the_steps), load()
    if unit is in_degrees:  # the wrist passes 100, which settles it
        assert read_recordings([root], robot)[0].q[0, 0] == pytest.approx(0, abs=STEP)
        robot = load(joints=MOTORS[:4] + MOTORS[5:])
    calibrate(root / "meta/calibration.json")
    calibrate(root / "leader.json", LAST - 100)
    degrees, percent = advice(read_recordings, [root], robot)
    found = read_recordings([root], robot, degrees if unit is in_degrees else percent)
    assert_true(found, [MOTORS.index(joint.name) for joint in robot.driven], off_the_steps)


def test_rounded_degrees_are_not_taken_for_steps(load, record):
    root = record(lambda steps: in_degrees(steps).round(1))
    assert advice(read_recordings, [root], load(joints=MOTORS[:4])) == ["q:deg", "q:percent"]


def test_a_range_that_is_guessed_or_does_not_fit_is_named(load, record, tmp_path):
    root, other = record(in_percent), calibrate(tmp_path / "other.json", LAST - 100)
    with pytest.warns(WorkbenchWarning, match="do not fit it"):
        read_recordings([root], load(), f"calibration:{other}")
    shutil.rmtree(root)
    with pytest.warns(WorkbenchWarning, match="taken from the robot's file"):
        read_recordings([record(in_percent, steps=off_the_steps)], load(), "q:percent")


def test_old_datasets_are_moved_to_todays_zeros(load, record):
    def old(steps):
        values = in_degrees(steps)
        values[:, 1], values[:, 2] = 90 - values[:, 1], values[:, 2] + 90
        return values

    root = record(old, "v2.1", [f"main_{motor}" for motor in MOTORS], kind="so100")
    assert_true(read_recordings([root], load()))


def test_motors_go_by_name_and_the_gripper_may_be_left_out(load, record):
    names = [f"arm_{motor}.pos" for motor in MOTORS[::-1]]
    root = record(lambda steps: in_percent(steps)[:, ::-1], names=names)
    joints = [f"{motor}_joint" for motor in MOTORS]
    assert_true(read_recordings([root], load(joints, joints=joints[:5])), slice(5))


def test_the_advice_for_other_names_or_two_arms_works(load, record):
    root, robot = record(), load(["Rotation", "Pitch", "Elbow", "Wrist_Pitch", "Roll2", "Jaw"])
    assert_true(read_recordings([root], robot, *advice(read_recordings, [root], robot)))
    shutil.rmtree(root)
    names = [f"{side}_{motor}.pos" for side in ("left", "right") for motor in MOTORS]
    root = record(lambda steps: np.hstack([in_degrees(steps), 0 * steps]), names=names)
    assert_true(read_recordings([root], load(), *advice(read_recordings, [root], load())))


def test_the_advice_leaves_out_joints_with_no_motor(load, record):
    root = record(lambda steps: in_degrees(steps)[:, :4], names=MOTORS[:4])
    (joints,) = advice(read_recordings, [root], load())
    assert_true(read_recordings([root], load(joints=joints)), slice(4))


def test_another_robots_motors_are_refused(load, record):
    ur5 = ["shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3"]
    with pytest.raises(WorkbenchError, match=r"no motor for elbow_joint, .*another robot's\.$"):
        read_recordings([record()], load([f"{name}_joint" for name in ur5]))


@pytest.mark.parametrize("flicker", [0, 1])
def test_no_motion_is_refused(load, record, flicker):
    def still(episode):
        return counts(episode)[:1] + flicker * (np.arange(FRAMES)[:, None] % 2)

    with pytest.raises(WorkbenchError, match="has no motion"):
        read_recordings([record(in_percent, steps=still)], load())


@pytest.mark.parametrize(("version", "name"), [("v2.1", "episode_000002"), ("v3.0", "file-001")])
def test_a_missing_or_damaged_file_is_named(load, record, version, name):
    root, robot = record(version=version), load()
    file = root / f"data/chunk-000/{name}.parquet"
    for content, cause in (file.read_bytes()[:-50], "damaged"), (b"version https://git-lfs", "lfs"):
        file.write_bytes(content)
        with pytest.raises(WorkbenchError, match=f"{name}.parquet .*{cause}"):
            read_recordings([root], robot)
    file.unlink()
    with pytest.raises(WorkbenchError, match=f"episode 2 .*{name}.parquet is missing"):
        read_recordings([root], robot)
    assert len(read_recordings([root], robot, *advice(read_recordings, [root], robot))) == 2
    (root / "meta/info.json").unlink()
    with pytest.raises(WorkbenchError, match=r"info\.json is missing"):
        read_recordings([root], robot)


def test_an_episode_is_a_trajectory_though_it_leans_on_a_stop(load, record):
    root = record(in_percent, "v2.1", steps=lambda episode: counts(episode, swing=0.49))
    goal = angles(counts(1, swing=0.49) + 7)
    assert (goal > UPPER).any()
    for path, columns in (root, "episode:1"), (root / "data/chunk-000/episode_000001.parquet", ""):
        motion = wb.read_trajectory(path, load(), 1 / 30, columns=columns, smoothing=0)
        np.testing.assert_allclose(motion.q, goal.clip(LOWER, UPPER), atol=1e-4)


def test_a_written_dataset_reads_back(load, tmp_path):
    episodes = [(angles(counts(k) + 7.3), angles(counts(k) + 0.2)) for k in range(2)]
    recordings = read_recordings([write_dataset(tmp_path / "new", load(), episodes)], load())
    for data, (goal, q) in zip(recordings, episodes, strict=True):
        np.testing.assert_allclose(data.reference, goal, atol=1e-5)
        np.testing.assert_allclose(data.q, q, atol=STEP / 2)
