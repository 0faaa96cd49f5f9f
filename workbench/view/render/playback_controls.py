"""The state of a playback, and what the window's controls do to it."""

import math
from collections.abc import Collection, Sequence

from workbench.parameters import Parameter
from workbench.sim.drawing.window import Control

_NUDGE = 0.01  # of the episode, for an arrow key
_SETTLE = 0.3  # s for which a parameter's slider must rest before the episode runs again
_OWN = [
    Control("pause / play (space)"),
    Control("loop on / off"),
    Control("scrub (%)", 0, 0, 100),
    Control("speed (x)", 1, 0.02, 4),
]


class PlaybackControls:
    def __init__(self, duration: float, parameters: Sequence[Parameter]) -> None:
        """Each parameter's slider starts at its default."""
        self.duration, self.time, self.speed = duration, 0.0, 1.0
        self.playing = self.looping = True
        self.params = {each.name: each.default for each in parameters}
        self.controls = _OWN + [_slider(each) for each in parameters]
        self._parameters = parameters
        self._values: Sequence[float] | None = None
        self._rested: float | None = None  # s since a parameter moved, until that is acted on

    @property
    def status(self) -> str:
        motion = f"playing at {self.speed:.2g}x" if self.playing else "paused"
        return f"{motion}, loop {'on' if self.looping else 'off'}"

    def update(self, elapsed: float, values: Sequence[float], keys: Collection[str]) -> bool:
        """Take `elapsed` seconds and the controls' values. True if `params` need a new episode."""
        self._advance(elapsed)
        # Only what moves counts: a slider rounds its value, and cannot follow the playback.
        changes = [new - old for new, old in zip(values, self._values or values, strict=True)]
        self._values = values
        pauses, loops, scrubbed, _ = changes[: len(_OWN)]
        if (pauses + ("space" in keys)) % 2:
            self.playing = not self.playing
            if self.playing and self.time >= self.duration:
                self.time = 0.0
        self.looping ^= bool(loops % 2)
        self.speed = values[3]
        if scrubbed:
            self._hold(values[2] / 100 * self.duration)
        if nudge := ("right" in keys) - ("left" in keys):
            self._hold(self.time + nudge * _NUDGE * self.duration)

        if self._rested is not None:
            self._rested += elapsed
        for i, each in enumerate(self._parameters, start=len(_OWN)):
            if changes[i]:
                value = 10 ** values[i] if each.log else values[i]
                self.params[each.name] = float(round(value)) if each.whole else value
                self._rested = 0.0
        if due := self._rested is not None and self._rested >= _SETTLE:
            self._rested = None
        return due

    def _advance(self, elapsed: float) -> None:
        if self.playing:
            self.time += elapsed * self.speed
            if self.time >= self.duration:
                self.time = self.time % self.duration if self.looping else self.duration
                self.playing = self.looping

    def _hold(self, time: float) -> None:
        self.time, self.playing = min(max(time, 0.0), self.duration), False


def _slider(parameter: Parameter) -> Control:
    name, value = parameter.name, parameter.default
    if not parameter.log:
        label = f"{name} ({parameter.unit})" if parameter.unit else name
        return Control(label, value, parameter.lower, parameter.upper)
    # No logarithm reaches 0, so a gain that is switched off starts at the low end.
    lowest = min(parameter.floor, value or math.inf)
    return Control(
        f"log10 {name}",
        value=math.log10(value or lowest),
        lower=math.log10(lowest),
        upper=math.log10(parameter.upper),
    )
