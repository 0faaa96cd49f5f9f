"""Weighted least squares regularised towards the model, and the uncertainty of its answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from workbench.arrays import Array
from workbench.fitting.least_squares.feasible import Feasible
from workbench.fitting.least_squares.unknowns import Unknowns, rms
from workbench.fitting.logs.samples import Samples

REGULARIZATIONS = 10 ** np.arange(-3, 3.1, 0.5)  # at 1, the model is trusted to within its prior σ
BLOCKS = 24  # stretches of time, whose errors count as independent
_FOLDS = 4
_BLEND = 2.0  # samples: it halves the power at a third of the cut-off
_AT_BOUND = 1e-5  # of a parameter's prior σ: the barrier stops short of a bound
_LEAD_SIGMA = 0.05  # s
_TIE = 0.02  # squared errors that differ by less than this share are as good as each other


@dataclass(frozen=True, eq=False)
class Estimate:
    theta: Array
    covariance: Array  # of its error
    information: Array  # what the samples say of θ: the Hessian of half their χ²
    regularization: float


class Equation(NamedTuple):
    """What is known of θ from elsewhere: row·θ = value, with this standard deviation."""

    row: Array
    value: float
    error: float


def estimate(
    unknowns: Unknowns,
    samples: Samples,
    regressor: Array,
    sigma: Array,
    known: Sequence[Equation] = (),
) -> Estimate:
    """`sigma` is the prior standard deviation of θ. Where it is 0, the model's value stays."""
    free = sigma > 0
    matrix, misfit, weights = _equations(unknowns, samples, regressor, sigma)
    gram, moment = _normal_equations(matrix, misfit)
    regularization = _choose_regularization(matrix, misfit, _regions(samples))
    for row, value, error in known:
        weighted = row[free] * sigma[free] / error
        gram += np.outer(weighted, weighted)
        moment += weighted * (value - row @ unknowns.nominal) / error
    z = Feasible(unknowns, sigma).minimize(gram + regularization * np.eye(len(gram)), moment)

    theta = unknowns.nominal.copy()
    theta[free] += sigma[free] * z
    theta = np.where(theta < unknowns.least + _AT_BOUND * sigma, unknowns.least, theta)
    covariance, information = np.zeros((2, len(theta), len(theta)))
    both, scale = np.ix_(free, free), np.outer(sigma[free], sigma[free])
    skew = weights * _blended(samples.effort_rate * samples.period[:, None] / 2, samples)
    errors = _covariance(matrix, misfit - matrix @ z, skew, gram, regularization)
    covariance[both], information[both] = errors * scale, gram / scale
    return Estimate(theta, covariance, information, regularization)


def effort_lead(
    unknowns: Unknowns, samples: Samples, regressor: Array, sigma: Array
) -> tuple[float, float]:
    """By how long the efforts come before the motion that they cause, and its standard error (s).

    It is exact to first order, so it is repeated on shifted samples.
    """
    matrix, misfit, weights = _equations(unknowns, samples, regressor, sigma)
    matrix = np.dstack([matrix, weights * _blended(samples.effort_rate, samples) * _LEAD_SIGMA])
    gram, moment = _normal_equations(matrix, misfit)
    z = _ridge(gram, moment, 1.0)
    covariance = _covariance(matrix, misfit - matrix @ z, 0 * misfit, gram, 1.0)
    return _LEAD_SIGMA * float(z[-1]), _LEAD_SIGMA * float(np.sqrt(covariance[-1, -1]))


def _equations(
    unknowns: Unknowns, samples: Samples, regressor: Array, sigma: Array
) -> tuple[Array, Array, Array]:
    """matrix·z = misfit, both weighted, where z is the change of θ in units of its prior σ."""
    misfit = _blended(
        samples.effort - unknowns.springs(samples) - regressor @ unknowns.nominal, samples
    )
    matrix = _blended(regressor[:, :, sigma > 0] * sigma[sigma > 0], samples)
    weights = _weights(matrix, misfit, samples)
    return matrix * weights[:, None], misfit * weights, weights


