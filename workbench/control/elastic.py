"""How much of a rigid arm's gains its gears can bear."""

import math

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import Setup
from workbench.robot.actuation.resonances import Resonances
from workbench.robot.nominal import inverse_dynamics, mass_matrices

_SPENT = 0.5  # of a resonance's own damping: the most that the feedback may take away
_LEAST = 0.01  # where a resonance has no damping to spend
_NUDGE = 1e-6  # rad or m, for gravity's slope


def bearable_share(setup: Setup, kd: Array) -> Array:
    """For each joint, the share of the gain on velocity `kd` that leaves every gear stable.

    In a gap the loop drives the bare rotor. On a resonance, a joint's feedback adds kd times the
    mode's motion at the motor and at the encoder to the damping. That is safe where the encoder is
    on the motor and the loop lags by less than 90°. Elsewhere it may take damping away.
    """
    joints = setup.robot.driven
    if not setup.robot.has_gears:
        return np.ones(len(joints))
    crossover = 2 * setup.natural_frequency
    rotors = np.array([joint.rotor_inertia if joint.backlash else math.inf for joint in joints])
    share = np.minimum(1.0, crossover * rotors / kd)

    modes = Resonances.of(setup.robot, mass_matrices(setup.robot, setup.poses))
    omega = modes.omega[:, None]
    lags = setup.lag + setup.dt / 2 + np.array([joint.lag for joint in joints])[:, None]
    is_safe = (omega * lags < math.pi / 2) & [[joint.reads_motor] for joint in joints]
    allowed = _SPENT * modes.damping[:, None] + is_safe * crossover[:, None]
    added = kd[:, None] * np.abs(modes.at_motor * modes.at_encoder)
    added *= omega * (setup.timestep or setup.dt) < math.pi  # no step resolves a faster one
    # The joints of a mode share what it allows, by the roots of what each would use.
    used = np.sqrt(added / np.maximum(allowed, 1e-9))
    excess = (used * used.sum(axis=1, keepdims=True)).max(axis=(0, 2), initial=1.0)
    return np.clip(1 / excess, _LEAST, np.maximum(share, _LEAST))


def gravity_of(setup: Setup) -> tuple[Array, Array]:
    """Each joint's largest load along the task, and the most that its slopes add up to."""
    robot, poses, still = setup.robot, setup.poses, np.zeros_like(setup.poses)
    load = inverse_dynamics(robot, poses, still, still)
    nudged = [
        inverse_dynamics(robot, poses + by, still, still) for by in _NUDGE * np.eye(len(load.T))
    ]
    slopes = np.abs(nudged - load).sum(axis=0) / _NUDGE
    return np.abs(load).max(axis=0), slopes.max(axis=0)
