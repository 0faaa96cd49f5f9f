"""A simulated recording, saved as a follower arm's would be."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.extras import require
from workbench.files import write_atomically
from workbench.motion.joint_data.layouts.lerobot.folder import ACTION, INFO, STATE
from workbench.motion.joint_data.layouts.lerobot.scales import STEP
from workbench.robot.model import Joint, Robot

_DATA = "data/chunk-{chunk_index:03d}/file-{file_index:03d}.parquet"


def write_dataset(
    folder: str | Path, robot: Robot, episodes: Sequence[tuple[Array, Array]], fps: int = 30
) -> Path:
    """The data and info.json of version 3, in degrees; without the tasks and statistics.

    Each episode is its goals and its positions, both (frames, driven joints) in rad. Positions
    are rounded to a 12-bit encoder's steps. A joint named gripper goes from 0 to 100.
    """
    pa = require("pyarrow", "logs", "Writing a LeRobot dataset")
    parquet = require("pyarrow.parquet", "logs", "Writing a LeRobot dataset")
    lengths = [len(goal) for goal, _ in episodes]
    frame = np.concatenate([np.arange(length) for length in lengths])
    goals, positions = (np.concatenate(each) for each in zip(*episodes, strict=True))
    counters = {
        "timestamp": (frame / fps).astype(np.float32),
        "frame_index": frame,
        "episode_index": np.repeat(np.arange(len(lengths)), lengths),
        "index": np.arange(len(frame)),
    }
    names = [f"{joint.name}.pos" for joint in robot.driven]
    features: dict[str, object] = {}
    columns = {}
    for feature, angles in (ACTION, goals), (STATE, positions):
        pairs = zip(robot.driven, angles.T, strict=True)
        rows = np.column_stack([_recorded(joint, q, feature == STATE) for joint, q in pairs])
        columns[feature] = pa.array(list(rows.astype(np.float32)))
        features[feature] = {"dtype": "float32", "shape": [len(names)], "names": names}
    for feature, values in counters.items():
        features[feature] = {"dtype": values.dtype.name, "shape": [1], "names": None}
    info = {
        "codebase_version": "v3.0",
        "robot_type": robot.name,
        "total_episodes": len(lengths),
        "total_frames": len(frame),
        "fps": fps,
        "data_path": _DATA,
        "features": features,
    }
    with write_atomically(Path(folder, _DATA.format(chunk_index=0, file_index=0))) as file:
        parquet.write_table(pa.table(columns | counters), file)
    with write_atomically(Path(folder, INFO)) as file:
        file.write_text(json.dumps(info, indent=4), encoding="utf-8")
    return Path(folder)


def _recorded(joint: Joint, q: Array, is_measured: bool) -> Array:
    is_gripper = "gripper" in joint.name.lower()
    lower, upper = joint.span
    steps = (q - lower if is_gripper else q) / STEP
    if is_measured:
        steps = np.round(steps)
    if is_gripper:
        return np.clip(100 * steps / round((upper - lower) / STEP), 0, 100)
    return np.degrees(steps * STEP)
