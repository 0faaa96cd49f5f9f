"""How samples of an unbounded distribution, (k, d), become points of the unit cube."""

import numpy as np

from workbench.arrays import Array

MARGIN = 0.005  # the bend's width; a wider one slows the search where a cost is level at a bound
CAPTURE = 2.5  # standard deviations about a fold, within which samples land on the bound itself
WIDEST_CAPTURE = 0.03  # … but never one that lies further inside than this


class Folding:
    """Mirrors space at each bound, through a parabola, as pycma's `BoundTransform` does.

    An optimum on a bound becomes a smooth minimum at the fold, which the search closes in on like
    any other. It would never quite arrive, so samples near the fold are put on the bound. That
    zone shrinks with the distribution: a fixed one would hide an optimum just inside the bound.
    """

    def sample_at(self, point: Array) -> Array:
        """The sample that folds onto `point`, (d,)."""
        depth = np.minimum(point, 1 - point)
        bend = (np.sqrt(MARGIN) - np.sqrt(np.minimum(depth, MARGIN))) ** 2
        return np.where(point < 0.5, point - bend, point + bend)

    def points(self, samples: Array, deviations: Array) -> Array:
        """`deviations`, (d,), are the distribution's standard deviations along the axes."""
        span = 1 + 2 * MARGIN  # from one fold to the other
        from_lower = span - np.abs((samples + MARGIN) % (2 * span) - span)
        from_fold = np.minimum(from_lower, span - from_lower)
        depth = np.where(from_fold < 2 * MARGIN, _parabola(from_fold), from_fold - MARGIN)

        captured = np.minimum(_parabola(CAPTURE * deviations), WIDEST_CAPTURE)
        depth = np.clip(2 * (depth - captured), 0, depth)  # a ramp, so that no value is left out
        return np.where(from_lower < span / 2, depth, 1 - depth)

    def penalty(self, samples: Array) -> Array:
        return np.zeros(len(samples))


class Clipping:
    """Leaves the inside as it is, but stalls if many coordinates of the optimum lie on bounds."""

    def sample_at(self, point: Array) -> Array:
        return point

    def points(self, samples: Array, deviations: Array) -> Array:
        return samples.clip(0, 1)

    def penalty(self, samples: Array) -> Array:
        """Added to ranks from 0 to 1, it keeps the mean from drifting over the flat outside."""
        excess = samples - samples.clip(0, 1)
        return np.mean(excess**2 / (samples.var(axis=0) + 1e-300), axis=1)


def _parabola(from_fold: Array) -> Array:
    return from_fold**2 / (4 * MARGIN)
