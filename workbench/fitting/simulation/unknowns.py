"""What a fit by simulation may change in the drives, and how far each is likely to be off.

A guess is a vector x, in which each unknown counts its standard deviations from the start. Joints
with the same servo share their figures, but for a small difference of each joint's own.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.fitting.simulation.replay import LONGEST_DELAY
from workbench.robot.model import Robot

OFFSET = "zero"  # a link's position when its encoder reads 0
SIZE = "size"  # a factor on every torque, since the servo may be larger or smaller than its preset


@dataclass(frozen=True)
class Prior:
    """Standard deviations: of the logarithm, or of the value itself if it has `bounds`."""

    group: str  # as `only` names it
    shared: float = 0.0
    own: float = 0.0
    bounds: tuple[float, float] | None = None
    is_torque: bool = False


_SHARE = 0.0, 0.9
OF_SERVO = {
    "stall_torque": Prior("drives", shared=0.7, own=0.1, is_torque=True),
    "back_emf": Prior("drives", shared=0.7, own=0.1, is_torque=True),
    "p_scale": Prior("drives", shared=0.15),  # the maker's; logs show it only at full duty
    "d_scale": Prior("drives", shared=1.0),
    "i_scale": Prior("drives", shared=2.0),
    "dead_zone": Prior("drives", shared=0.003, bounds=(0.0, 0.05)),
    "start_duty": Prior("drives", shared=0.03, bounds=(0.0, 0.3)),
    "goal_speed": Prior("drives", shared=1.0),
    "goal_delay": Prior("drives", shared=0.02, bounds=(0.0, LONGEST_DELAY)),
    "rotor_inertia": Prior("rotors", shared=1.0, is_torque=True),
    "damping": Prior("friction", shared=1.0, is_torque=True),
    "friction": Prior("friction", shared=1.0, own=0.4, is_torque=True),
    "motor_friction": Prior("friction", shared=0.15, bounds=_SHARE),
    "load_friction": Prior("friction", shared=0.15, bounds=_SHARE),
    OFFSET: Prior("offsets", own=0.05, bounds=(-0.3, 0.3)),
}
OF_PD_DRIVE = {
    "goal_delay": OF_SERVO["goal_delay"],
    "rotor_inertia": Prior("rotors", shared=2.0, own=0.7),
    "damping": Prior("friction", shared=2.0, own=0.7),
    "friction": Prior("friction", shared=2.0, own=0.7),
    "motor_friction": OF_SERVO["motor_friction"],
    "load_friction": OF_SERVO["load_friction"],
    OFFSET: OF_SERVO[OFFSET],
}
_SIZE = Prior("drives", shared=1.0)


class Unknown(NamedTuple):
    field: str  # of Drive, or OFFSET or SIZE
    joints: tuple[int, ...]  # among the driven ones
    sigma: float
    is_own: bool  # rather than shared


class Unknowns:
    """Those of the named `groups`, for the `moving` joints, about the drives of `start`."""

    def __init__(self, start: Robot, groups: Collection[str], moving: Array) -> None:
        self.start, self.priors = start, OF_SERVO if start.has_servos else OF_PD_DRIVE
        self._start = {
            field: np.array([getattr(joint, field, 0.0) for joint in start.driven])
            for field in self.priors
        }
        alike = defaultdict(list)
        for i, joint in enumerate(start.driven):
            alike[joint.servo].append(i)
        leaders = {joint.mimic.leader for joint in start.moving if joint.mimic}
        self.all: list[Unknown] = []
        for field, prior in (self.priors | ({SIZE: _SIZE} if start.has_servos else {})).items():
            if prior.group not in groups:
                continue
            for joints in alike.values():
                if prior.shared:
                    self.all.append(Unknown(field, tuple(joints), prior.shared, is_own=False))
                if prior.own and (len(joints) > 1 or not prior.shared):
                    own = [i for i in joints if moving[i]]
                    if field == OFFSET:  # a leader's would have to move its mimics too
                        own = [i for i in own if start.driven[i].name not in leaders]
                    self.all += [Unknown(field, (i,), prior.own, is_own=True) for i in own]
        self.lower, self.upper = np.transpose([self._bounds(each) for each in self.all])

    def where(self, *fields: str) -> Array:
        return np.array([each.field in fields for each in self.all])

    @property
    def are_own(self) -> Array:
        return np.array([each.is_own for each in self.all])

    def values(self, x: Array) -> dict[str, Array]:
        """Each field, for each driven joint."""
        change = {field: np.zeros(len(self.start.driven)) for field in [*self.priors, SIZE]}
        for each, deviations in zip(self.all, x, strict=True):
            change[each.field][list(each.joints)] += each.sigma * deviations
        values = {}
        for field, prior in self.priors.items():
            if prior.bounds:
                values[field] = (self._start[field] + change[field]).clip(*prior.bounds)
            else:
                size = change[SIZE] if prior.is_torque else 0.0
                values[field] = self._start[field] * np.exp(change[field] + size)
        return values

    def model(self, x: Array) -> tuple[Robot, Array]:
        """The robot with these drives, and the offsets of its encoders."""
        values = self.values(x)
        offsets = values.pop(OFFSET)
        joints = []
        for i, joint in enumerate(self.start.driven):
            own = {field: each[i].item() for field, each in values.items()}
            reverse = own["friction"] + (joint.reverse_friction - joint.friction)
            changed = replace(joint, reverse_friction=max(reverse, 0.0), **own)
            joints.append(changed.with_servo_limits())
        return self.start.with_joints(joints), offsets

    def independent_sets(self, free: Array) -> list[list[tuple[int, Array]]]:
        """Sets of unknowns that one simulation can try together, each with the joints it affects.

        Limbs that hang from a fixed base do not act on each other.
        """
        paths = (self.start.joints_to(joint.child) for joint in self.start.driven)
        roots = [next(j.name for j in path if j.kind != "fixed") for path in paths]
        limbs = np.array(roots)
        if any(joint.mimic for joint in self.start.moving):
            limbs[:] = limbs[0]
        sets: list[list[tuple[int, Array]]] = []
        for k in np.flatnonzero(free):
            affected = np.isin(limbs, limbs[list(self.all[k].joints)])
            fitting = (s for s in sets if not any((affected & other).any() for _, other in s))
            if (found := next(fitting, None)) is None:
                sets.append(found := [])
            found.append((int(k), affected))
        return sets

    def _bounds(self, unknown: Unknown) -> tuple[float, float]:
        bounds = self.priors.get(unknown.field, _SIZE).bounds
        if not bounds:
            return -math.inf, math.inf
        start = self._start[unknown.field][list(unknown.joints)]
        low, high = bounds[0] - start.max(), bounds[1] - start.min()
        return min(low, 0) / unknown.sigma, max(high, 0) / unknown.sigma
