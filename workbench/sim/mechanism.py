"""A mechanism: the links and joints that a chain's motors move, on a base or on the floor."""

from dataclasses import dataclass
from typing import Protocol

from workbench.arrays import Array, Records


@dataclass(frozen=True, eq=False)
class Motion:
    """The true state at the start of each step, and the effort applied during it."""

    q: Array  # (steps, driven)
    qd: Array
    u: Array
    configuration: Array  # (steps, moving)
    base: Array | None = None  # (steps, 4, 4): the root link's pose, where it moves
    passive_q: Array | None = None  # (steps, passive), where the plant has such joints
    passive_qd: Array | None = None
    q_motor: Array | None = None  # (steps, driven), where some joint has a gear


@dataclass(frozen=True, eq=False)
class Observation:
    """The true state of what no motor drives, for a controller's method `on_observation`."""

    passive_q: Array  # a place for each passive joint
    passive_qd: Array
    trunk_pose: Array | None = None  # (4, 4): a free root link's pose in the world
    trunk_velocity: Array | None = None  # (6,): linear, then angular, in the world's axes


class Mechanism(Protocol):
    q: Array  # the driven joints' true positions and velocities now, updated in place
    qd: Array

    def step(self, signals: Records) -> bool:
        """Advance one timestep under the chain's `signals`.

        False, without advancing, if an effort or the state is not sane.
        """

    def observe(self) -> Observation: ...

    def positions(self, first: int) -> Array:
        """The driven joints' positions at the steps taken so far, from step `first` on."""

    def motion(self) -> Motion:
        """All the steps taken so far."""
