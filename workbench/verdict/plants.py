"""Choosing plants: a plant is one machine among those that the ranges of imperfections allow."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.robot.drive import QUANTITIES
from workbench.robot.model import Robot
from workbench.scenario.scenario import Scenario
from workbench.sim.conditions import IMPERFECTIONS, Conditions, Range
from workbench.tasks.running.loop import setup_for

# A range is an imperfection's, or that of a quantity of the drives, where each joint has its own.
# A place in a range runs from 0 to 1: from light to heavy, from free to sticky, and for every
# imperfection that is in neither list, such as those of the electronics, from mild to harsh.
#: A heavy machine tracks worst, and a light one has the highest loop gain.
LOADS = ["payload", "mass_scale", "rotor_scale", "rotor_inertia"]
FRICTIONS = ["friction_scale", "stiction"]
#: These are harshest at the low end of their ranges.
HARSH_WHEN_LOW = ["control_rate", *(name for name in QUANTITIES if QUANTITIES[name].is_harsh_low)]
#: Every plant of a robot with an elastic gear has a place for this, even if it is certain.
_STIFFNESS = "gear_stiffness"
#: The harm of a resonance depends on the loop's phase there, and a lag may as well calm it. So
#: these places of the stiffness and of the electronics are tried, beside the harshest of both.
_RINGING = (1, 0), (0.5, 0.5), (0, 1), (0, 0)

_ENDS: dict[float, str] = {0: "its lowest", 1: "its highest"}
_FOR_TUNING: list[dict[str, float]] = [
    {"load": 1, "friction": 1, "others": 1},
    {"load": 0, "friction": 0, "others": 1},
    {"load": 1, "friction": 0, "others": 0},
    {"load": 0, "friction": 1, "others": 0},
    {"load": 0.5, "friction": 0.5, "others": 0.5},
]


@dataclass(frozen=True)
class Corners:
    """The corner plants, and the hardest among them, which have the slowest electronics."""

    all: tuple[Conditions, ...]
    light: Conditions  # with the least friction: it has the highest loop gain
    heavy: Conditions  # with the least friction: it is the least damped
    sticky: Conditions  # heavy, with the most friction: it is the last to arrive
    light_and_sticky: Conditions
    ringing: tuple[Conditions, ...] = ()  # light and heavy, with an elastic gear's other phases

    @classmethod
    def of(cls, corners: Sequence[Conditions]) -> "Corners":
        """The first of `corners` has the slowest electronics."""

        values = [_values_of(each) for each in corners]

        def ends(names: Sequence[str]) -> tuple[dict[str, float], dict[str, float]]:
            taken = {n: [each[n] for each in values] for n in names if n in values[0]}
            return {n: min(taken[n]) for n in taken}, {n: max(taken[n]) for n in taken}

        light, heavy = ends(LOADS)
        free, sticky = ends(FRICTIONS)
        ringing = tuple(
            plant
            for plant, own in zip(corners, values, strict=True)
            if _STIFFNESS in own and any(own == own | load | free for load in (light, heavy))
        )
        return cls(
            all=tuple(corners),
            light=_changed(corners[0], light | free),
            heavy=_changed(corners[0], heavy | free),
            sticky=_changed(corners[0], heavy | sticky),
            light_and_sticky=_changed(corners[0], light | sticky),
            ringing=ringing,
        )

    @property
    def extremes(self) -> list[Conditions]:
        """The light plant and the heavy one, between which a linear loop's troubles lie."""
        return list(dict.fromkeys([self.light, self.heavy, *self.ringing]))

    @property
    def hardest(self) -> list[Conditions]:
        return list(dict.fromkeys([self.sticky, self.light, self.heavy, self.light_and_sticky]))


