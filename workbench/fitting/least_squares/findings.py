"""An estimate in a URDF's terms: each parameter, its interval, and what the logs told of it."""

from dataclasses import replace

import numpy as np
from scipy import special

from workbench.arrays import Array
from workbench.fitting.least_squares.estimate import BLOCKS, Estimate
from workbench.fitting.least_squares.regressor import (
    COLUMNS,
    INERTIA,
    MASS,
    MOMENT,
    PER_LINK,
    ROWS,
    pseudo_inertia,
    symmetric,
    with_parameters,
)
from workbench.fitting.least_squares.unknowns import DRIVE_TERMS, Unknowns
from workbench.fitting.result import Finding, Status
from workbench.robot.model import Link

COVERAGE = 0.95
SIGMAS = float(special.stdtrit(BLOCKS - 1, (1 + COVERAGE) / 2))

_LINK_TERMS = ("mass", "com_x", "com_y", "com_z", "ixx", "ixy", "iyy", "ixz", "iyz", "izz")
_LINK_UNITS = ("kg", *["m"] * 3, *["kg·m²"] * 6)
_DRIVE_UNITS = {"rad": ("kg·m²", "N·m·s/rad", "N·m", "N·m"), "m": ("kg", "N·s/m", "N", "N")}
_SIGNED = ("com_x", "com_y", "com_z", "ixy", "ixz", "iyz", "effort_offset")
_UNNOTICED = 1.0  # the χ² by which going back to the model's values may worsen the fit


def measured(estimate: Estimate, sigma: Array) -> Array:
    """Which of θ the samples would narrow down even if the model were no guide to the others."""
    gram = estimate.information * np.outer(sigma, sigma)
    return np.linalg.inv(gram + 1e-3 * np.eye(len(gram))).diagonal() < 0.5**2


def with_untold_restored(unknowns: Unknowns, estimate: Estimate, sigma: Array) -> Estimate:
    """The model's own values, wherever the samples do not notice and the link stays possible."""
    start, theta = estimate.theta, estimate.theta
    untold = ~measured(estimate, sigma)
    nominal = _as_written(unknowns, unknowns.nominal)
    whole_links = [row for row in unknowns.of_links(np.arange(len(theta))) if untold[row].all()]
    noticed = np.abs(start - unknowns.nominal) * np.sqrt(estimate.information.diagonal())
    singles = [np.array([i]) for i in np.argsort(noticed) if untold[i] and sigma[i]]
    for chosen in [*singles, *whole_links]:
        trial, number = theta.copy(), chosen[0] // PER_LINK
        if len(chosen) == 1 and number < len(unknowns.links):
            link, row = unknowns.links[number], unknowns.of_links(trial)[number]
            written = _link_as_written(link, row)
            written[chosen[0] % PER_LINK] = nominal[chosen[0]]
            row[:] = _link_parameters(link, written)
            if not _is_possible(written):
                continue
        else:
            trial[chosen] = unknowns.nominal[chosen]
        if (trial - start) @ estimate.information @ (trial - start) < _UNNOTICED:
            theta = trial
    return replace(estimate, theta=theta)


def findings(unknowns: Unknowns, estimate: Estimate, sigma: Array) -> dict[str, Finding]:
    """By names such as `mass.LINK` and `friction.JOINT`, drives first."""
    before, values = (_as_written(unknowns, each) for each in (unknowns.nominal, estimate.theta))
    nudges = 1e-6 * np.diag(sigma)[sigma > 0]
    slopes = [(_as_written(unknowns, estimate.theta + nudge) - values) / 1e-6 for nudge in nudges]
    jacobian = np.transpose(slopes) / sigma[sigma > 0]
    covariance = estimate.covariance[np.ix_(sigma > 0, sigma > 0)]
    margins = SIGMAS * np.sqrt(np.einsum("ij,jk,ik->i", jacobian, covariance, jacobian).clip(0))
    told = measured(estimate, sigma)

    def finding(i: int, term: str, unit: str) -> Finding:
        value, margin = float(values[i]), float(margins[i])
        low = value - margin if term in _SIGNED else max(0.0, value - margin)
        if np.isclose(value, before[i], rtol=1e-9, atol=1e-15):
            return Finding(float(before[i]), float(before[i]), low, value + margin, unit, "kept")
        status: Status = "measured" if told[i] else "combined"
        return Finding(float(before[i]), value, low, value + margin, unit, status)

    result, indices = {}, np.arange(len(values))
    for joint, column in zip(unknowns.robot.driven, unknowns.of_drives(indices).T, strict=True):
        for i, term, unit in zip(column, DRIVE_TERMS, _DRIVE_UNITS[joint.unit], strict=True):
            result[f"{term}.{joint.name}"] = finding(i, term, unit)
    for link, row in zip(unknowns.links, unknowns.of_links(indices), strict=True):
        told[row[1:]] &= told[row[MASS]]  # a centre and an inertia about it depend on the mass
        for i, term, unit in zip(row, _LINK_TERMS, _LINK_UNITS, strict=True):
            if values[row[MASS]] or term == "mass":
                result[f"{term}.{link.name}"] = finding(i, term, unit)
    return result


def _as_written(unknowns: Unknowns, theta: Array) -> Array:
    """θ as a URDF has it: inertias about the centres of mass, and each joint's forward friction."""
    values = theta.copy()
    for link, row in zip(unknowns.links, unknowns.of_links(values), strict=True):
        row[:] = _link_as_written(link, row)
    drives = unknowns.of_drives(values)
    drives[:3] -= unknowns.of_drives(unknowns.nominal)[:3]
    drives[2] *= 1 + unknowns.asymmetry
    drives[:3] += [[getattr(j, term) for j in unknowns.robot.driven] for term in DRIVE_TERMS[:3]]
    return values


def _link_as_written(link: Link, parameters: Array) -> Array:
    link = with_parameters(link, parameters)
    return np.array([link.mass, *link.com, *link.inertia[ROWS, COLUMNS]])


def _link_parameters(link: Link, written: Array) -> Array:
    mass, shift = written[MASS], written[MOMENT] - link.com
    inertia = symmetric(written[INERTIA]) + mass * (
        shift @ shift * np.eye(3) - np.outer(shift, shift)
    )
    return np.array([mass, *mass * shift, *inertia[ROWS, COLUMNS]])


def _is_possible(written: Array) -> bool:
    """With a margin for the rounding of the file's figures."""
    spreads = np.linalg.eigvalsh(pseudo_inertia(written)[:3, :3])
    return bool(written[MASS] > 0 and spreads[0] > 1e-7 * spreads[-1])
