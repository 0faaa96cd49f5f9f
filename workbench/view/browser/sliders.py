"""A slider for each parameter, grouped by joint, and for the plant's payload and delay."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.parameters import Parameter, values_at
from workbench.sim.conditions import Conditions
from workbench.view.browser.server import on_use
from workbench.view.render.replay import Replay

_STEPS = 500  # along a slider
_DIGITS = 4  # that are significant in a value
_DECIMALS = 12  # that may be typed
_OPEN_ROWS = 12  # joints' folders start open until they show this many sliders
_BEYOND = 2.5  # a plant's slider reaches this many times the top of the imperfection's range
_LEAST_DELAY = 10.0  # ms, at the top of its slider
_PAYLOAD_SHARE = 0.2  # of the robot's mass: the top of the slider, where no payload is declared


class Sliders:
    """Calls `moved(joint)` after each change, with the name of the slider's joint or None."""

    def __init__(
        self, gui: Any, replay: Replay, plant: Conditions, moved: Callable[[str | None], None]
    ) -> None:
        self._gui, self._plant, self._moved = gui, plant, moved
        self._names = list(replay.params)
        payload, delay = _plant_parameters(replay, plant)
        with gui.add_folder("Plant"):
            self._payload = _Slider(gui, "payload", payload, lambda: moved(None), bounded=True)
            self._delay = _Slider(gui, "delay", delay, lambda: moved(None), bounded=True)
        self._sliders: dict[str, _Slider] = {}
        joints = [joint.name for joint in replay.scenario.task.robot.driven]
        for joint, parameters in by_joint(replay.sliders, joints).items():
            self._add_folder(joint, parameters)

    @property
    def params(self) -> dict[str, float]:
        return {name: self._sliders[name].value for name in self._names}

    @property
    def plant(self) -> Conditions:
        delay = self._delay.value / 1000 if self._delay.is_moved else self._plant.delay
        return replace(self._plant, payload=self._payload.value, delay=delay)

    @property
    def are_moved(self) -> bool:
        return any(slider.is_moved for slider in self._all)

    def reset(self) -> None:
        for slider in self._all:
            slider.reset()
        self._moved(None)

    @property
    def _all(self) -> list["_Slider"]:
        return [self._payload, self._delay, *self._sliders.values()]

    def _add_folder(self, joint: str | None, parameters: list[Parameter]) -> None:
        is_open = len(self._sliders) < _OPEN_ROWS
        with self._gui.add_folder(joint or "Parameters", expand_by_default=is_open):
            for each in parameters:
                label = each.name.removesuffix(f".{joint}")
                self._sliders[each.name] = _Slider(
                    self._gui, label, each, lambda: self._moved(joint)
                )


class _Slider:
    """A track on the parameter's own scale, and a box for its value. page.css puts them in a row.

    viser's tracks are linear, so this one runs from 0 to 1. Unless it is `bounded`, a value that is
    typed may lie beyond the track.
    """

    def __init__(
        self,
        gui: Any,
        label: str,
        parameter: Parameter,
        moved: Callable[[], None],
        bounded: bool = False,
    ) -> None:
        self._parameter, self._moved, self._bounded = parameter, moved, bounded
        self.value = start = parameter.default
        steps = (
            parameter.upper - parameter.lower if parameter.whole and not parameter.log else _STEPS
        )
        self._track = gui.add_slider(
            f"{label} ({parameter.unit})" if parameter.unit else label,
            min=0.0,
            max=1.0,
            step=1 / min(steps, _STEPS),
            initial_value=self._place(start),
            marks=((self._place(start), " "),),
        )
        size = abs(start) or parameter.upper - parameter.lower
        step = 1.0 if parameter.whole else 10.0 ** math.floor(math.log10(size) - 1)
        ends = {"min": parameter.lower, "max": parameter.upper} if bounded else {}
        self._box = gui.add_number(parameter.name, self._shown(start), step=step, **ends)
        self._box.precision = 0 if parameter.whole else _DECIMALS
        on_use(self._track, self._dragged)
        on_use(self._box, self._typed)

    @property
    def is_moved(self) -> bool:
        return self.value != self._parameter.default

    def reset(self) -> None:
        self.value = self._parameter.default
        self._track.value, self._box.value = self._place(self.value), self._shown(self.value)

    def _dragged(self, place: float) -> None:
        value = values_at([self._parameter], np.array([place]))[0]
        self.value = self._box.value = self._shown(value)
        self._moved()

    def _typed(self, value: float) -> None:
        self.value = self._within(value) if self._bounded else value
        self._track.value = self._place(value)
        self._moved()

    def _place(self, value: float) -> float:
        return min(max(self._parameter.fraction(self._within(value)), 0.0), 1.0)

    def _shown(self, value: float) -> float:
        rounded = round(value) if self._parameter.whole else f"{value:.{_DIGITS}g}"
        return float(rounded) if self._parameter.log else self._within(float(rounded))

    def _within(self, value: float) -> float:
        return min(max(value, self._parameter.lower), self._parameter.upper)


def by_joint(parameters: list[Parameter], joints: list[str]) -> dict[str | None, list[Parameter]]:
    """`kp.J` belongs to the joint J. Parameters of no joint come first, under None."""
    groups: dict[str | None, list[Parameter]] = {joint: [] for joint in (None, *joints)}
    for each in parameters:
        owners = [joint for joint in joints if each.name.endswith(f".{joint}")]
        groups[max(owners, key=len, default=None)].append(each)
    return {joint: group for joint, group in groups.items() if group}


def _plant_parameters(replay: Replay, plant: Conditions) -> tuple[Parameter, Parameter]:
    """The payload, in kg, and the delay, in ms."""
    ranges, robot = replay.scenario.imperfections, replay.scenario.task.robot
    heaviest = _BEYOND * max(plant.payload, *ranges.get("payload", (0, 0)))
    heaviest = heaviest or _PAYLOAD_SHARE * sum(link.mass for link in robot.links) or 1.0
    longest = _BEYOND * 1000 * max(plant.delay, *ranges.get("delay", (0, 0)))
    return (
        Parameter("payload", plant.payload, 0, heaviest, "kg"),
        Parameter("delay", 1000 * plant.delay, 0, max(longest, _LEAST_DELAY), "ms"),
    )
