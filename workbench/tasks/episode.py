"""What an episode leaves behind."""

import csv
import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from workbench.arrays import Array
from workbench.charts import Chart
from workbench.display import Displayed
from workbench.files import write_atomically
from workbench.robot.model import Joint, Robot
from workbench.sim.mechanism import Motion


@dataclass(frozen=True, eq=False)
class Trace:
    """A row for each step: the true state at `t`, and the effort applied until the next row."""

    joints: tuple[str, ...]  # the driven joints: the columns of q, qd, ref and u
    dt: float
    t: Array
    q: Array
    qd: Array
    ref: Array
    u: Array
    configuration: Array  # (steps, moving): with the passive and mimic joints
    base: Array | None = None  # (steps, 4, 4): the root link's pose, where it moves
    passive: tuple[str, ...] = ()  # the joints with no motor: the columns of these two
    passive_q: Array = field(default_factory=lambda: np.zeros((0, 0)))
    passive_qd: Array = field(default_factory=lambda: np.zeros((0, 0)))
    q_motor: Array | None = None  # where some joint has a gear. `q` is always the link's.

    @classmethod
    def of(cls, robot: Robot, dt: float, first: int, ref: Array, motion: Motion) -> "Trace":
        """The rows from step `first` on. `ref` may go on beyond the `motion`."""
        steps, joints = len(motion.q), tuple(joint.name for joint in robot.driven)
        signals: dict[str, Any] = {k: v for k, v in vars(motion).items() if v is not None}
        if "passive_q" in signals:
            signals["passive"] = tuple(joint.name for joint in passive_joints(robot))
        return cls(joints, dt, np.arange(first, first + steps) * dt, ref=ref[:steps], **signals)

    @classmethod
    def joined(cls, parts: list["Trace"]) -> "Trace":
        if len(parts) == 1:
            return parts[0]
        names = parts[0]._signals()
        signals: Any = {name: np.concatenate([vars(p)[name] for p in parts]) for name in names}
        return replace(parts[0], **signals)

    def thinned(self, first: int, every: int) -> "Trace":
        """A copy of the rows whose steps divide by `every`, where the first row is step `first`."""
        rows = slice(-first % every, None, every)
        signals: Any = {name: values[rows].copy() for name, values in self._signals().items()}
        return replace(self, dt=self.dt * every, **signals)

    @property
    def error(self) -> Array:
        return self.ref - self.q

    def write_csv(self, path: str | Path) -> None:
        """`t`, then `q.J`, `qd.J`, `ref.J` and `u.J` for each joint J, at full precision.

        A robot with gears has `q_motor.J` too. Passive joints follow, with the first two.
        """
        columns = {"t": self.t}
        for i, joint in enumerate(self.joints):
            for name in ("q", "qd", "ref", "u", "q_motor"):
                if (values := vars(self)[name]) is not None:
                    columns[f"{name}.{joint}"] = values[:, i]
        for i, joint in enumerate(self.passive):
            columns[f"q.{joint}"] = self.passive_q[:, i]
            columns[f"qd.{joint}"] = self.passive_qd[:, i]
        with (
            write_atomically(path) as temporary,
            temporary.open("w", newline="", encoding="utf-8") as file,
        ):
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows(row.tolist() for row in np.column_stack([*columns.values()]))

    def _signals(self) -> dict[str, Array]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}


def passive_joints(robot: Robot) -> list[Joint]:
    return [joint for joint in robot.moving if joint.passive and not joint.mimic]


class Describer(Protocol):
    """The part of a task that puts its episodes into words and pictures."""

    @property
    def cost_label(self) -> str: ...

    def unit_of(self, metric: str) -> str: ...

    def charts(self, episode: "Episode") -> list[Chart]: ...


@dataclass(frozen=True, eq=False)
class Episode(Displayed):
    """One closed-loop run. If it ended early, `failure` says why and the cost is infinite."""

    params: dict[str, float]
    trace: Trace = field(repr=False)
    cost: float = math.inf
    metrics: dict[str, float] = field(default_factory=dict)
    failure: str | None = None
    task: Describer | None = field(default=None, repr=False)  # for a notebook to show it by

    def __getstate__(self) -> dict[str, Any]:
        """A pickle is plain data: a task may hold a user's own code."""
        return vars(self) | {"task": None}