@dataclass(frozen=True, eq=False)
class Plants:
    """Every plant that differs from the `plain` one within the `ranges`.

    The range of a quantity of the drives is given from the least of any joint to the most.
    """

    plain: Conditions
    ranges: Mapping[str, Range]

    @classmethod
    def of(cls, scenario: Scenario) -> "Plants":
        plain, robot = scenario.conditions, scenario.task.robot
        if any(math.isfinite(joint.gear_stiffness) for joint in robot.driven):
            plain = _changed(plain, {_STIFFNESS: 0.5})
        plants = cls(plain, scenario.imperfections | _drive_ranges(robot))
        for corner in plants.corners.all:
            setup_for(scenario.task, corner)  # refuses a plant that cannot be simulated
        return plants

    def at(self, places: Mapping[str, float]) -> Conditions:
        """The plain plant, with some imperfections at places from 0 to 1 in their ranges."""
        values = {}
        for name, place in places.items():
            start, end = (0, 1) if name in QUANTITIES else self.ranges[name]
            if name in HARSH_WHEN_LOW:
                start, end = end, start
            values[name] = start + place * (end - start)
        return _changed(self.plain, values)

    def range_of(self, name: str) -> Range:
        """Of any imperfection, whether it varies or not."""
        return self.ranges.get(name, (getattr(self.plain, name),) * 2)

    @property
    def centre(self) -> Conditions:
        return self.at(dict.fromkeys(self.ranges, 0.5))

    @functools.cached_property
    def corners(self) -> Corners:
        """Every pairing of the ends of the loads and the friction, with all else at its harshest;
        then the heavy plant and the light one with all else at its mildest, or at _RINGING."""
        ends = dict.fromkeys(LOADS, (1, 0)) | dict.fromkeys(FRICTIONS, (0, 1))
        plants = []
        for places in itertools.product(*ends.values()):
            own = dict(zip(ends, places, strict=True))
            plants.append(self.at({name: own.get(name, 1) for name in self.ranges}))
        milder: list[dict[str, float]] = [{}]
        if _STIFFNESS in dict(self.plain.drives):
            milder = [
                {_STIFFNESS: softness, "gear_damping": 1, "delay": lag, "control_rate": lag}
                for softness, lag in _RINGING
            ]
        for load, others in itertools.product((1, 0), milder):
            mild = others | dict.fromkeys(LOADS, load)
            plants.append(self.at({name: mild.get(name, 0) for name in self.ranges}))
        return Corners.of(list(dict.fromkeys(plants)))

    def for_tuning(self) -> list[Conditions]:
        """Four corners and the centre, the harshest first; fewer where some are the same."""
        groups = dict.fromkeys(LOADS, "load") | dict.fromkeys(FRICTIONS, "friction")
        plants = dict.fromkeys(
            self.at({name: places[groups.get(name, "others")] for name in self.ranges})
            for places in _FOR_TUNING
        )
        return [dataclasses.replace(plant, seed=i + 1) for i, plant in enumerate(plants)]

    def drawn(self, count: int, seed: int) -> list[Conditions]:
        """Uniformly random plants, each with noise and pushes of its own."""
        rng = np.random.default_rng(seed)
        plants = []
        for _ in range(count):
            plant = self.at({name: rng.random() for name in sorted(self.ranges)})
            plants.append(dataclasses.replace(plant, seed=int(rng.integers(100, 2**31))))
        return plants

    def in_words(self, plant: Conditions) -> str:
        """A plant as the settings that make it."""
        values, ideal = _values_of(plant), _values_of(Conditions())
        settings = [
            f"{name}={values[name]:.3g}"
            for name, (low, high) in self.ranges.items()
            if name in ideal and (low < high or values[name] != ideal[name])
        ]
        parts = [" ".join(settings)] if settings else []
        for name, place in plant.drives:
            where = _ENDS.get(place, f"{100 * place:.0f} % of its range")
            parts += [f"{name} at {where}"] if name in self.ranges else []
        return f"the plant with {' and '.join(parts)}" if parts else "the ideal plant"


def _drive_ranges(robot: Robot) -> dict[str, Range]:
    ranges = {}
    for name in QUANTITIES:
        if ends := [joint.ranges[name] for joint in robot.moving if name in joint.ranges]:
            ranges[name] = min(low for low, _ in ends), max(high for _, high in ends)
    return ranges


def _values_of(plant: Conditions) -> dict[str, float]:
    """Of each imperfection; and for each quantity of the drives, its place in their ranges."""
    return {name: getattr(plant, name) for name in IMPERFECTIONS} | dict(plant.drives)


def _changed(plant: Conditions, values: Mapping[str, float]) -> Conditions:
    drives = dict(plant.drives) | {name: values[name] for name in values if name in QUANTITIES}
    others: dict[str, Any] = {name: values[name] for name in values if name not in QUANTITIES}
    return dataclasses.replace(plant, drives=tuple(sorted(drives.items())), **others)


def require_imperfections(scenario: Scenario) -> None:
    if not Plants.of(scenario).ranges:
        raise WorkbenchError(
            f"{scenario.name} declares no imperfections. Give its task `imperfections`, or add "
            "some such as --set delay=0:0.004."
        )
