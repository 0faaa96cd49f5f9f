"""The settings that make a machine's log agree with its model's conventions."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from workbench.arrays import Array
from workbench.errors import WorkbenchError, unknown
from workbench.fitting.logs.log import Log
from workbench.parameters import number
from workbench.robot.loading.settings import PerJoint

Gravity = str | Sequence[float]  # a direction, as text "0,0,1"; or "none"

DOWN = np.array([0.0, 0.0, -1.0])
_USUAL = {"zero": 0.0, "position_scale": 1.0, "effort_scale": 1.0}


@dataclass(frozen=True, eq=False)
class Corrections:
    """The model's position is `position_scale` · (the logged one − `zero`)."""

    joints: tuple[str, ...]
    zero: Array  # (joints,), as are the scales
    position_scale: Array
    effort_scale: Array
    gravity: Array  # (3,): its direction in the root link, or zeros if the efforts leave it out

    @classmethod
    def of(
        cls, joints: Sequence[str], gravity: Array = DOWN, **settings: PerJoint | None
    ) -> "Corrections":
        values = {k: per_joint(k, settings.get(k), list(joints), x) for k, x in _USUAL.items()}
        return cls(tuple(joints), gravity=gravity, **values)

    def applied(self, log: Log) -> Log:
        positions = log.signals("q", "q_motor", "reference")
        efforts = log.signals("effort", "command")
        changed = {name: self.position_scale * (q - self.zero) for name, q in positions.items()}
        changed |= {name: self.effort_scale * effort for name, effort in efforts.items()}
        return replace(log, **changed)

    def cleared(self) -> "Corrections":
        """Those that change nothing more, in a log and a model that have had these."""
        return Corrections.of(self.joints, DOWN if self.gravity.any() else self.gravity)

    def then(self, more: "Corrections") -> "Corrections":
        """These, followed by `more`."""
        to_world = levelling(self.gravity) if self.gravity.any() else np.eye(3)
        return replace(
            self,
            zero=self.zero + more.zero / self.position_scale,
            position_scale=self.position_scale * more.position_scale,
            effort_scale=self.effort_scale * more.effort_scale,
            gravity=to_world.T @ more.gravity,
        )

    def flags(self, given: "Corrections") -> str:
        """The words to add to a command that has the `given` corrections, to have these."""
        settings = []
        if not np.allclose(self.gravity, given.gravity):
            direction = ",".join(f"{x:g}" for x in self.gravity.round(3) + 0.0)
            settings.append(f"gravity={direction if self.gravity.any() else 'none'}")
        for name, usual in _USUAL.items():
            values = getattr(self, name)
            if not np.allclose(values, getattr(given, name)):
                settings.append(f"{name}={self._text(values, usual)}")
        return " ".join(f"--set {shlex.quote(setting)}" for setting in settings)

    def _text(self, values: Array, usual: float) -> str:
        if (values == values[0]).all():
            return f"{values[0]:.5g}"
        pairs = zip(self.joints, values, strict=True)
        return ",".join(f"{joint}:{value:.5g}" for joint, value in pairs if value != usual)


def gravity_direction(given: Gravity | None) -> Array:
    """A unit vector, or zeros for "none"."""
    if given is None:
        return DOWN
    if str(given).strip().lower() == "none":
        return np.zeros(3)
    parts = given.split(",") if isinstance(given, str) else list(np.atleast_1d(given))
    if len(parts) != 3:
        raise WorkbenchError(
            f"gravity is a direction in the robot's base, such as 0,0,1 for an arm on the ceiling, "
            f"or none for efforts that leave it out; not {given!r}."
        )
    vector = np.array([number("gravity", part) for part in parts])
    return vector / (np.linalg.norm(vector) or 1.0)


def levelling(gravity: Array) -> Array:
    """The smallest rotation (3, 3) that takes the unit vector `gravity` straight down."""
    axis = np.cross(gravity, DOWN)
    sine = np.linalg.norm(axis)
    axis = axis / sine if sine > 1e-9 else np.array([1.0, 0.0, 0.0])
    return Rotation.from_rotvec(axis * np.arctan2(sine, gravity @ DOWN)).as_matrix()


def per_joint(setting: str, given: PerJoint | None, joints: list[str], usual: float) -> Array:
    """One value for all joints, or some by name: a mapping, or the text "a:20,b:-5"."""
    if isinstance(given, str) and ":" in given:
        parts = (part.rpartition(":") for part in given.split(","))
        given = {name.strip(): value for name, _, value in parts}
    named = given if isinstance(given, Mapping) else dict.fromkeys(joints, given)
    values = np.full(len(joints), usual)
    for name, value in named.items():
        if name not in joints:
            raise unknown("joint", name, joints)
        if value is not None:
            values[joints.index(name)] = number(setting, value)
    if usual == 1 and not values.all():
        raise WorkbenchError(f"{setting} must not be 0.")
    return values
