"""Playing an episode in a window, in real time."""

import contextlib
import time

import numpy as np

from workbench.arrays import Array
from workbench.errors import describe
from workbench.scenario.scenario import Scenario
from workbench.sim.conditions import Conditions
from workbench.sim.remote import open_window, require_display
from workbench.sim.window import LENS, PANELS, SIZE, Window
from workbench.tasks.episode import Episode
from workbench.view import scenery
from workbench.view.camera import Framing, offset
from workbench.view.figurine import Figurine
from workbench.view.frame import BACKDROP
from workbench.view.subject import Subject
from workbench.view.transport import Transport

_PERIOD = 1 / 60  # s between frames, at the least
_UNITS = 2.0  # PyBullet's, across the view


def play(scenario: Scenario, episode: Episode, plants: tuple[Conditions, ...] = ()) -> Episode:
    """Play until the window is closed, or Ctrl-C. Gives the episode that was showing then.

    The sliders run episodes on the worst of `plants`, or else in the scenario's own conditions.
    """
    require_display()
    subject = Subject(scenario, episode.params, scenario.defaults, plants or (scenario.conditions,))
    player = _Player(subject, episode)
    with (
        contextlib.suppress(KeyboardInterrupt),
        open_window(_UNITS / player.framing.size, BACKDROP) as window,
    ):
        player.furnish(window)
        player.run(window)
    return player.take.episode


class _Player:
    def __init__(self, subject: Subject, episode: Episode) -> None:
        self._subject, self.take = subject, subject.take(episode)
        self._figurine = Figurine.of(self.take.robot)
        self.framing = Framing.of(self._figurine, [self.take])
        self._transport = Transport(self.take.duration, subject.scenario.parameters, episode.params)
        self._notice = ""
        # The scene is shown about the origin, since PyBullet has shadows only there.
        self._origin = np.append(self.framing.points[:, :2].mean(axis=0), self.framing.floor)

    def furnish(self, window: Window) -> None:
        window.set_groups(
            {
                "robot": self._figurine.pieces,
                "floor": scenery.floor(self.framing),
                "paths": scenery.paths(self.take, self.framing),
            }
        )
        window.add_controls(self._transport.controls)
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
            if self._transport.update(now - last, values, keys):
                self._run_again(window)
                now = time.monotonic()
            last = now

    def _run_again(self, window: Window) -> None:
        self._notice = "running the episode again..."
        self._show(window)
        try:
            self.take = self._subject.take(self._subject.episode(self._transport.params))
        except Exception as error:  # a user's controller may refuse these values, and like others
            self._notice = f"these values do not run: {describe(error)}"
            return
        self._notice, self._transport.duration = "", self.take.duration
        window.set_groups({"paths": scenery.paths(self.take, self.framing)})

    def _show(self, window: Window) -> None:
        """To follow a robot, the world moves: the camera stays wherever the user puts it."""
        take = self.take
        step = take.step_at(self._transport.time)
        moved = offset(take, step)
        world = _shift(-self._origin - moved)
        poses = {
            "robot": world @ take.links(step),
            "floor": _shift(-moved % (2 * self.framing.tile))[None],
            "paths": np.array([world, world @ _shift(take.scene.path[step])]),
        }
        lines = [
            f"{take.title}: {take.verdict}",
            f"{take.clock(step)}   {take.readout(step)}",
            self._notice or self._transport.status,
        ]
        window.show(poses, lines)


def _shift(by: Array) -> Array:
    pose = np.eye(4)
    pose[:3, 3] = by
    return pose
