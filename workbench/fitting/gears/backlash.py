"""A gear's gap and its spring, from the twist between motor and link and the effort through it."""

from dataclasses import dataclass

import numpy as np
from scipy import signal
from scipy.optimize import minimize

from workbench.arrays import Array

_WIDTHS = np.linspace(0, 0.98, 15)  # of the twist's range, that a search starts from
_FEWEST_PERIODS = 10  # of the cut-off
_ON_A_FLANK = 0.03  # the least share of the time on each, to have seen the gap
_CLEARLY = 1.5  # times less error in the twist than a spring alone leaves
# The most of the effort that may be left unexplained: by a spring, to look for a gap at all; by
# both, to have found a gear; and for its slope to be the stiffness.
_UNRELATED, _RELATED, _SPRING = 0.95, 0.7, 0.3


@dataclass(frozen=True)
class Twist:
    """The motor's position less the link's is within the gap from `lower` to `upper`, or bends."""

    lower: float
    upper: float
    stiffness: float | None  # none if the bending is lost in the encoders' noise
    damping: float
    unexplained: float  # the share of the effort through the gear
    reverses: bool  # whether that effort does, as it must to show a gap

    @property
    def backlash(self) -> float:
        return self.upper - self.lower


def fit_twist(twist: Array, effort: Array, period: float, cutoff: float) -> Twist | None:
    """Both are raw, (rows,). None if the twist has nothing to do with the effort."""
    if len(twist) * period * cutoff < _FEWEST_PERIODS or cutoff * period >= 0.5:
        return None
    sections = signal.butter(4, cutoff, fs=1 / period, output="sos")
    edge = min(len(twist) // 4, round(2 / cutoff / period))
    kept = slice(edge, -edge, max(1, int(0.2 / cutoff / period)))

    def smooth(values: Array) -> Array:
        return signal.sosfiltfilt(sections, values, padlen=0)[kept]

    load = smooth(effort)
    if not (np.ptp(twist) and np.ptp(load)):
        return None

    def spring(gap: Array) -> tuple[Array, float, float]:
        """Stiffness and damping; and what they leave of the effort, as a share and as a twist."""
        bend = twist - twist.clip(min(gap), max(gap))
        causes = np.column_stack([smooth(bend), smooth(np.gradient(bend, period))])
        causes -= causes.mean(axis=0)
        slopes = np.linalg.lstsq(causes, load - load.mean())[0]
        share = float(np.std(load - causes @ slopes) / load.std())
        return slopes, share, share * float(causes[:, 0].std())

    reverses = (
        min(np.mean(load > 0.1 * load.std()), np.mean(load < -0.1 * load.std())) > _ON_A_FLANK
    )
    gap = shut = np.full(2, twist.mean())
    if spring(shut)[1] > _UNRELATED:
        return None
    if reverses:
        widest = np.quantile(twist, [_ON_A_FLANK, 1 - _ON_A_FLANK])
        centre = np.polyfit(load, smooth(twist), 1)[1]
        start = min((centre + w * (widest - centre) for w in _WIDTHS), key=lambda x: spring(x)[1])
        size = float(np.ptp(widest))
        options = {"initial_simplex": start + 0.03 * size * np.eye(3)[:, 1:], "xatol": 1e-3 * size}
        gap = minimize(lambda x: spring(x)[1], start, method="Nelder-Mead", options=options).x
        is_crossed = min(np.mean(twist < min(gap)), np.mean(twist > max(gap))) > _ON_A_FLANK / 2
        if not is_crossed or spring(shut)[2] < _CLEARLY * spring(gap)[2]:
            gap = shut
    (stiffness, damping), share, _ = spring(gap)
    if stiffness <= 0 or share > _RELATED:
        return None
    return Twist(
        lower=float(min(gap)),
        upper=float(max(gap)),
        stiffness=float(stiffness) if share < _SPRING else None,
        damping=max(0.0, float(damping)),
        unexplained=share,
        reverses=bool(reverses),
    )
