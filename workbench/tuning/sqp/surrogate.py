"""What the trials so far and the linear loop say of the cost and the requirements near a point."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.runs.trial import INFEASIBLE, Outcome
from workbench.tuning.sqp.coordinates import Coordinates
from workbench.tuning.sqp.gradients import LoopsAt
from workbench.tuning.sqp.step import Constraints, CostModel, Linearised
from workbench.verdict.linear.linear_loop import LinearLoop
from workbench.verdict.linear.worst_poses import worse_poses
from workbench.verdict.manoeuvres import REST_UNITS
from workbench.verdict.plants import Corners
from workbench.verdict.requirements import Requirements

_PEAK_ROOM, _ROOM = 0.002, 0.02  # a step aims this far inside the peak's limit, and the others
_FAR_INSIDE = -0.7  # an excess below which a metric's changes are taken for noise
_NOISE, _NOISE_AT_REST = 0.01, 0.3  # of a metric's logarithm. Where a joint sticks is luck.
_USUAL = 0.3  # curvature
_BEND = 0.15  # how far a metric strays from its parabolas, over the square of the distance
_PEAK_PRICE, _PROBED_PRICE, _REST_PRICE = 30.0, 3.0, 0.1  # the surer, the dearer to break
_SMOOTH_WEIGHT = 6.0  # on the price of a metric that is no matter of luck, such as a phase margin
_LEADERS, _LEADING = 3, 0.05  # the most joints that are probed apart, and their least share
_FAR = 0.65  # in a coordinate
_RECENT, _UNLUCKY = 6, 0.7  # trials, and the quantile of their errors at rest that is to pass


@dataclass(frozen=True, eq=False)
class Tried:
    point: Array
    outcome: Outcome


class Surrogate:
    """`loops` are those of the hardest plants, if any requirement is on the loop."""

    def __init__(
        self,
        coordinates: Coordinates,
        joints: list[str],
        requirements: Requirements,
        loops: Sequence[LinearLoop],
        corners: Corners | None,
    ) -> None:
        self._coordinates, self._joints, self._loops = coordinates, joints, loops
        self._corners, self._searched_at = corners, np.full_like(coordinates.upper, np.inf)
        self._peak = requirements.upper.get("sensitivity_peak")
        upper = [(name, limit, 1) for name, limit in requirements.upper.items()]
        lower = [(name, limit, -1) for name, limit in requirements.lower.items()]
        self._limits = [each for each in upper if each[0] != "growth_rate"] + lower
        kinds = np.array([name.partition(".")[0] for name, _, _ in self._limits], str)
        self._is_rest_error = kinds == "rest_error"
        self._is_probed = ~self._is_rest_error & (kinds != "sensitivity_peak")
        self._noise = np.where(np.isin(kinds, [*REST_UNITS]), _NOISE_AT_REST, _NOISE)
        self._history: list[Tried] = []
        self._excesses: list[Array] = []
        self._stickiness: list[Array] = []

    def learn(self, tried: Tried) -> None:
        if not tried.outcome.metrics:
            return
        self._history.append(tried)
        self._excesses.append(self._excess(tried.outcome))
        if self._is_rest_error.any() and tried.outcome.status == "finished":
            excess = self._excess(tried.outcome, least=-0.999)[self._is_rest_error].max(axis=0)
            gain, _ = LoopsAt(self._loops[:1], self._coordinates, tried.point).low_frequency_gain()
            self._stickiness.append(np.log1p(excess, where=excess < 0, out=excess) + gain)

    def finds_worse_poses(self, point: Array) -> bool:
        """Whether the workspace has poses, new to the loops, at which a peak there is too high.

        The worst pose moves with the gains, so it is searched for again once they have moved far.
        """
        if not (self._peak and self._corners) or np.abs(point - self._searched_at).max() < _FAR:
            return False
        self._searched_at, params = point, self._coordinates.params(point)
        loops = []
        for loop in self._loops:
            poses = worse_poses(loop.task, params, self._corners, loop.plant)
            if len(poses) and _highest_peak(_at(loop, poses), params) > self._peak:
                loop = _at(loop, np.vstack([loop.poses, poses]))
            loops.append(loop)
        has_found, self._loops = loops != list(self._loops), loops
        return has_found

    def leaders(self, centre: Tried) -> Array:
        """The few joints with the largest shares of the cost, the largest first."""
        errors = self._errors(centre.outcome)
        order = errors.argsort()[::-1][:_LEADERS]
        return order[errors[order] >= min(_LEADING * errors.sum(), errors.max())]

    def about(self, centre: Tried) -> tuple[CostModel, Constraints]:
        errors, excess = self._errors(centre.outcome), self._excess(centre.outcome)
        steps = np.array([each.point - centre.point for each in self._history])
        error_changes = np.log([self._errors(each.outcome) / errors for each in self._history])
        acts_on, leaders = self._coordinates.acts_on.copy(), self.leaders(centre)
        acts_on[leaders] = acts_on[leaders].any(axis=0)
        slopes, curvatures = _parabolas(steps, error_changes, acts_on, _NOISE)
        cost = CostModel(centre.point, errors / errors.sum(), slopes, curvatures.clip(0))

        probed = np.flatnonzero(self._is_probed).tolist()
        by_limit = [self._excess_slopes(centre, steps, k) for k in probed]
        gradients = np.reshape(by_limit, (-1, len(centre.point)))
        offsets = excess[probed].ravel() + _ROOM - gradients @ centre.point
        weights = np.where(self._noise[probed] == _NOISE, _SMOOTH_WEIGHT, 1.0).repeat(len(errors))
        weighted = weights * offsets, weights[:, None] * gradients
        return cost, functools.partial(self._constraints, *weighted)

    def _excess_slopes(self, centre: Tried, steps: Array, k: int) -> Array:
        """Of the limit k, from the trials that measured its metric."""
        is_measured = [self._limits[k][0] in each.outcome.metrics for each in self._history]
        changes = np.array(self._excesses)[is_measured, k] - self._excess(centre.outcome)[k]
        return _parabolas(steps[is_measured], changes, self._coordinates.acts_on, self._noise[k])[0]

    def to_blame(self, centre: Tried, tried: Tried) -> Array:
        """For each joint, whether it broke a requirement or made the cost worse. Else all are."""
        blamed = np.zeros(len(self._joints), bool)
        if tried.outcome.cost is not None:
            blamed = self._errors(tried.outcome) > self._errors(centre.outcome)
            if tried.outcome.score >= INFEASIBLE:
                blamed |= (self._excess(tried.outcome) > 0).any(axis=0)
        return blamed if blamed.any() else ~blamed

    def _constraints(self, offsets: Array, gradients: Array, point: Array) -> list[Linearised]:
        joints = np.arange(len(self._joints))
        probed = offsets + gradients @ point
        groups = [Linearised(probed, gradients, np.resize(joints, len(probed)), _PROBED_PRICE)]
        loops = LoopsAt(self._loops, self._coordinates, point)
        if self._stickiness:
            # What friction or a load leaves at rest falls as the gain on a slow error rises.
            gain, gradient = loops.low_frequency_gain()
            stickiness = np.quantile(self._stickiness[-_RECENT:], _UNLUCKY, axis=0)
            groups.append(Linearised(stickiness + _ROOM - gain, -gradient, joints, _REST_PRICE))
        if self._peak:
            aim = (1 - _PEAK_ROOM) * self._peak
            excess, gradients, joints = loops.peaks(aim)
            groups.append(Linearised(excess, gradients, joints, _PEAK_PRICE))
        return groups

    def _errors(self, outcome: Outcome) -> Array:
        return np.array([max(outcome.metrics[f"ise.{joint}"], 1e-300) for joint in self._joints])

    def _excess(self, outcome: Outcome, least: float = _FAR_INSIDE) -> Array:
        """(limits, joints): how far each is past its limit, as a share of that, or in e-folds."""
        rows = [
            sense * (self._by_joint(outcome, name) - limit) / (abs(limit) or 1.0)
            for name, limit, sense in self._limits
        ]
        excess = np.fmax(np.reshape(rows, (-1, len(self._joints))), least)
        return np.log1p(excess, where=excess > 0, out=excess)

    def _by_joint(self, outcome: Outcome, name: str) -> Array:
        """A metric of the whole robot counts as each joint's. One of another joint is NaN."""
        whole = outcome.metrics.get(name, np.nan)
        owner = name.partition(".")[2]
        if owner in self._joints:
            return np.where([joint == owner for joint in self._joints], whole, np.nan)
        return np.array([outcome.metrics.get(f"{name}.{j}", whole) for j in self._joints])


