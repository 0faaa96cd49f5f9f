"""Play, pause, the scrubber and the speed."""

from collections.abc import Callable
from typing import Any

from workbench.view.browser.server import on_use, require_viser

_SPEEDS = {f"{speed:g}×": speed for speed in (0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 4)}
_GHOSTS = {"at the reference": 1, "error × 10": 10, "error × 100": 100, "hidden": 0}


class Player:
    """Calls `changed` when a person changes what there is to see."""

    def __init__(self, gui: Any, duration: float, dt: float, changed: Callable[[], None]) -> None:
        self.time, self.playing, self._changed = 0.0, True, changed
        self._icons = require_viser().Icon
        self._button = gui.add_button("Pause", icon=self._icons.PLAYER_PAUSE_FILLED)
        self._scrubber = gui.add_slider(
            "Time (s)", 0.0, round(duration, 6), step=min(0.001, dt), initial_value=0.0, marks=()
        )
        self._speed = gui.add_dropdown("Speed", list(_SPEEDS), initial_value="1×")
        self._ghost = gui.add_dropdown("Ghost", list(_GHOSTS))
        on_use(self._button, lambda _: self._set_playing(not self.playing))
        on_use(self._scrubber, self._scrub)
        on_use(self._ghost, lambda _: changed())

    @property
    def duration(self) -> float:
        return self._scrubber.max

    @duration.setter
    def duration(self, seconds: float) -> None:
        self._scrubber.max = round(seconds, 6)
        self._scrubber.value = self.time = min(self.time, self.duration)

    @property
    def ghost(self) -> float:
        """How many times the error the ghost stands from the robot."""
        return _GHOSTS[self._ghost.value]

    def advance(self, elapsed: float) -> None:
        """Play for `elapsed` seconds of real time. After the end it starts again."""
        self.time = (self.time + elapsed * _SPEEDS[self._speed.value]) % self.duration
        self._scrubber.value = round(self.time, 3)

    def _scrub(self, time: float) -> None:
        self.time = min(max(time, 0.0), self.duration)
        self._set_playing(False)
        self._changed()

    def _set_playing(self, playing: bool) -> None:
        self.playing = playing
        self._button.label = "Pause" if playing else "Play"
        self._button.icon = (
            self._icons.PLAYER_PAUSE_FILLED if playing else self._icons.PLAYER_PLAY_FILLED
        )
