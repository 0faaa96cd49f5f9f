"""Input shaping of a task's reference: what it is tuned to, what it leaves and what it costs."""

import copy
import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import ACCELERATION, FEEDFORWARD, POSITION, VELOCITY
from workbench.charts import Chart, Line, Panel
from workbench.errors import WorkbenchError, unknown
from workbench.motion.shapers import SHAPERS, Shaper
from workbench.parameters import Parameter, Params
from workbench.robot.nominal import inverse_dynamics
from workbench.sim.conditions import Range
from workbench.tasks.episode import Episode
from workbench.tasks.running.capabilities import is_arm
from workbench.tasks.shaping.ringing import Ringing
from workbench.tasks.task import Shaping, Task

_UNITS = {"residual_vibration": "of the unshaped", "shaper_time": "s", "corner_rounding": "m"}
_BEYOND = 1.5  # how far outside the resonance's range a tuning may go
_DAMPINGS = 0.0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3  # the ratios that a design tries
_TOLERATED, _SPARE = 0.08, 1.15  # a tuning may leave this much, or so much more than the design
_NO_RESONANCE = Parameter("shaper_hz", 30, 0.5, 400, "Hz", log=True)
_MOST_POINTS = 20_000  # of a path whose rounding is measured


def with_shaper(
    task: Task, kind: str, imperfections: Mapping[str, Range], is_placed: bool = False
) -> Task:
    """A copy whose reference is shaped. `is_placed` says that the user gives the frequency."""
    if kind == "none":
        return task
    if kind not in SHAPERS:
        raise unknown("shaper", kind, [*SHAPERS, "none"])
    if not is_arm(task):
        raise WorkbenchError("A shaper is for a trajectory or a toolpath, on a fixed base.")
    shaped = copy.copy(task)
    shaped.shaping = InputShaping(kind, task, dict(imperfections), is_placed)
    vars(shaped)["units"] = task.units | _UNITS
    shaped.excerpt = task.excerpt and with_shaper(task.excerpt, kind, imperfections, is_placed)
    return shaped


