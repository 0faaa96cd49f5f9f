"""Whether a response has a resonance in it, and the two-mass model that fits it best."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal
from scipy.optimize import least_squares

from workbench.arrays import Array
from workbench.fitting.gears.response import Response, Side
from workbench.fitting.gears.two_mass import Comparison, TwoMass

_PROMINENT = 0.25  # the logarithm of a peak's gain over that on either side
_MOST_PEAKS = 3
_BELOW, _BEYOND = 1.5, 1.1  # the factors by which the response must reach past a resonance

# A search starts from the best of these.
_DETUNINGS = (0.65, 0.8, 0.93, 1.0, 1.07, 1.2)  # of a peak, which other joints' gears may move
_ROTOR_RATIOS = (0.1, 0.35, 1.0, 3.0, 10.0)  # to the link's inertia
_USUAL_DAMPING = 0.04

_OUTLIER = 0.15  # a misfit beyond which a band counts less
_GOOD = 0.3  # a misfit
_PROMISING = 0.9  # of a rigid joint's misfit, at the start of a search
_CLEARLY = 2.0  # times less misfit than a rigid joint has, at its end
_PERHAPS = 1.2  # the same, while the other joints' gears are not yet known
_MOST_DAMPING = 0.35  # a ratio: with more there is no peak to see
_VAGUE = 0.05  # the standard deviation of a resonance, as a share of it

# The entries of a point x, each of about unit size. The first four are logarithms.
_RESONANCE, _DAMPING, _RATIO, _INERTIA, _VISCOUS, _COULOMB, _LEAD = range(7)
_OF_A_RIGID_JOINT = slice(_INERTIA, None)


@dataclass(frozen=True)
class Resonance:
    model: TwoMass
    pose: Array  # about which the response was measured
    misfit: float  # about the relative error of the effort in a typical band
    frequency_error: float  # the standard deviations of two logarithms
    damping_error: float
    shows_rotor: bool  # the link's response alone does not tell the rotor from the link


def find_resonances(comparisons: Mapping[int, Comparison]) -> dict[int, Resonance]:
    """By joint. Each is sought alone, from the base outwards.

    Where only the motors are logged, one joint's gear shows in its neighbours' responses. So those
    that were missed are sought again, and then all are fitted together.
    """
    searches = {joint: _Search(comparison) for joint, comparison in comparisons.items()}
    found: dict[int, _Solution] = {}
    for joint, search in 2 * list(searches.items()):
        hiding = {k: each.model for k, each in found.items() if searches[k].hides_link(each)}
        is_new = search.comparison.allow_for_gears(hiding)
        if joint not in found and (is_new or not search.was_tried) and (best := search.best()):
            found[joint] = best
    coupled = {k: each for k, each in found.items() if searches[k].hides_link(each)}
    if len(coupled) > 1:
        found |= _fitted_together(searches, coupled)
    resonances = {joint: searches[joint].judged(solution) for joint, solution in found.items()}
    return {joint: each for joint, each in resonances.items() if each}


def peaks(response: Response) -> list[float]:
    """The frequencies (Hz) at which the gain stands out most, on any side."""
    found: list[tuple[float, float]] = []
    for measured, trusted in zip(response.measured, response.trusted, strict=True):
        if trusted.any():
            gain = ndimage.uniform_filter1d(np.log(np.abs(measured[trusted])), 3, mode="nearest")
            bands, shapes = signal.find_peaks(gain, prominence=_PROMINENT)
            found += zip(shapes["prominences"], response.hertz[trusted][bands], strict=True)
    inside = [hertz for _, hertz in sorted(found, reverse=True) if _is_inside(hertz, response)]
    return inside[:_MOST_PEAKS]


def _is_inside(resonance: float, response: Response) -> bool:
    lowest, highest = response.span
    return _BELOW * lowest < resonance < highest / _BEYOND


@dataclass(frozen=True, eq=False)
class _Solution:
    model: TwoMass
    x: Array
    errors: Array  # the standard deviations of x


class _Search:
    """Among one joint's models."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.was_tried = comparison, False
        self._response = response = comparison.response
        self._top = response.span[1]
        gains = np.abs(response.measured[0][response.trusted[0] | response.trusted[-1]])
        self._inertia = 1 / float(np.median(gains[: 1 + len(gains) // 3]))
        self._effort = float(response.log.drive[:, response.joint].std())

    def hides_link(self, solution: _Solution) -> bool:
        return self.comparison.sides(solution.model) == ["motor"]

    def model(self, x: Array, side: Side | None) -> TwoMass:
        """It is rigid if it has no `side`."""
        inertia = self._inertia * math.exp(x[_INERTIA])
        link = inertia / (1 + math.exp(x[_RATIO]))
        if side == "link":  # which shows only the sum of the two
            link = min(self.comparison.link, 0.95 * inertia)
        rigid = TwoMass(
            rotor=inertia - link,
            link=link,
            viscous=x[_VISCOUS] * self._inertia * self._top,
            coulomb=x[_COULOMB] * self._effort,
            lead=x[_LEAD] / self._top,
        )
        if side is None:
            return rigid
        elastic = rigid.tuned_to(math.exp(x[_RESONANCE]), math.exp(x[_DAMPING]))
        return replace(elastic, side=side)

    def best(self) -> _Solution | None:
        """None if no spring explains the response much better than a rigid joint does."""
        self.was_tried = True
        sides: list[Side] = ["motor"] if len(self._response.positions) == 2 else ["motor", "link"]
        enough = _PROMISING * self._start(None)[0]
        solutions = []
        for side in sides:
            misfit, start = self._start(side)
            if misfit < enough:
                x, errors = _solved(functools.partial(self._misfits, side=side), start)
                solutions.append(_Solution(self.model(x, side), x, errors))
        best = min(solutions, key=lambda each: self._misfit(each.model), default=None)
        return best if best and _PERHAPS * self._misfit(best.model) < self._rigid_misfit() else None

    def judged(self, solution: _Solution) -> Resonance | None:
        """None unless the response clearly shows it."""
        model, misfit = solution.model, self._misfit(solution.model)
        is_sharp = model.damping_ratio < _MOST_DAMPING and solution.errors[_RESONANCE] < _VAGUE
        if not (is_sharp and _is_inside(model.resonance, self._response) and misfit < _GOOD):
            return None
        if _CLEARLY * misfit > self._rigid_misfit():
            return None
        return Resonance(
            model,
            pose=self._response.pose,
            misfit=misfit,
            frequency_error=float(solution.errors[_RESONANCE]),
            damping_error=float(solution.errors[_DAMPING]),
            shows_rotor="motor" in self.comparison.sides(model),
        )

    def _misfits(self, x: Array, side: Side | None) -> Array:
        return self.comparison.misfits(self.model(x, side))

    def _misfit(self, model: TwoMass) -> float:
        return float(np.abs(self.comparison.misfits(model)).mean())

    def _rigid_misfit(self) -> float:
        def whole(part: Array) -> Array:
            return np.append(np.zeros(_INERTIA), part)

        start = self._start(None)[1][_OF_A_RIGID_JOINT]
        best, _ = _solved(lambda part: self._misfits(whole(part), None), start)
        return self._misfit(self.model(whole(best), None))

    def _start(self, side: Side | None) -> tuple[float, Array]:
        """The best point of a grid, with no friction and the best inertia; after its misfit."""
        resonances = np.outer(peaks(self._response), _DETUNINGS).ravel() if side else [1.0]
        ratios = _ROTOR_RATIOS if side == "motor" else [1.0]
        starts, weights = [], self.comparison.weights
        for resonance, ratio in itertools.product(resonances, ratios):
            x = np.append(np.log([resonance, _USUAL_DAMPING, ratio]), np.zeros(4))
            lead, misfits = self.comparison.best_lead(self._misfits(x, side))
            excess = np.median(misfits.real / weights)
            x[_INERTIA], x[_LEAD] = -excess, lead * self._top
            starts.append((float(np.abs(misfits - excess * weights).mean()), x))
        return min(starts, key=lambda start: start[0])


def _fitted_together(
    searches: Mapping[int, _Search], found: Mapping[int, _Solution]
) -> dict[int, _Solution]:
    def models(x: Array) -> dict[int, TwoMass]:
        parts = zip(found, np.split(x, len(found)), strict=True)
        return {joint: searches[joint].model(part, "motor") for joint, part in parts}

    def misfits(x: Array) -> Array:
        gears = models(x)
        for joint in gears:
            searches[joint].comparison.allow_for_gears(gears)
        return np.concatenate([searches[k].comparison.misfits(gear) for k, gear in gears.items()])

    x, errors = _solved(misfits, np.concatenate([each.x for each in found.values()]))
    misfits(x)  # leaves each comparison with the others' final gears
    parts = zip(
        models(x).items(), np.split(x, len(found)), np.split(errors, len(found)), strict=True
    )
    return {joint: _Solution(model, own, error) for (joint, model), own, error in parts}


def _solved(misfits: Callable[[Array], Array], start: Array) -> tuple[Array, Array]:
    """The best point near `start`, and its standard deviations.

    It is one x or several in a row, or the last entries of one.
    """
    entries = np.arange(-len(start), 0) % (_LEAD + 1)
    is_friction = np.isin(entries, [_VISCOUS, _COULOMB])
    best = least_squares(
        lambda x: misfits(x).view(float),
        np.where(is_friction, np.maximum(start, 0.02), start),
        bounds=(np.where(is_friction, 0, start - 5), start + 5),
        loss="soft_l1",
        f_scale=_OUTLIER,
        x_scale="jac",
        ftol=1e-3,
        max_nfev=40,
    )
    covariance = np.linalg.pinv(best.jac.T @ best.jac) * np.mean(best.fun**2)
    return best.x, np.sqrt(np.abs(covariance.diagonal()))
