"""The few mistakes that best explain a log, found one after another by their evidence."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from scipy.optimize import minimize

from workbench.arrays import Array
from workbench.fitting.diagnosis.evidence import (
    BARE,
    FEWEST,
    LOADED,
    PRIORS,
    Evidence,
    Prior,
    evidence,
    rough_misfit,
)
from workbench.fitting.diagnosis.mistakes import (
    Mistake,
    Mounting,
    Scale,
    Sign,
    Signals,
    Swap,
    Weightless,
    Zero,
)
from workbench.fitting.least_squares.unknowns import Unknowns
from workbench.fitting.logs.corrections import DOWN, Corrections
from workbench.fitting.logs.samples import Samples
from workbench.fitting.mounting import mounted

Mistakes = tuple[Mistake, ...]

_ROWS = 120
_MOST_MISTAKES = 6
_FEW_PAIRED, _MOST_PAIRED = 4, 7  # joints, of the worst explained, that are tried two at a time
_MOST_GROSS = 8  # guesses, whose evidence is worked out
_LEADERS = 4  # guesses that are refined
_PROMISING = 1.0  # of evidence: a guess that gains less is not refined
_STRIKING = 25.0  # and one that gains more is, though other mistakes may still spoil its joints
_TIE = 1.5  # of evidence
_NUDGE = math.radians(6)
_SMALLEST = math.radians(2.5)  # no machine is truer than this, or no log tells it
_RIGHT_ANGLES = (math.pi / 2, -math.pi / 2, math.pi, -math.pi)
_OUT_OF_RANGE = 2.0  # of evidence, for a joint that is well beyond a stop
_WELL_BEYOND = 0.05  # of its range
_SLIGHT = 3.0  # of evidence: less than any mistake's price
_WHOLLY, _WELL, _POORLY = 0.015, 0.2, 0.5  # shares of an effort that are left unexplained
_CLEARLY = 2.5  # times less than before


@dataclass(frozen=True, eq=False)
class Explanation:
    mistakes: Mistakes
    gain: float  # of evidence over the log as it is, after the mistakes' prices
    bends_masses: bool  # whether the links must still be far from the model's
    is_explained: bool  # whether some masses explain the log as it stands, in whatever units
    samples: Samples  # with the mistakes undone
    corrections: Corrections  # that undo them
    rivals: Mistakes  # that would each explain the log as well


def explain(unknowns: Unknowns, samples: Samples, scales: Array) -> Explanation:
    """`scales` (driven,) are the efforts over what the model needs, as the log stands."""
    search = _Search(unknowns, samples, scales)
    found: Mistakes = ()
    leaders = first_leaders = search.leaders(found)
    while leaders:
        found = search.pruned(leaders[0])
        leaders = search.leaders(found) if len(found) < _MOST_MISTAKES else []
    found = search.rounded(tuple(each for each in found if search.convinces(each, found)))
    rivals = [
        search.rounded(other)[0]
        for other in first_leaders[1:]
        if len(other) == len(found) == 1 and search.score(other) > search.score(found) - _TIE
    ]
    return Explanation(
        mistakes=found,
        gain=search.score(found) - search.score(()),
        bends_masses=search.prior(found).width > 1,
        is_explained=min(search.left(()), search.left(search.rescaling)) < _WELL,
        samples=search.undone(found, samples),
        corrections=search.corrections(found),
        rivals=tuple(rivals),
    )


class _Search:
    def __init__(self, unknowns: Unknowns, samples: Samples, scales: Array) -> None:
        self._unknowns = unknowns
        self.rescaling = (Scale(scales),)
        self._joints = unknowns.robot.driven
        self._names = tuple(joint.name for joint in self._joints)
        moving = samples[samples.usable.sum(axis=1) > 0]
        self._samples = moving[:: math.ceil(len(moving) / _ROWS)]
        self._moves = self._samples.usable.sum(axis=0) >= FEWEST
        self._evidence = functools.cache(self._evidence_under)
        self._regressors: dict[bytes, Array] = {}

    def corrections(self, mistakes: Mistakes) -> Corrections:
        corrections = Corrections.of(self._names, self._unknowns.gravity)
        for mistake in mistakes:
            corrections = mistake.corrected(corrections)
        return corrections

    def undone(self, mistakes: Mistakes, samples: Samples) -> Samples:
        for mistake in mistakes:
            samples = mistake.relabelled(samples)
        corrections = self.corrections(mistakes)
        sign = corrections.position_scale
        return replace(
            samples,
            q=sign * (samples.q - corrections.zero),
            qd=sign * samples.qd,
            qdd=sign * samples.qdd,
            twist_qdd=None if samples.twist_qdd is None else sign * samples.twist_qdd,
            direction=sign * samples.direction,
            effort=corrections.effort_scale * samples.effort,
        )

    def prior(self, mistakes: Mistakes) -> Prior:
        """The one under which the log, with these undone, is most probable."""
        return max(PRIORS, key=lambda prior: self._evidence(mistakes, prior).score)

    def unexplained(self, mistakes: Mistakes) -> Array:
        return self._evidence(mistakes, self.prior(mistakes)).unexplained

    def score(self, mistakes: Mistakes, prior: Prior | None = None) -> float:
        """The evidence, less the mistakes' prices."""
        return self._evidence(mistakes, prior or self.prior(mistakes)).score - _price(mistakes)

    def leaders(self, found: Mistakes) -> list[Mistakes]:
        """The best ways to add to what was `found`, best first."""
        if self._is_settled(found):
            return []
        priors = [LOADED, BARE] if self.prior(found) in (LOADED, BARE) else [LOADED]

        def gain(guess: Mistakes) -> float:
            return max(
                self._evidence(guess, p).score - self._evidence(found, p).score for p in priors
            )

        best: dict[object, Mistakes] = {}
        for guess in sorted(self._guesses(found), key=lambda guess: _price(guess) - gain(guess)):
            if gain(guess) > _PROMISING:  # of the starts for one angle, the best will do
                best.setdefault(tuple(m.subject if m.angles else m for m in guess), guess)
        leading = itertools.islice(best.values(), _LEADERS)
        hopeful = [g for g in leading if self.convinces(g[-1], g) or gain(g) > _STRIKING]
        sizable = [tuple(m for m in self._refined(g) if m.size > _SMALLEST) for g in hopeful]
        better = [guess for guess in sizable if self.score(guess) > self.score(found)]
        return sorted(better, key=self.score, reverse=True)

    def convinces(self, mistake: Mistake, among: Mistakes) -> bool:
        """Whether its joints are left well explained, or at least far better than they were.

        Among so many guesses, some always explain a little of what the model cannot describe.
        """
        before, after = self.left((), mistake.named), self.left(among, mistake.named)
        return after < _WELL or after < min(_POORLY, before / _CLEARLY)

    def pruned(self, mistakes: Mistakes) -> Mistakes:
        """Without those that later ones have made needless."""
        for needless in mistakes[:-1]:
            fewer = self._refined(tuple(each for each in mistakes if each is not needless))
            if self.score(fewer) >= self.score(mistakes):
                return self.pruned(fewer)
        return mistakes

    def rounded(self, mistakes: Mistakes) -> Mistakes:
        """With right angles wherever they explain the log as well."""
        least = self.score(mistakes) - _TIE
        for mistake in mistakes:
            rounder = tuple(each.rounded() if each is mistake else each for each in mistakes)
            if mistake.rounded().size and self.score(rounder) > least:
                mistakes = rounder
        return mistakes

    def left(self, undone: Mistakes, joints: Sequence[str] = ()) -> float:
        """The unexplained share of the effort, at the median of these joints, or of all."""
        named = self._moves & np.isin(self._names, joints)
        shares = self.unexplained(undone)[named if named.any() else self._moves]
        return float(np.median(shares)) if len(shares) else 1.0

    def _is_settled(self, found: Mistakes) -> bool:
        """Whether links that are about the model's leave nothing to explain."""
        bare = self._evidence(found, BARE)
        return bare.bending < _SLIGHT and bool((bare.unexplained[self._moves] < _WHOLLY).all())

    def _evidence_under(self, mistakes: Mistakes, prior: Prior) -> Evidence:
        samples = self.undone(mistakes, self._samples)
        gravity = self.corrections(mistakes).gravity
        motion = samples.q.tobytes() + gravity.tobytes()
        if motion not in self._regressors:  # guesses in a row often differ only in their efforts
            self._regressors = {motion: self._unknowns.regressor(samples, gravity)}
        found = evidence(self._unknowns, samples, self._regressors[motion], prior)
        lower, upper = np.transpose([(joint.lower, joint.upper) for joint in self._joints])
        beyond = np.maximum(samples.q - upper, lower - samples.q).max(axis=0).clip(0)
        strays = (beyond / (_WELL_BEYOND * (upper - lower)).clip(1e-9)).clip(0, 1).sum()
        return found._replace(score=found.score - _OUT_OF_RANGE * strays)

    def _refined(self, mistakes: Mistakes) -> Mistakes:
        """With the angles that have the most evidence."""
        ends = np.cumsum([0, *(mistake.angles for mistake in mistakes)])
        if not ends[-1]:
            return mistakes
        prior = self.prior(mistakes)

        def nudged(x: Array) -> Mistakes:
            return tuple(m.nudged(x[ends[i] : ends[i + 1]]) for i, m in enumerate(mistakes))

        def cost(x: Array) -> float:
            return -self.score(nudged(x), prior)

        simplex = 2 * _NUDGE * np.eye(ends[-1] + 1)[:, 1:]
        options = {"initial_simplex": simplex, "xatol": 0.003, "fatol": 0.1}
        return nudged(minimize(cost, simplex[0], method="Nelder-Mead", options=options).x)

    def _guesses(self, found: Mistakes) -> list[Mistakes]:
        """Gravity and small angles, and the best of the gross mistakes by a quicker measure."""
        small = [Zero(joint, angle) for joint in self._joints for angle in (_NUDGE, -_NUDGE)]
        always = [*self._gravities(), *small, *(() if found else self.rescaling)]
        gross = [_with(found, guess) for guess in self._gross(found)]
        gross.sort(key=self._rough_misfit)
        return [*(_with(found, (guess,)) for guess in always), *gross[:_MOST_GROSS]]

    def _rough_misfit(self, mistakes: Mistakes) -> float:
        robot = mounted(self._unknowns.robot, gravity := self.corrections(mistakes).gravity)
        return rough_misfit(robot, self.undone(mistakes, self._samples), not gravity.any())

    def _gross(self, found: Mistakes) -> Iterator[Mistakes]:
        if len(self._joints) > 1:
            yield (Sign(None, "efforts"),)
        for joint in self._joints:
            for signals in get_args(Signals):
                yield (Sign(joint.name, signals),)
            for angle in _RIGHT_ANGLES:
                yield (Zero(joint, angle),)
                if found:  # the log may follow another convention altogether
                    yield Sign(joint.name, "both"), Zero(joint, angle)
        is_far = self.left(found) > _WELL  # then to undo one of two mistakes may gain nothing
        worst = np.argsort(-self.unexplained(found))[: _MOST_PAIRED if is_far else _FEW_PAIRED]
        for first, second in itertools.combinations(sorted(worst.tolist()), 2):
            for signals in get_args(Signals):
                yield (Swap(self._names, first, second, signals),)
            for one, other in itertools.product(_RIGHT_ANGLES[:3], repeat=2) if is_far else ():
                yield Zero(self._joints[first], one), Zero(self._joints[second], other)

    def _gravities(self) -> Iterator[Mistake]:
        assumed = self._unknowns.gravity
        if assumed.any():
            yield Weightless()
        for direction in np.vstack([np.eye(3), -np.eye(3)]):
            if not np.array_equal(direction, assumed):
                yield Mounting(direction, assumed)
        for change in np.vstack([np.eye(2), -np.eye(2)]):
            yield Mounting(DOWN, assumed).nudged(_NUDGE * change)


def _price(mistakes: Mistakes) -> float:
    return sum(mistake.price for mistake in mistakes)


def _with(found: Sequence[Mistake], more: Mistakes) -> Mistakes:
    """A new mistake takes the place of one with the same subject."""
    subjects = {mistake.subject for mistake in more}
    return (*(mistake for mistake in found if mistake.subject not in subjects), *more)