@dataclass(frozen=True, eq=False)
class InputShaping(Shaping):
    """All joints share one shaper, so that they stay in step."""

    kind: str
    task: Task  # without the shaper
    imperfections: dict[str, Range]
    is_placed: bool

    def parameters(self, others: Params) -> list[Parameter]:
        """They start at the shaper that leaves least vibration, at its worst over the range."""
        ringing = self._ringing(others)
        if not ringing.hertz:
            if not self.is_placed:
                raise WorkbenchError(
                    "Nothing in this model rings, so there is no frequency to shape for. Give the "
                    "gears with --set gear_stiffness=…, or the frequency with --set shaper_hz=…."
                )
            return [_NO_RESONANCE, Parameter("shaper_damping", 0.1, 0, 0.4)]
        low, high = min(ringing.hertz), max(ringing.hertz)

        def left(design: tuple[float, float]) -> float:
            return ringing.left_by(Shaper.of(self.kind, *design))

        coarse = np.geomspace(0.9 * low, 1.1 * high, 20)
        near, _ = min(itertools.product(coarse, _DAMPINGS), key=left)
        fine = near * np.geomspace(coarse[0] / coarse[1], coarse[1] / coarse[0], 11)
        hertz, damping = min(itertools.product(fine, _DAMPINGS), key=left)
        return [
            Parameter("shaper_hz", hertz, low / _BEYOND, high * _BEYOND, "Hz", log=True),
            Parameter("shaper_damping", damping, 0, 0.4),
        ]

    def limits(self, start: Params) -> dict[str, float]:
        """Without one, a tuning would lengthen the shaper to smooth the motion, or drop it."""
        if not self._ringing(start).hertz:
            return {}
        left = self._ringing(start).left_by(self.shaper(start))
        return {"residual_vibration": float(f"{max(_TOLERATED, _SPARE * left):.2g}")}

    def shaper(self, params: Params) -> Shaper:
        return Shaper.of(self.kind, params["shaper_hz"], params["shaper_damping"])

    def shaped(
        self, parts: Iterator[Array], params: Params
    ) -> Iterator[tuple[Array, dict[str, float]]]:
        shaper, dt, ringing = self.shaper(params), self.task.timestep, self._ringing(params)
        metrics = {"shaper_time": shaper.duration}
        if ringing.hertz:
            metrics["residual_vibration"] = ringing.left_by(shaper)
        for rows, shaped in self._with_history(parts, shaper):
            rounding = self._rounding(rows[:, POSITION], shaped[:, POSITION], shaper.memory(dt))
            yield shaped, metrics | {"corner_rounding": rounding.max()}

    def charts(self, episode: Episode) -> list[Chart]:
        params, dt = episode.params, self.task.timestep
        shaper, ringing, panels = self.shaper(params), self._ringing(params), []
        if ringing.hertz:
            t, unshaped, shaped = ringing.worst_case(shaper)
            lines = [Line("unshaped", t, unshaped, guide=True), Line("shaped", t, shaped)]
            title = f"After a step, at the worst: {100 * ringing.left_by(shaper):.2g} % is left"
            panels.append(Panel(title, "time (s)", "acceleration (of the unshaped peak)", lines))
        first_part = iter([self.task.reference(params)[:_MOST_POINTS]])
        rows, shaped = next(self._with_history(first_part, shaper))
        rounding = 1000 * self._rounding(rows[:, POSITION], shaped[:, POSITION], shaper.memory(dt))
        unit = "mm"
        if rounding.max() < 0.05:
            rounding, unit = 1000 * rounding, "µm"
        title = (
            f"It adds {1000 * shaper.duration:.3g} ms, and rounds the path by up to "
            f"{rounding.max():.2g} {unit}"
        )
        line = Line("rounding", np.linspace(0, len(shaped) * dt, len(rounding)), rounding)
        panels.append(Panel(title, "time (s)", f"distance from the path ({unit})", [line]))
        title = f"The {self.kind.upper()} shaper at {params['shaper_hz']:.3g} Hz"
        if ringing.hertz:
            title += f", for resonances at {_span(ringing.hertz)} Hz"
        return [Chart("shaper", title, panels)]

    def in_words(self, params: Params) -> str:
        shaper = self.shaper(params)
        copies = zip(shaper.sizes, shaper.times, strict=True)
        terms = " + ".join(f"{size:.6g} r(t - {time:.6g} s)" for size, time in copies)
        return f"{self.kind.upper()}; you must replace the reference r(t) by {terms}"

    def _ringing(self, params: Params) -> Ringing:
        others = tuple((k, v) for k, v in params.items() if not k.startswith("shaper_"))
        return _ringing_of(self, others)

    def _with_history(
        self, parts: Iterator[Array], shaper: Shaper
    ) -> Iterator[tuple[Array, Array]]:
        """Each part after the rows that the shaper remembers, and that part shaped."""
        memory, rows = shaper.memory(self.task.timestep), None
        for part in parts:
            history = (
                np.tile(self._rest(part[0]), (memory, 1, 1)) if rows is None else rows[-memory:]
            )
            rows = np.concatenate([history, part])
            yield rows, shaper.applied(rows, self.task.timestep)

    def _rest(self, start: Array) -> Array:
        """The reference before its first row."""
        rest = start.copy()
        rest[[VELOCITY, ACCELERATION]] = 0
        if self.task.feedforward == "dynamics":
            rest[FEEDFORWARD] = inverse_dynamics(self.task.robot, *rest[:FEEDFORWARD, None])[0]
        return rest

    def _rounding(self, q: Array, shaped: Array, memory: int) -> Array:
        """The shaped tool's distance (m) from the stretch of the path that it is a mean of."""
        robot = self.task.robot
        path, tool = (robot.tool_poses(robot.configuration(x))[:, :3, 3] for x in (q, shaped))
        nearest = np.full(len(tool), np.inf)
        for first in range(memory):
            start, end = path[first : first + len(tool)], path[first + 1 : first + 1 + len(tool)]
            along, offset = end - start, tool - start
            share = np.vecdot(offset, along) / np.maximum(np.vecdot(along, along), 1e-300)
            gap = offset - share.clip(0, 1)[:, None] * along
            nearest = np.minimum(nearest, np.vecdot(gap, gap))
        return np.sqrt(nearest).round(7)  # below that it is the chords between rows


@functools.lru_cache(maxsize=8)  # each plant of a trial asks for the same
def _ringing_of(shaping: InputShaping, params: tuple[tuple[str, float], ...]) -> Ringing:
    return Ringing(shaping.task, dict(params), shaping.imperfections)


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:.3g}" for end in (min(values), max(values))))
