"""Choosing plants: a plant is one machine among those that the ranges of imperfections allow."""

import dataclasses
import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.robot.drive import QUANTITIES
from workbench.robot.model import Robot
from workbench.scenario.scenario import Scenario
from workbench.sim.conditions import IMPERFECTIONS, Conditions, Range
from workbench.tasks.loop import setup_for

# A range is an imperfection's, or that of a quantity of the drives, where each joint has its own.
# A place in a range runs from 0 to 1: from light to heavy, from free to sticky, and for every
# imperfection that is in neither list, such as those of the electronics, from mild to harsh.
#: A heavy machine tracks worst, and a light one has the highest loop gain.
LOADS = ["payload", "mass_scale", "rotor_scale", "rotor_inertia"]
FRICTIONS = ["friction_scale", "stiction"]
#: These are harshest at the low end of their ranges.
HARSH_WHEN_LOW = ["control_rate", "gear_stiffness", "gear_damping"]
#: A resonance may do its harm anywhere in its range, so its ends and its middle meet every corner.
_STIFFNESS = "gear_stiffness"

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
    stiffer: tuple[Conditions, ...] = ()  # light and heavy, where the gears' stiffness has a range

    @classmethod
    def of(cls, corners: Sequence[Conditions]) -> "Corners":
        """The first of `corners` has the slowest electronics."""

        values = [_values_of(each) for each in corners]

        def ends(names: Sequence[str]) -> tuple[dict[str, float], dict[str, float]]:
            taken = {n: [each[n] for each in values] for n in names if n in values[0]}
            return {n: min(taken[n]) for n in taken}, {n: max(taken[n]) for n in taken}

        light, heavy = ends(LOADS)
        free, sticky = ends(FRICTIONS)
        places = {each[_STIFFNESS] for each in values if _STIFFNESS in each}
        gears = [{_STIFFNESS: place} for place in sorted(places)[1:]]
        return cls(
            all=tuple(corners),
            light=_changed(corners[0], light | free),
            heavy=_changed(corners[0], heavy | free),
            sticky=_changed(corners[0], heavy | sticky),
            light_and_sticky=_changed(corners[0], light | sticky),
            stiffer=tuple(
                _changed(corners[0], x | free | y) for x in (light, heavy) for y in gears
            ),
        )

    @property
    def extremes(self) -> list[Conditions]:
        """The light plant and the heavy one, between which a linear loop's troubles lie."""
        return list(dict.fromkeys([self.light, self.heavy, *self.stiffer]))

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
        plants = cls(
            scenario.conditions, scenario.imperfections | _drive_ranges(scenario.task.robot)
        )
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
        then the heavy plant and the light one with all else at its mildest."""
        ends: dict[str, tuple[float, ...]] = dict.fromkeys(LOADS, (1, 0))
        ends |= dict.fromkeys(FRICTIONS, (0, 1))
        ends[_STIFFNESS] = 1, 0.5, 0
        plants = []
        for places in itertools.product(*ends.values()):
            own = dict(zip(ends, places, strict=True))
            plants.append(self.at({name: own.get(name, 1) for name in self.ranges}))
        for load in (1, 0):
            plants.append(self.at({name: load if name in LOADS else 0 for name in self.ranges}))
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
            parts.append(f"{name} at {where}")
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
