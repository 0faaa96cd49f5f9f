"""The frequencies at which a loop's response is taken, so that no peak falls between them."""

import math

import numpy as np

from workbench.arrays import Array

_LOWEST = 0.2  # rad/s, or less for a very slow controller
_SHARPEST, _BROAD = 2**-8, 0.25  # damping ratios
# Places about a resonance, in its half-widths: the closed loop's peak is narrower than its own.
_CORE, _SKIRTS = np.arange(-8, 9), np.arange(-8, 9) * 4
_STEPS = 8  # in a half-width


def evenly(period: float, count: int) -> Array:
    """In rad/s, by equal ratios up to the Nyquist frequency."""
    nyquist = math.pi / period
    return np.geomspace(min(_LOWEST, nyquist / 3000), nyquist, count)


def about_resonances(poles: Array, period: float) -> Array:
    """In rad/s, close together about each lightly damped one of these discrete `poles`.

    They lie on lattices, so that poles that are near each other share their frequencies.
    """
    s = np.log(poles[poles.imag > 0]) / period
    ratio = -s.real / np.abs(s)
    s, ratio = s[ratio < _BROAD], ratio[ratio < _BROAD]
    step = 2 ** np.floor(np.log2(np.maximum(ratio, _SHARPEST)))[:, None] / _STEPS
    place = np.log(s.imag)[:, None] / step
    core, skirts = np.rint(place) + _CORE, 4 * np.rint(place / 4) + _SKIRTS
    omega = np.exp(np.unique(np.hstack([core, skirts]) * step))
    return omega[(omega > _LOWEST) & (omega < math.pi / period)]
