"""Goals that show a position servo: a smooth motion, and then steps along the same way.

Small steps show the dead zone and friction, and large ones the voltage and speed limits. The
holds between them show how the servo sags under each load.
"""

import itertools

import numpy as np

from workbench.arrays import Array
from workbench.motion.trajectory import Trajectory

ADVICE = (
    "A servo takes each step at full speed. Record the goals and the positions at two or three "
    "values of P, with a column P in each log: a tuning goes no higher than the highest of them."
)

_STEPS = 0.4, 0.02, 0.2, 0.06, 0.5  # rad, of the joint that moves the most
_HOLD = 0.6  # s


def with_steps(smooth: Trajectory, t: Array) -> Trajectory:
    """`smooth`, which ends at rest, and then for the remaining times `t` steps back along it."""
    rows = len(t) - len(smooth.t)
    holds = max(2, round(rows * smooth.timestep / _HOLD))
    way_out = _stations(smooth.q[::-1], holds // 2)
    stations = np.vstack([way_out[1:], way_out[-2::-1]])
    steps = stations[np.arange(rows) * len(stations) // rows]
    still = (0, rows), (0, 0)
    q = np.vstack([smooth.q, steps])
    return Trajectory(t, q, np.pad(smooth.qd, still), np.pad(smooth.qdd, still))


def _stations(way: Array, count: int) -> Array:
    """Its first pose, and `count` more that are each a step further along it."""
    rows = [0]
    for size in itertools.islice(itertools.cycle(_STEPS), count):
        distances = np.abs(way[rows[-1] :] - way[rows[-1]]).max(axis=1)
        rows.append(rows[-1] + int(np.argmax(distances >= min(size, distances.max()))))
    return way[rows]
