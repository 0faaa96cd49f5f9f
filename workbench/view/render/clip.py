"""An episode as something to watch: where everything is at any time."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.robot.model import Robot
from workbench.tasks.episode import Episode
from workbench.tasks.pictures import Scene
from workbench.tasks.task import Task

_FAR = 1e6  # rad or m: beyond it, a diverging episode has nothing left to show


@dataclass(frozen=True, eq=False)
class Clip:
    title: str
    cost_label: str
    robot: Robot
    episode: Episode
    scene: Scene
    steps: int  # that can be shown
    steady: int  # of those, before control was lost

    @classmethod
    def of(cls, task: Task, episode: Episode, title: str) -> "Clip":
        trace = episode.trace
        with np.errstate(all="ignore"):
            scene = task.scene(episode)
        steps = _leading(np.abs(trace.configuration) < _FAR, np.abs(scene.path) < _FAR)
        if not steps:
            raise WorkbenchError(f"The episode has no step to show: it {episode.failure}.")
        steady = np.clip(_leading(np.abs(trace.error) <= task.lost_at), 1, steps)
        return cls(title, task.cost_label, task.robot, episode, scene, steps, int(steady))

    @property
    def duration(self) -> float:
        return self.steps * self.episode.trace.dt

    @property
    def travels(self) -> bool:
        return self.episode.trace.base is not None

    def step_at(self, time: float) -> int:
        """The nearest row of the trace. After the end, the last one."""
        return min(round(time / self.episode.trace.dt), self.steps - 1)

    def links(self, steps: int | np.ndarray) -> Array:
        """The poses of the links in the world, (..., links, 4, 4)."""
        return self._placed(self.episode.trace.configuration[steps], steps)

    def reference_links(self, step: int, magnified: float = 1.0) -> Array:
        """Their poses were the joints at their reference, or `magnified` times as far off."""
        trace = self.episode.trace
        q = trace.q[step]
        aim = q + magnified * (trace.ref[step] - q)
        change = self.robot.configuration(aim) - self.robot.configuration(q)  # none if passive
        return self._placed(trace.configuration[step] + change, step)

    def _placed(self, configuration: Array, steps: int | np.ndarray) -> Array:
        poses, base = self.robot.link_poses(configuration), self.episode.trace.base
        return poses if base is None else base[steps][..., None, :, :] @ poses


def _leading(*tests: np.ndarray) -> int:
    """How many rows pass every test before the first one that does not."""
    return int(np.logical_and.accumulate(np.hstack(tests).all(axis=1)).sum())
