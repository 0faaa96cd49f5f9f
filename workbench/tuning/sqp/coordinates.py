"""The space in which steps are taken, and which joint each coordinate acts on."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Parameter, Params, values_at

_LINEAR_SPAN = 3.0  # the length of a range that is not on a log scale


class Coordinates:
    """A gain's coordinate is its logarithm, less that of its lower bound."""

    def __init__(self, parameters: Sequence[Parameter], fixed: Params, joints: list[str]) -> None:
        self._parameters, self._fixed = parameters, dict(fixed)
        self.upper = np.array(
            [math.log((p.upper + p.shift) / p.floor) if p.log else _LINEAR_SPAN for p in parameters]
        )
        #: (joints, coordinates): whether one acts on a joint. One of no joint's own acts on all.
        self.acts_on = np.ones((len(joints), len(parameters)), bool)
        kinds: dict[str, list[int]] = {}
        for k, parameter in enumerate(parameters):
            kind, _, joint = parameter.name.partition(".")
            if joint in joints:
                self.acts_on[:, k] = [joint == each for each in joints]
            kinds.setdefault(kind if joint in joints else parameter.name, []).append(k)
        #: (kinds, coordinates): such as every joint's kp. No two of a kind act on the same joint.
        self.kinds = np.array([np.isin(range(len(parameters)), each) for each in kinds.values()])

    def of(self, values: Sequence[float]) -> Array:
        pairs = zip(self._parameters, values, strict=True)
        return self.upper * [parameter.fraction(value) for parameter, value in pairs]

    def values(self, points: Array) -> Array:
        return values_at(self._parameters, points / self.upper)

    def params(self, point: Array) -> dict[str, float]:
        names = [parameter.name for parameter in self._parameters]
        return dict(zip(names, self.values(point).tolist(), strict=True)) | self._fixed

    def probes(self, point: Array, steps: Array) -> Array:
        """(kinds, coordinates): each kind moved by its `steps`, or against them at a bound."""
        is_outside = (point + steps < 0) | (point + steps > self.upper)
        moved = np.where(is_outside, point - steps, point + steps).clip(0, self.upper)
        return np.where(self.kinds, moved, point)

    def slopes(self, steps: Array, changes: Array) -> Array:
        """(…, joints, coordinates), from the probes' `steps` and the joints' `changes`.

        Those are (kinds, coordinates) and (kinds, …, joints).
        """
        inverse = np.divide(self.kinds, steps, out=np.zeros_like(steps), where=steps != 0)
        return np.einsum("k...j,kc->...jc", changes, inverse) * self.acts_on
