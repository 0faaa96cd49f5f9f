"""LeRobot's datasets: a folder with meta/info.json, and Parquet files under data/."""

from workbench.motion.joint_data.layouts.lerobot.dataset import read
from workbench.motion.joint_data.layouts.lerobot.writer import write_dataset

__all__ = ["read", "write_dataset"]
