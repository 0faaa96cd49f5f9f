"""A five-joint arm traces the path of Mehrafsa, Sokhandan and Karimian (2013), section 3.4."""

import numpy as np

from workbench.arrays import Array

SHOULDER, FOREARM = 0.3, 0.5  # m: the shoulder's height, and from the wrist to the tool
START = (2.7, 0.5, 0.45, -1.5, 1.0)  # facing the first target, with the wrist raised


def targets() -> Array:
    """The 100 tool poses, (100, 4, 4): equation 7's points, in orientations that are in reach."""
    from scipy.spatial.transform import Rotation

    x, y = np.linspace(-50, 50, 100), np.linspace(20, 60, 100)  # cm, also taken as radians
    points = np.column_stack([x, y, y * np.abs(np.sin(y)) - x * np.abs(np.cos(x))]) / 100

    # Five joints keep the tool's axis in the vertical plane through the base. In that plane it
    # closes the triangle of shoulder, wrist and point, with a boom that extends for far points.
    out, up = np.hypot(x, y) / 100, points[:, 2] - SHOULDER
    reach = np.hypot(out, up)
    boom = np.interp(reach, (0.35, 1.0), (0.33, 0.57))
    dip = np.arccos((reach**2 + FOREARM**2 - boom**2) / (2 * reach * FOREARM))
    heading, tilt, roll = np.arctan2(y, x), np.arctan2(out, up) + dip, np.linspace(1, 2, 100)

    poses = np.tile(np.eye(4), (100, 1, 1))
    poses[:, :3, :3] = Rotation.from_euler(
        "ZYZ", np.column_stack([heading, tilt, roll])
    ).as_matrix()
    poses[:, :3, 3] = points
    return poses
