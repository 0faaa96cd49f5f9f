"""Whether a robot's motors can follow a trajectory at all."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.motion.trajectory import Trajectory
from workbench.robot.model import Joint, Robot
from workbench.robot.nominal import inverse_dynamics, mass_matrices

_SERIOUS = {"rad": 0.02, "m": 0.002}  # the error that makes a shortfall more than a brief touch
_SAMPLES = 20_000  # of a long trajectory


@dataclass(frozen=True)
class Shortfall:
    """A limit that the reference passes. If it is `serious`, no gains can hide that."""

    message: str
    serious: bool


def shortfalls(robot: Robot, trajectory: Trajectory | None) -> list[Shortfall]:
    if trajectory is None:
        return []
    every = -(-len(trajectory.t) // _SAMPLES)
    t, q, qd, qdd = (each[::every] for each in vars(trajectory).values())
    dt = every * trajectory.timestep
    speeds, efforts = np.abs(qd), np.abs(inverse_dynamics(robot, q, qd, qdd))
    inertia = mass_matrices(robot, q[:: -(-len(q) // 20)]).mean(axis=0).diagonal()
    found = []
    for i, joint in enumerate(robot.driven):
        if speeds[:, i].max() > 1.001 * joint.speed:
            lost = _largest_lag(speeds[:, i] - joint.speed, dt, order=1)
            words = _words(joint, t, speeds[:, i], "speed", f"{joint.unit}/s", joint.speed)
            found.append(Shortfall(f"{words}: slow it down", lost > _SERIOUS[joint.unit]))
        if efforts[:, i].max() > 1.001 * joint.effort:
            lost = _largest_lag((efforts[:, i] - joint.effort) / inertia[i], dt, order=2)
            words = _words(joint, t, efforts[:, i], "effort", joint.effort_unit, joint.effort)
            cure = f"make it gentler, or correct the limit of {joint.name}"
            found.append(Shortfall(f"{words}: {cure}", lost > _SERIOUS[joint.unit]))
    return found


def _largest_lag(excess: Array, dt: float, order: int) -> float:
    """How far a joint falls behind in one spell of missing speed (order 1) or acceleration (2)."""
    edges = np.flatnonzero(np.diff(excess > 0, prepend=False, append=False))
    lags = []
    for first, end in edges.reshape(-1, 2):
        lag = excess[first:end]
        for _ in range(order):
            lag = np.cumsum(lag) * dt
        lags.append(lag[-1])
    return max(lags)


def _words(joint: Joint, t: Array, needed: Array, what: str, unit: str, limit: float) -> str:
    return (
        f"the reference needs {needed.max():.3g} {unit} of {joint.name} at "
        f"{t[needed.argmax()]:.3g} s, beyond its {what} limit of {limit:g} {unit}"
    )
