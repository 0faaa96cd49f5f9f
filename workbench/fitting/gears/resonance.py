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

_COUPLED = 0.3  # an entry of the mass matrix, scaled to a diagonal of ones
_OUTLIER = 0.15  # a misfit beyond which a band counts less
_GOOD = 0.3  # a misfit
_PROMISING = 1.0  # of a rigid joint's misfit, at the start of a search
_CLEARLY = 2.0  # times less misfit than a rigid joint has, at its end
_PERHAPS = 1.2  # the same, while the other joints' gears are not yet known
_MOST_DAMPING = 0.35  # a ratio: with more there is no peak to see
_VAGUE = 0.05  # the standard deviation of a resonance, as a share of it

# The entries of a point x, each of about unit size. The first four are logarithms.
_RESONANCE, _DAMPING, _RATIO, _INERTIA, _VISCOUS, _COULOMB, _LEAD = range(7)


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

    Where only the motors are logged, one joint's gear shows in its neighbours' responses, and may
    stand in for theirs. So those are then fitted together, with each neighbour that may have one.
    """
    searches = {joint: _Search(comparison) for joint, comparison in comparisons.items()}
    alone: dict[int, _Solution] = {}
    hiding: dict[int, _Solution] = {}  # those whose links are not where the log says
    for joint, search in searches.items():
        search.comparison.allow_for_gears({k: each.model for k, each in hiding.items()})
        if best := search.best():
            is_hiding = search.comparison.sides(best.model) == ["motor"]
            (hiding if is_hiding else alone)[joint] = best
    neighbours = {
        joint: search.guess()
        for joint, search in searches.items()
        if joint not in alone | hiding and any(search.may_share(other) for other in hiding)
    }
    found = {k: resonance for k, each in alone.items() if (resonance := searches[k].judged(each))}
    return found | _confirmed_together(searches, hiding | neighbours)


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
        self.comparison = comparison
        self._response = response = comparison.response
        self._top = response.span[1]
        gains = np.abs(response.measured[0][response.trusted[0] | response.trusted[-1]])
        self._inertia = 1 / float(np.median(gains[: 1 + len(gains) // 3]))
        self._effort = float(response.log.drive[:, response.joint].std())

    def may_share(self, joint: int) -> bool:
        """Whether a resonance of that joint's motor may in part be this one's."""
        return len(self._response.positions) == 1 and self.comparison.coupling(joint) > _COUPLED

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
        if not peaks(self._response):
            return None
        sides: list[Side] = ["motor"] if len(self._response.positions) == 2 else ["motor", "link"]
        rigid_misfit, rigid = self._rigid()
        solutions = []
        for side in sides:
            misfit, start = self._start(side, rigid)
            if misfit < _PROMISING * rigid_misfit:
                x, errors = _solved(functools.partial(self._misfits, side=side), start)
                solutions.append(_Solution(self.model(x, side), x, errors))
        best = min(solutions, key=lambda each: self._misfit(each.model), default=None)
        return best if best and _PERHAPS * self._misfit(best.model) < rigid_misfit else None

    def guess(self) -> _Solution:
        """The start of a search, on the motor's side."""
        _, x = self._start("motor", self._rigid()[1])
        return _Solution(self.model(x, "motor"), x, np.full(len(x), np.inf))

    def judged(self, solution: _Solution) -> Resonance | None:
        """None unless the response clearly shows it."""
        model, misfit = solution.model, self._misfit(solution.model)
        is_sharp = model.damping_ratio < _MOST_DAMPING and solution.errors[_RESONANCE] < _VAGUE
        if not (is_sharp and _is_inside(model.resonance, self._response) and misfit < _GOOD):
            return None
        if _CLEARLY * misfit > self._rigid()[0]:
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

    def _rigid(self) -> tuple[float, Array]:
        """The best rigid joint's misfit, and its point."""

        def whole(part: Array) -> Array:
            return np.append(np.zeros(_INERTIA), part)

        _, start = self._aligned(np.zeros(_LEAD + 1), None)
        best, _ = _solved(lambda part: self._misfits(whole(part), None), start[_INERTIA:])
        return self._misfit(self.model(whole(best), None)), whole(best)

    def _start(self, side: Side, rigid: Array) -> tuple[float, Array]:
        """The best of a grid, with the `rigid` joint's friction or none: its misfit and point."""
        near = peaks(self._response) or [self._top / 4, self._top / 2]
        resonances = np.outer(near, _DETUNINGS).ravel()
        ratios = _ROTOR_RATIOS if side == "motor" else [1.0]
        starts = []
        for resonance, ratio, coulomb in itertools.product(
            resonances, ratios, {0, rigid[_COULOMB]}
        ):
            x = np.zeros(_LEAD + 1)
            x[[_RESONANCE, _DAMPING, _RATIO]] = np.log([resonance, _USUAL_DAMPING, ratio])
            x[_COULOMB] = coulomb
            starts.append(self._aligned(x, side))
        return min(starts, key=lambda start: start[0])

    def _aligned(self, x: Array, side: Side | None) -> tuple[float, Array]:
        """About the misfit that the best inertia and lead leave, and `x` with those."""
        lead, misfits = self.comparison.best_lead(self._misfits(x, side))
        weights, aligned = self.comparison.weights, x.copy()
        excess = np.median(misfits.real / weights)
        aligned[_INERTIA], aligned[_LEAD] = -excess, lead * self._top
        return float(np.abs(misfits - excess * weights).mean()), aligned


def _confirmed_together(
    searches: Mapping[int, _Search], starts: Mapping[int, _Solution]
) -> dict[int, Resonance]:
    """Those that do not clearly show are taken as rigid, and the rest are fitted again."""
    if not starts:
        return {}
    solutions = _fitted_together(searches, starts).items()
    seen = {k: resonance for k, each in solutions if (resonance := searches[k].judged(each))}
    if len(seen) == len(starts):
        return seen
    return _confirmed_together(searches, {joint: starts[joint] for joint in seen})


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
