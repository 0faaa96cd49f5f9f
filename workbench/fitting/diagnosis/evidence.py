"""How probable a log is, if the model is only about right: its marginal likelihood.

MacKay, Bayesian Interpolation (1992). The masses may change, but each change has its price. So a
log scores higher once its mistake is undone, even where bent masses would have fitted it as well.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.optimize import nnls

from workbench.arrays import Array
from workbench.fitting.least_squares.regressor import INERTIA, MOMENT
from workbench.fitting.least_squares.unknowns import EVERYTHING, Unknowns, rms
from workbench.fitting.logs.samples import Samples
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics

FEWEST = 10  # usable samples, to judge a joint by

_INDEPENDENT = 20  # errors in a joint's log: they come from the model more than from noise
_FLOOR = 0.01  # of an effort's variation; to explain more of it proves nothing
_DRIVES_UNKNOWN = 3.0  # times the fit's own prior σ: few files give rotors or friction at all
_REWEIGHTINGS = 3


class Prior(NamedTuple):
    """What is assumed of the model's file."""

    width: float  # times the usual errors of a link
    any_payload: bool  # or else one whose mass lies where the tool's does
    price: float


BARE = Prior(1.0, any_payload=False, price=0.0)
LOADED = Prior(1.0, any_payload=True, price=0.0)
PRIORS = (BARE, LOADED, Prior(4.0, True, price=2.0), Prior(16.0, True, price=4.0))


class Evidence(NamedTuple):
    score: float  # a natural logarithm: only differences mean anything
    unexplained: Array  # (driven,): the share of each effort's variation that no masses explain
    bending: float  # what the changes to the links cost of the score


def evidence(unknowns: Unknowns, samples: Samples, regressor: Array, prior: Prior) -> Evidence:
    sigma = _prior_sigma(unknowns, samples, prior)
    misfit = samples.effort - unknowns.springs(samples) - regressor @ unknowns.nominal
    grams = np.zeros((misfit.shape[1], len(sigma) + 1, len(sigma) + 1))
    grams[:, -1, -1] = 1  # of a joint that does not move, nothing is explained
    for i, rows in enumerate(samples.usable.T):
        if rows.sum() >= FEWEST:
            equations = np.column_stack([regressor[rows, i] * sigma, misfit[rows, i]])
            size = samples.effort[rows, i].std() or _size_of_model(equations) / prior.width
            grams[i] = equations.T @ equations / len(equations) / size**2
    counts = np.minimum(_INDEPENDENT, samples.usable.sum(axis=0) / 2)
    bounded = np.isfinite(unknowns.least) & (sigma > 0)
    least = (unknowns.least - unknowns.nominal)[bounded] / sigma[bounded]

    variances = np.full(len(counts), _FLOOR**2)
    for _ in range(_REWEIGHTINGS):
        total = np.tensordot(counts / variances, grams, 1)
        z, log_determinant = _bounded_ridge(total[:-1, :-1], total[:-1, -1], bounded, least)
        both = np.append(z, -1.0)
        squares = (grams @ both @ both).clip(0)
        variances = squares + _FLOOR**2
    cost = (counts @ np.log(variances) + z @ z + log_determinant) / 2
    bending = np.sum(unknowns.of_links(z) ** 2) / 2
    return Evidence(float(-cost - prior.price), np.sqrt(squares), float(bending))


def rough_misfit(robot: Robot, samples: Samples, weightless: bool) -> float:
    """A quick stand-in: the logarithms of what any amounts of the model and of drives leave."""
    modelled = inverse_dynamics(robot, samples.q, samples.qd, samples.qdd)
    if weightless:
        modelled -= inverse_dynamics(robot, samples.q, 0 * samples.qd, 0 * samples.qdd)
    causes = np.stack([modelled, samples.qdd, samples.qd, samples.direction], axis=2)
    misfit = 0.0
    for i, rows in enumerate(samples.usable.T):
        if rows.sum() >= FEWEST and (effort := samples.effort[rows, i]).std():
            varying = causes[rows, i] - causes[rows, i].mean(axis=0)
            share = best_mix(varying, effort - effort.mean())[1] / effort.std()
            misfit += math.log(max(share, _FLOOR))
    return misfit


def best_mix(causes: Array, effort: Array) -> tuple[Array, float]:
    """The amounts of the causes, none negative, that come nearest; and the RMS of what is left."""
    sizes = rms(causes).clip(1e-9 * rms(causes).max() + 1e-30)
    amounts, error = nnls(causes / sizes, effort, maxiter=1000)
    return amounts / sizes, error / math.sqrt(len(effort))


def _size_of_model(equations: Array) -> float:
    """For a joint with no motor: the effort that errors in the model would leave."""
    return float(np.linalg.norm(equations[:, :-1]) / np.sqrt(len(equations))) or 1.0


def _prior_sigma(unknowns: Unknowns, samples: Samples, prior: Prior) -> Array:
    sigma = unknowns.prior_sigma(samples, EVERYTHING)
    links = unknowns.of_links(sigma)
    if not prior.any_payload:
        bare = unknowns.of_links(unknowns.prior_sigma(samples, ["links"]))
        links[:, MOMENT], links[:, INERTIA] = bare[:, MOMENT], bare[:, INERTIA]
    links *= prior.width
    unknowns.of_drives(sigma)[:3] *= _DRIVES_UNKNOWN
    return sigma


def _bounded_ridge(gram: Array, moment: Array, bounded: Array, least: Array) -> tuple[Array, float]:
    """The best z with z[bounded] ≥ least, under a unit prior, and the log det of its Hessian.

    With the bounded ones last, the last block of the Cholesky factor is their own small problem.
    """
    order, first = np.argsort(bounded, kind="stable"), len(bounded) - len(least)
    hessian = gram[np.ix_(order, order)] + np.diag(1 + 1e-12 * gram.diagonal()[order])
    factor = linalg.cholesky(hessian, check_finite=False)
    target = linalg.solve_triangular(factor, moment[order], trans="T", check_finite=False)
    if len(least):
        block = factor[first:, first:]
        above = nnls(block, target[first:] - block @ least, maxiter=1000)[0]
        target[first:] = block @ (least + above)
    z = np.empty(len(order))
    z[order] = linalg.solve_triangular(factor, target, check_finite=False)
    return z, float(2 * np.log(factor.diagonal()).sum())
