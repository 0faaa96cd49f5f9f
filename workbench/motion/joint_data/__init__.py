"""Joint data over time, from a log or a trajectory file.

A layout turns a file into a table of named columns. The mapping says which column is which signal
of which joint. The reader takes those columns, in SI units and on one rising clock.
"""

from workbench.motion.joint_data.data import JointData
from workbench.motion.joint_data.layouts.lerobot import write_dataset
from workbench.motion.joint_data.recordings import read_joint_data, read_recordings

__all__ = ["JointData", "read_joint_data", "read_recordings", "write_dataset"]
