"""How well a model predicts efforts, and the ranges of the real machine that this supports."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.fitting.least_squares.estimate import Estimate
from workbench.fitting.least_squares.findings import SIGMAS
from workbench.fitting.least_squares.unknowns import Unknowns
from workbench.fitting.logs.corrections import DOWN
from workbench.fitting.logs.samples import Samples
from workbench.fitting.result import Errors
from workbench.sim.conditions import Range

_HELD_OUT = 0.25  # of the motion
_MOST_HELD_OUT = 0.45  # of any one joint's
_NARROWEST = 0.01
_WIDEST = {"mass_scale": 0.5, "friction_scale": 1.0}
_POSES = 200


@dataclass(frozen=True, eq=False)
class Prediction:
    """Efforts (samples, driven) by the model `before` a fit and `after` it."""

    samples: Samples
    before: Array
    after: Array
    links: Array  # the links' part of `after`
    friction: Array  # and that of viscous and Coulomb friction

    @classmethod
    def of(cls, unknowns: Unknowns, samples: Samples, theta: Array) -> "Prediction":
        regressor, springs = unknowns.regressor(samples), unknowns.springs(samples)
        parts = (regressor @ (theta * part) for part in _links_and_friction(unknowns))
        return cls(
            samples, regressor @ unknowns.nominal + springs, regressor @ theta + springs, *parts
        )

    def errors(self, joint: int | slice = slice(None)) -> Errors:
        """‖τ − τ̂‖ / ‖τ‖ over the usable samples; NaN if they have no effort."""
        effort = self.samples.effort
        before = self.norm(effort - self.before, joint)
        after = self.norm(effort - self.after, joint)
        size = self.norm(effort, joint)
        if size <= 1e-9 * after:  # the filter leaves a trace of earlier efforts
            return Errors(np.nan, np.nan)
        return Errors(before / size, after / size)

    def norm(self, efforts: Array, joint: int | slice = slice(None)) -> float:
        return float(np.linalg.norm((efforts * self.samples.usable)[:, joint]))


def held_out(samples: Samples) -> tuple[Samples, Samples]:
    """Those to fit on, and the last quarter of the motion to judge by.

    Where joints move in turn, that would hide some from the fit: then it is each one's own quarter.
    """
    counts = samples.usable.sum(axis=0)
    late = np.cumsum(samples.usable.sum(axis=1)) / counts.sum() > 1 - _HELD_OUT
    if (samples.usable[late].sum(axis=0) <= _MOST_HELD_OUT * counts).all():
        return samples[~late], samples[late]
    own = samples.usable & (np.cumsum(samples.usable, axis=0) > (1 - _HELD_OUT) * counts)
    seen, unseen = replace(samples, usable=samples.usable & ~own), replace(samples, usable=own)
    return seen, unseen[own.sum(axis=1) > 0]


def supported_ranges(
    unknowns: Unknowns, estimate: Estimate, validation: Prediction
) -> dict[str, Range]:
    """`mass_scale` and `friction_scale`, each as wide as the larger of two bounds.

    One is the scaling that would alone explain the whole error of the validation. The other is the
    95 % interval of that part of the effort, in poses from all over the joints' ranges.
    """
    error = validation.norm(validation.samples.effort - validation.after)
    anywhere = unknowns.regressor(_anywhere(unknowns, validation.samples), DOWN)
    anywhere = anywhere.reshape(-1, len(estimate.theta))
    parts = zip(_links_and_friction(unknowns), (validation.links, validation.friction), strict=True)
    ranges = {}
    for (name, widest), (part, effort) in zip(_WIDEST.items(), parts, strict=True):
        rows = anywhere * part
        spread = SIGMAS * np.sqrt(abs(np.sum(rows @ estimate.covariance * rows)))
        uncertain = spread / (np.linalg.norm(rows @ estimate.theta) + 1e-30)
        width = min(widest, max(uncertain, error / (validation.norm(effort) + 1e-30), _NARROWEST))
        width = np.ceil(1000 * max(width, min(validation.errors().after, 0.9))) / 1000
        ranges[name] = round(1 - float(width), 3), round(1 + float(width), 3)
    return ranges


def _links_and_friction(unknowns: Unknowns) -> Array:
    """Two rows of ones and zeros, which pick those parts of θ."""
    links, friction = parts = np.zeros((2, len(unknowns.nominal)))
    unknowns.of_links(links)[:] = 1
    unknowns.of_drives(friction)[1:3] = 1
    return parts


def _anywhere(unknowns: Unknowns, samples: Samples) -> Samples:
    """Some of the samples' speeds and accelerations, at random poses."""
    some = samples[:: max(1, len(samples) // _POSES)]
    lower, upper = np.transpose([joint.span for joint in unknowns.robot.driven])
    return replace(some, q=np.random.default_rng(0).uniform(lower, upper, some.q.shape))
