"""What the logs show of every joint's gear."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from workbench.arrays import Array
from workbench.fitting.gears.backlash import Twist, fit_twist
from workbench.fitting.gears.resonance import Resonance, find_resonances, peaks
from workbench.fitting.gears.response import Response, measure
from workbench.fitting.gears.two_mass import Comparison, link_efforts
from workbench.fitting.logs.log import Log
from workbench.robot.model import Robot


@dataclass(frozen=True, eq=False)
class Gear:
    """At least one of the two is there."""

    resonance: Resonance | None
    twist: Twist | None


class Survey:
    """The logs' frequency responses, by joint. They are measured once, with no model."""

    def __init__(self, robot: Robot, logs: Sequence[Log], has_gravity: bool) -> None:
        self._recordings = [stretch for log in logs for stretch in log.stretches()]
        self._has_gravity = has_gravity
        self._link_efforts = functools.cache(self._efforts)
        found = (measure(self._recordings, i) for i in range(len(robot.driven)))
        self.responses = {response.joint: response for response in found if response}

    def gears(self, robot: Robot, cutoff: float) -> dict[int, Gear]:
        """By joint. `robot` gives the links' efforts, and `cutoff` (Hz) suits the logs' motion."""
        twists = {i: self._twist(robot, i, cutoff) for i in range(len(robot.driven))}
        resonances = {}
        if any(map(peaks, self.responses.values())):
            resonances = find_resonances(
                {i: self.comparison(robot, each, twists[i]) for i, each in self.responses.items()}
            )
        return {
            i: Gear(resonances.get(i), twist)
            for i, twist in twists.items()
            if twist or i in resonances
        }

    def comparison(self, robot: Robot, response: Response, twist: Twist | None) -> Comparison:
        efforts = self._link_efforts(robot, response.recording)[response.rows]
        comparison = Comparison(robot, response, efforts)
        if twist and twist.backlash and len(response.positions) == 2:
            motor, link = response.positions
            comparison.allow_for_play((motor - link).clip(twist.lower, twist.upper))
        return comparison

    def _efforts(self, robot: Robot, recording: Log) -> Array:
        return link_efforts(robot, recording, self._has_gravity)

    def _twist(self, robot: Robot, joint: int, cutoff: float) -> Twist | None:
        """The clearest, of those that show a gap if any does."""
        twists = filter(None, self._twists(robot, joint, cutoff))
        return min(twists, key=lambda each: (not each.backlash, each.unexplained), default=None)

    def _twists(self, robot: Robot, joint: int, cutoff: float) -> Iterator[Twist | None]:
        """In each recording's slow motion, and in the whole band of the response."""
        views = [(recording, slice(None), cutoff) for recording in self._recordings]
        if response := self.responses.get(joint):
            views.append((response.recording, response.rows, response.span[1] / 2))
        for log, rows, hertz in views:
            if log.q_motor is not None and log.has_both_sides(joint):
                twist = log.q_motor[rows, joint] - log.q[rows, joint]
                effort = self._link_efforts(robot, log)[rows, joint]
                yield fit_twist(twist, effort, log.period, hertz)
