"""Choosing plants: a plant is one machine among those that the ranges of imperfections allow."""

import dataclasses
import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.scenario.scenario import Scenario
from workbench.sim.conditions import Conditions, Range

# A place in a range runs from 0 to 1: from light to heavy, from free to sticky, and for every
# imperfection that is in neither list, such as those of the electronics, from mild to harsh.
#: A heavy machine tracks worst, and a light one has the highest loop gain.
LOADS = ["payload", "mass_scale"]
FRICTIONS = ["friction_scale"]
#: These are harshest at the low end of their ranges.
HARSH_WHEN_LOW = ["control_rate"]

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

    @classmethod
    def of(cls, corners: Sequence[Conditions]) -> "Corners":
        """The first of `corners` has the slowest electronics."""

        def ends(names: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any]]:
            values = {name: [getattr(each, name) for each in corners] for name in names}
            return {n: min(values[n]) for n in names}, {n: max(values[n]) for n in names}

        light, heavy = ends(LOADS)
        free, sticky = ends(FRICTIONS)
        return cls(
            all=tuple(corners),
            light=dataclasses.replace(corners[0], **light, **free),
            heavy=dataclasses.replace(corners[0], **heavy, **free),
            sticky=dataclasses.replace(corners[0], **heavy, **sticky),
            light_and_sticky=dataclasses.replace(corners[0], **light, **sticky),
        )

    @property
    def hardest(self) -> list[Conditions]:
        return list(dict.fromkeys([self.sticky, self.light, self.heavy, self.light_and_sticky]))


@dataclass(frozen=True, eq=False)
class Plants:
    """Every plant that differs from the `plain` one within the `ranges`."""

    plain: Conditions
    ranges: Mapping[str, Range]

    @classmethod
    def of(cls, scenario: Scenario) -> "Plants":
        plants = cls(scenario.conditions, scenario.imperfections)
        for corner in plants.corners.all:
            scenario.task.setup(corner)  # refuses a plant that cannot be simulated
        return plants

    def at(self, places: Mapping[str, float]) -> Conditions:
        """The plain plant, with some imperfections at places from 0 to 1 in their ranges."""
        values: dict[str, Any] = {}
        for name, place in places.items():
            start, end = self.ranges[name]
            if name in HARSH_WHEN_LOW:
                start, end = end, start
            values[name] = start + place * (end - start)
        return dataclasses.replace(self.plain, **values)

    def range_of(self, name: str) -> Range:
        """Of any imperfection, whether it varies or not."""
        return self.ranges.get(name, (getattr(self.plain, name),) * 2)

    @property
    def centre(self) -> Conditions:
        return self.at(dict.fromkeys(self.ranges, 0.5))

    @functools.cached_property
    def corners(self) -> Corners:
        """Every pairing of the ends of the ranges that shape a linear loop, the harshest first.

        The electronics are slow or prompt as a whole.
        """
        ends = dict.fromkeys(LOADS, (1, 0)) | dict.fromkeys(FRICTIONS, (0, 1))
        plants = []
        for others, *places in itertools.product((1, 0), *ends.values()):
            own = dict(zip(ends, places, strict=True))
            plants.append(self.at({name: own.get(name, others) for name in self.ranges}))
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
        names = [
            name
            for name, (low, high) in self.ranges.items()
            if low < high or getattr(plant, name) != getattr(Conditions(), name)
        ]
        settings = " ".join(f"{name}={getattr(plant, name):.3g}" for name in names)
        return f"the plant with {settings}" if names else "the ideal plant"


def require_imperfections(scenario: Scenario) -> None:
    if not scenario.imperfections:
        raise WorkbenchError(
            f"{scenario.name} declares no imperfections. Give its task `imperfections`, or add "
            "some such as --set delay=0:0.004."
        )