def _blended(values: Array, samples: Samples) -> Array:
    """The usable ones of `values` (samples, driven, ...), each averaged with its neighbours.

    An average of equations is as true as they are. It plays down the high frequencies, where
    noise, backlash and flexing make a rigid body's inertia look too small.
    """
    usable = samples.usable.reshape(*samples.usable.shape, *[1] * (values.ndim - 2))
    sums, counts = (
        ndimage.gaussian_filter1d(each, _BLEND, axis=0, mode="constant")
        for each in (values * usable, 1.0 * usable)
    )
    return sums * (usable / counts.clip(1e-9))


def _normal_equations(matrix: Array, target: Array) -> tuple[Array, Array]:
    rows = matrix.reshape(-1, matrix.shape[2])
    return rows.T @ rows, rows.T @ target.ravel()


def _ridge(gram: Array, moment: Array, regularization: float) -> Array:
    return np.linalg.solve(gram + regularization * np.eye(len(gram)), moment)


def _weights(matrix: Array, misfit: Array, samples: Samples) -> Array:
    """1/σ of each joint's errors, and less for errors that last."""
    counts = samples.usable.sum(axis=0).clip(1)
    least = 1e-4 * rms(samples.effort) + 1e-6 * rms(samples.effort).max()
    residual = misfit
    for _ in range(3):
        weights = 1 / np.sqrt((residual**2).sum(axis=0) / counts).clip(least)
        gram, moment = _normal_equations(matrix * weights[:, None], misfit * weights)
        residual = misfit - matrix @ _ridge(gram, moment, REGULARIZATIONS[0])
    return weights / np.sqrt([_correlation_length(column) for column in residual.T])


def _correlation_length(residual: Array) -> float:
    """How many samples it takes to make one independent error."""
    covariances = signal.correlate(residual, residual, method="fft")[len(residual) - 1 :]
    if covariances[0] <= 0:
        return 1.0
    first_crossing = np.argmax(np.append(covariances, 0) <= 0)
    return float(2 * covariances[:first_crossing].sum() / covariances[0] - 1)


def _regions(samples: Samples) -> Array:
    """A fold for each sample, by its place along the main direction of the poses.

    Folds by time would not do: a motion that repeats would be scored on a copy of itself.
    """
    poses = samples.q - samples.q.mean(axis=0)
    place = poses @ np.linalg.eigh(poses.T @ poses)[1][:, -1]
    edges = np.quantile(place[samples.usable.any(axis=1)], np.arange(1, _FOLDS) / _FOLDS)
    return np.searchsorted(edges, place)


def _choose_regularization(matrix: Array, misfit: Array, folds: Array) -> float:
    """The strongest with which the other folds predict each fold as well as with any."""
    parts = [_normal_equations(matrix[folds == k], misfit[folds == k]) for k in range(_FOLDS)]
    gram, moment = (sum(terms) for terms in zip(*parts, strict=True))
    errors = np.zeros(len(REGULARIZATIONS))
    for k, (own_gram, own_moment) in enumerate(parts):
        z = np.transpose(
            [
                _ridge(gram - own_gram, moment - own_moment, regularization)
                for regularization in REGULARIZATIONS
            ]
        )
        errors += ((matrix[folds == k] @ z - misfit[folds == k, :, None]) ** 2).sum(axis=(0, 1))
    return float(REGULARIZATIONS[errors <= (1 + _TIE) * errors.min()].max())


def _covariance(
    matrix: Array, residual: Array, skew: Array, gram: Array, regularization: float
) -> Array:
    """The sum of three errors in z: from noise, from the prior, and from the log's timing.

    The noise's is the sandwich estimate over blocks of time, each left out in turn. The prior's is
    what is left of the model's own uncertainty. Efforts may be up to half a row early or late.
    """
    hessian = gram + regularization * np.eye(len(gram))
    inverse = np.linalg.inv(hessian)
    active = np.flatnonzero(residual.any(axis=1))
    shifts = []
    for rows in np.array_split(active, BLOCKS):
        own_gram, score = _normal_equations(matrix[rows], residual[rows])
        shifts.append(np.linalg.solve(hessian - own_gram, score))
    noise = (BLOCKS - 1) * np.cov(shifts, rowvar=False, ddof=0)
    left = regularization * inverse
    timing = inverse @ np.tensordot(skew, matrix, 2)
    return noise + left @ left / min(regularization, 1) + np.outer(timing, timing) / 3
