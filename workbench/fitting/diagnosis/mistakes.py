"""The mistakes that a log may have: how each is undone, and how it is told to the user."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from workbench.arrays import Array
from workbench.fitting.logs.corrections import DOWN, Corrections
from workbench.fitting.logs.samples import Samples
from workbench.robot.model import Joint

Signals = Literal["positions", "efforts", "both"]

_MOTION = ("q", "qd", "qdd", "direction")


class Mistake(ABC):
    #: How many angles it has that are not known in advance.
    angles: ClassVar[int] = 0

    @abstractmethod
    def sentence(self) -> str:
        """What is wrong, without a capital or a full stop."""

    @property
    def price(self) -> float:
        """The evidence that it must gain to be worth assuming: less, the more common it is."""
        return 3.0

    def corrected(self, corrections: Corrections) -> Corrections:
        """With the settings that undo it."""
        return corrections

    def relabelled(self, samples: Samples) -> Samples:
        """With what no setting undoes."""
        return samples

    @property
    def subject(self) -> object:
        """A log has one mistake at most of each subject."""
        return self

    @property
    def named(self) -> tuple[str, ...]:
        """The joints that it is about, unless it is about all."""
        return ()

    def nudged(self, change: Array) -> "Mistake":
        """With this much added to its angles."""
        return self

    def rounded(self) -> "Mistake":
        """With the nearest right angle."""
        return self

    @property
    def size(self) -> float:
        """As an angle in rad."""
        return math.pi


@dataclass(frozen=True)
class Weightless(Mistake):
    subject = "gravity"

    def sentence(self) -> str:
        return "the efforts leave out gravity, as those of a driver that compensates for it do"

    def corrected(self, corrections: Corrections) -> Corrections:
        return replace(corrections, gravity=np.zeros(3))


@dataclass(frozen=True, eq=False)
class Mounting(Mistake):
    subject = "gravity"
    angles = 2

    gravity: Array  # its true direction in the model's world
    assumed: Array

    def sentence(self) -> str:
        if not self.assumed.any():
            return "the efforts do include gravity"
        degrees = round(math.degrees(self.size))
        how = {180: "hangs upside down", 90: "lies on its side, as on a wall"}
        return "the mounting differs from the model's: gravity acts as if the robot " + how.get(
            degrees, f"is tilted by {degrees}°"
        )

    def corrected(self, corrections: Corrections) -> Corrections:
        return replace(corrections, gravity=self.gravity)

    def nudged(self, change: Array) -> "Mounting":
        across = np.linalg.svd(self.gravity[None])[2][1:]
        moved = self.gravity + change @ across
        return replace(self, gravity=moved / np.linalg.norm(moved))

    def rounded(self) -> "Mounting":
        nearest = np.eye(3)[np.abs(self.gravity).argmax()]
        return replace(self, gravity=nearest * np.sign(self.gravity))

    @property
    def size(self) -> float:
        return math.acos(np.clip(self.gravity @ DOWN, -1, 1)) if self.assumed.any() else math.pi


@dataclass(frozen=True)
class Zero(Mistake):
    price = 3.5  # where the mounting explains as much, that is named first
    angles = 1

    joint: Joint
    angle: float  # for a slide, π is half of its range

    @property
    def offset(self) -> float:
        lower, upper = self.joint.span
        return self.angle if self.joint.unit == "rad" else self.angle * (upper - lower) / math.tau

    def sentence(self) -> str:
        amount = f"{self.offset:.3g} {self.joint.unit}"
        if self.joint.unit == "rad":
            amount = f"{math.degrees(self.offset):.0f}° ({amount})"
        return f"the zero of {self.joint.name} is {amount} from the model's"

    def corrected(self, corrections: Corrections) -> Corrections:
        is_own = np.equal(corrections.joints, self.joint.name)
        return replace(corrections, zero=corrections.zero + self.offset * is_own)

    @property
    def subject(self) -> object:
        return "zero", self.joint.name

    @property
    def named(self) -> tuple[str, ...]:
        return (self.joint.name,)

    def nudged(self, change: Array) -> "Zero":
        return replace(self, angle=self.angle + float(change[0]))

    def rounded(self) -> "Zero":
        right = math.pi / 2
        return replace(self, angle=right * round(self.angle / right))

    @property
    def size(self) -> float:
        return abs(self.angle)


@dataclass(frozen=True)
class Sign(Mistake):
    joint: str | None  # none for all of them
    signals: Signals

    def sentence(self) -> str:
        if self.joint is None:
            return "the efforts have the wrong sign: they oppose the motion"
        return {
            "efforts": f"the effort of {self.joint} has the wrong sign",
            "positions": f"the position of {self.joint} has the wrong sign",
            "both": f"{self.joint} counts the other way from the model's",
        }[self.signals]

    def corrected(self, corrections: Corrections) -> Corrections:
        flip = np.array([-1 if self.joint in (name, None) else 1 for name in corrections.joints])
        if self.signals != "efforts":
            corrections = replace(corrections, position_scale=flip * corrections.position_scale)
        if self.signals != "positions":
            corrections = replace(corrections, effort_scale=flip * corrections.effort_scale)
        return corrections

    @property
    def subject(self) -> object:
        return "sign", self.joint

    @property
    def price(self) -> float:
        return 4.0 if self.signals == "positions" else 3.2

    @property
    def named(self) -> tuple[str, ...]:
        return (self.joint,) if self.joint else ()


@dataclass(frozen=True)
class Swap(Mistake):
    price = 4.0
    subject = "swap"

    joints: tuple[str, ...]  # all that the log has
    first: int
    second: int
    signals: Signals

    def sentence(self) -> str:
        what = "the joints" if self.signals == "both" else f"the {self.signals} of"
        return f"{what} {' and '.join(self.named)} are swapped"

    @property
    def named(self) -> tuple[str, ...]:
        return self.joints[self.first], self.joints[self.second]

    def relabelled(self, samples: Samples) -> Samples:
        order = np.arange(len(self.joints))
        order[[self.first, self.second]] = self.second, self.first
        moved = {
            "positions": [*_MOTION, "usable"],
            "efforts": ["effort"],
            "both": [*_MOTION, "usable", "effort"],
        }
        return replace(samples, **{k: getattr(samples, k)[:, order] for k in moved[self.signals]})


@dataclass(frozen=True, eq=False)
class Scale(Mistake):
    """Efforts in other units, or masses far from the model's. `check_scale` tells which."""

    price = 4.0
    subject = "scale"

    factors: Array  # (driven,): the efforts over what the model needs

    def sentence(self) -> str:
        return "the efforts have the wrong scale"

    def relabelled(self, samples: Samples) -> Samples:
        return replace(samples, effort=samples.effort / self.factors)
