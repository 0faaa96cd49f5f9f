"""What the page finds out about some parameters on one plant: its margins and its episode."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Params, checked
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate
from workbench.verdict.limits import limits_for
from workbench.verdict.linear.bode import gain_and_phase
from workbench.verdict.linear.linear_loop import FINE, LinearLoop
from workbench.verdict.linear.margins import growth_rate, has_margins, largest_pole, margins_of
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.plants import Plants
from workbench.verdict.rules import Rules
from workbench.view.render.clip import Clip
from workbench.view.render.replay import Replay


@dataclass(frozen=True, eq=False)
class Stability:
    """Of the linearised loop. Each joint is taken at the pose where its margins are least."""

    figures: dict[str, Array]  # for each margin, (driven,)
    hertz: Array  # (frequencies,)
    gain: Array  # (driven, frequencies), in dB
    phase: Array  # likewise, in degrees
    unstable: dict[str, float]  # the joints that take part in a growing mode, with its Hz
    doubts: list[str]


@dataclass(frozen=True, eq=False)
class Analysis:
    stability: Stability | None  # None where the loop cannot be linearised
    clip: Clip | None = None  # None until the episode has run
    doubts: tuple[str, ...] = ()  # about the episode


class Analyser:
    """Works in two steps, since the margins are known long before a slow episode has ended."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._task = replay, replay.scenario.task
        self._corners = Plants.of(replay.scenario).corners
        required = replay.run.plan.requirements if replay.run else {}
        self._limits = limits_for(self._task, replay.params, self._corners.light, required)

    def worst_plant(self) -> Conditions:
        """Of the replay's plants, the one that decides its score."""
        plants, params = self._replay.plants, self._replay.params
        if len(plants) == 1:
            return plants[0]
        costs = [simulate(self._task, params, plant, compiled=True).cost for plant in plants]
        return plants[int(np.argmax(costs))]

    def of_loop(self, params: Params, plant: Conditions) -> Analysis:
        params = checked(params, self._replay.scenario.parameters)
        if not has_margins(self._task, params):
            return Analysis(None)
        poses = poses_for(self._task, self._corners).bounding
        margins = margins_of(self._task, params, plant, poses)
        faults = Rules(self._task, params, plant, self._limits).of_margins(margins)
        doubts = [fault.what for fault in faults]
        if not doubts and self._is_unstable_elsewhere(params):
            doubts.append("it is unstable on another plant within the scenario's imperfections")
        hertz, gain, phase = _bode(LinearLoop(self._task, plant, poses, FINE), params)
        return Analysis(Stability(margins.figures, hertz, gain, phase, margins.unstable, doubts))

    def with_episode(self, analysis: Analysis, params: Params, plant: Conditions) -> Analysis:
        episode = simulate(self._task, params, plant, compiled=True)
        rules = Rules(self._task, params, plant, self._limits)
        faults = [] if episode.failure else rules.of_chatter(episode)
        doubts = tuple(fault.what for fault in faults)
        return Analysis(analysis.stability, self._replay.clip(episode), doubts[:1])

    def _is_unstable_elsewhere(self, params: Params) -> bool:
        return any(
            growth_rate(largest_pole(model, pose), loop)
            for loop in self._extreme_loops
            for model in loop.models(params)
            for pose in range(len(loop.poses))
        )

    @functools.cached_property
    def _extreme_loops(self) -> list[LinearLoop]:
        """Kept, since setting them up takes longer than finding their poles."""
        poses = poses_for(self._task, self._corners).bounding
        return [LinearLoop(self._task, each, poses, points=2) for each in self._corners.extremes]


def _bode(loop: LinearLoop, params: Params) -> tuple[Array, Array, Array]:
    """Frequencies in Hz, and each joint's gain and phase where its sensitivity peaks highest."""
    cases = np.concatenate([model.sensitivity() for model in loop.models(params)])
    worst = np.abs(cases).max(axis=2).argmax(axis=0)
    gain, phase = gain_and_phase(cases[worst, np.arange(len(worst))], loop)
    return loop.frequencies / (2 * math.pi), gain, phase
