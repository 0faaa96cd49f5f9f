"""Playing an episode in a window, in real time."""

import contextlib
import time

import numpy as np

from workbench.arrays import Array
from workbench.errors import describe
from workbench.sim.drawing.window import LENS, PANELS, SIZE, Window
from workbench.sim.drawing.window_process import open_window, require_display
from workbench.tasks.episode import Episode
from workbench.view.render import floor_and_paths
from workbench.view.render.camera import Framing, offset
from workbench.view.render.caption import outcome_words, status_words
from workbench.view.render.frame import BACKDROP
from workbench.view.render.playback_controls import PlaybackControls
from workbench.view.render.replay import Replay
from workbench.view.render.robot_visuals import RobotVisuals

_PERIOD = 1 / 60  # s between frames, at the least
_UNITS = 2.0  # PyBullet's, across the view


def play(replay: Replay, episode: Episode) -> Episode:
    """Play the replay's `episode` until the window is closed, or Ctrl-C.

    Gives the episode that was showing then, since the sliders run others.
    """
    require_display()
    player = _Player(replay, episode)
    with (
        contextlib.suppress(KeyboardInterrupt),
        open_window(_UNITS / player.framing.size, BACKDROP) as window,
    ):
        player.furnish(window)
        player.run(window)
    return player.clip.episode


class _Player:
    def __init__(self, replay: Replay, episode: Episode) -> None:
        self._replay, self.clip = replay, replay.clip(episode)
        self._visuals = RobotVisuals.of(self.clip.robot)
        self.framing = Framing.of(self._visuals, [self.clip])
        self._controls = PlaybackControls(self.clip.duration, replay.sliders)
        self._notice = ""
        # The scene is shown about the origin, since PyBullet has shadows only there.
        self._origin = np.append(self.framing.points[:, :2].mean(axis=0), self.framing.floor)

    def furnish(self, window: Window) -> None:
        window.set_groups(
            {
                "robot": self._visuals.pieces,
                "floor": floor_and_paths.floor(self.framing),
                "paths": floor_and_paths.paths(self.clip, self.framing),
            }
        )
        window.add_controls(self._controls.controls)
        free = 1 - 2 * np.divide(PANELS, SIZE)
        camera = self.framing.camera(SIZE[0] / SIZE[1], LENS, [0.92 * free])
        window.aim(camera.target - self._origin, camera.azimuth, camera.elevation, camera.distance)

    def run(self, window: Window) -> None:
        last = time.monotonic()
        while True:
            self._show(window)
            time.sleep(max(0.0, last + _PERIOD - time.monotonic()))
            (values, keys), now = window.read(), time.monotonic()
            if "q" in keys:
                return
            if self._controls.update(now - last, values, keys):
                self._run_again(window)
                now = time.monotonic()
            last = now

    def _run_again(self, window: Window) -> None:
        self._notice = "running the episode again..."
        self._show(window)
        try:
            self.clip = self._replay.clip(self._replay.episode(self._controls.params))
        except Exception as error:  # a user's controller may refuse these values, and like others
            self._notice = f"these values do not run: {describe(error)}"
            return
        self._notice, self._controls.duration = "", self.clip.duration
        window.set_groups({"paths": floor_and_paths.paths(self.clip, self.framing)})

    def _show(self, window: Window) -> None:
        """To follow a robot, the world moves: the camera stays wherever the user puts it."""
        clip = self.clip
        step = clip.step_at(self._controls.time)
        moved = offset(clip, step)
        world = _shift(-self._origin - moved)
        poses = {
            "robot": world @ clip.links(step),
            "floor": _shift(-moved % (2 * self.framing.tile))[None],
            "paths": np.array([world, world @ _shift(clip.scene.path[step])]),
        }
        lines = [
            f"{clip.title}: {outcome_words(clip)}",
            status_words(clip, step),
            self._notice or self._controls.status,
        ]
        window.show(poses, lines)


def _shift(by: Array) -> Array:
    pose = np.eye(4)
    pose[:3, 3] = by
    return pose