def _at(loop: LinearLoop, poses: Array) -> LinearLoop:
    return LinearLoop(loop.task, loop.plant, poses, loop.frequencies)


def _highest_peak(loop: LinearLoop, params: Params) -> float:
    return max(float(np.abs(model.sensitivity()).max()) for model in loop.models(params))


def _parabolas(steps: Array, changes: Array, acts_on: Array, noise: float) -> tuple[Array, Array]:
    """Slopes and curvatures, (joints, coordinates), from the `changes` that `steps` made.

    It is least squares on the coordinates that act on a joint, where the nearest trials count most.
    Until trials say otherwise, a slope is 0 and a curvature _USUAL, each give or take 1.
    """
    slopes, curvatures = np.zeros((2, *acts_on.shape))
    for joint, acting in enumerate(acts_on):
        own = steps[:, acting]
        terms = np.hstack([own, own**2 / 2])
        usual = np.repeat([0, _USUAL], acting.sum())
        weighted = terms.T / (noise**2 + (_BEND * np.sum(own**2, axis=1)) ** 2)
        normal = weighted @ terms + np.eye(len(usual))
        fitted = np.linalg.solve(normal, weighted @ changes[:, joint] + usual)
        slopes[joint, acting], curvatures[joint, acting] = np.split(fitted, 2)
    return slopes, curvatures
