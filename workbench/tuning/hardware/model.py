"""The simulation behind a hardware run: what it expects of parameters, and if they are safe."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, describe, warn
from workbench.parameters import Parameter, Params, values_at
from workbench.runs.run import MODEL_FOLDER, Run
from workbench.tasks.running.capabilities import is_arm, tunes_gains
from workbench.tasks.running.simulation import simulate
from workbench.verdict.examination import Examination, examine
from workbench.verdict.limits import limits_for
from workbench.verdict.linear.margins import has_margins
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.linear.quick_margins import quick_growth_rate, quick_margins
from workbench.verdict.linear.worst_poses import worst_poses
from workbench.verdict.manoeuvres import manoeuvres_for
from workbench.verdict.plants import Plants

_DANGERS = ("unstable", "sensitivity_peak", "oscillates", "fails")  # of the verdict's rules
_RINGING = 3.0  # a sensitivity peak. The verdict's 2 would leave a robust result no room to move.
_RETREAT = 20  # steps from an unsafe start to the cautious defaults


class Model:
    """A simulated run's scenario, over its declared imperfections.

    If `wary`, parameters that it sees at a glance to be unsafe cost infinitely much.
    """

    def __init__(self, simulated: Run, wary: bool) -> None:
        self._run, self._wary = simulated, wary
        scenario = simulated.scenario()
        self._task = task = scenario.task.for_search
        self._allowed = allowed = Plants.of(scenario)
        self._plants = allowed.for_tuning() if allowed.ranges else [allowed.plain]
        self._corners = allowed.corners
        self._compiled = simulated.plan.may_compile
        self._shapes_margins = tunes_gains(task) and has_margins(task, scenario.defaults)
        self._costs_at = functools.cache(self._simulate)

    @classmethod
    def of_hardware_run(cls, run: Run, wary: bool) -> "Model":
        try:
            return cls(run.model or Run(run.path / MODEL_FOLDER), wary)
        except WorkbenchError as error:
            raise WorkbenchError(
                f"The model of {run.path} does not load. {error} To go on without it, start a new "
                f"run: `workbench hardware {run.path} --no-prior --no-stability-check`."
            ) from None

    def costs(self, points: Array) -> Array:
        """For points of the unit cube, (k, d), the cost on each plant: infinite where it fails."""
        return np.array([self._costs_at(tuple(point)) for point in points.tolist()])

    def objection(self, params: Params) -> str | None:
        """Why these parameters must not reach the machine; None if they may."""
        for job in self._examinations(params):
            try:
                faults = examine(self._task, job).faults
            except Exception as error:  # a user's controller may raise anything
                return f"the model raises an error ({describe(error)})"
            for fault in faults:
                if fault.rule in _DANGERS:
                    return f"{fault.what} on {self._allowed.in_words(job.plant)}"
        return None

    def safe_start(self, parameters: Sequence[Parameter]) -> list[Parameter]:
        """`parameters`, with their defaults moved if need be towards cautious ones."""
        objection = self.objection({p.name: p.default for p in parameters} | self._run.plan.fixed)
        if not objection:
            return list(parameters)
        start = np.array([each.fraction(each.default) for each in parameters])
        for step in range(1, _RETREAT + 1):
            share = step / _RETREAT
            params = self._params(start + share * (self._cautious - start))
            if not self.objection(params):
                warn(
                    f"The run's best parameters are not sent to the machine. In the model, "
                    f"{objection}. The search starts {100 * share:.0f} % of the way from them to "
                    "cautious ones. A tuning with --robust gives a better start."
                )
                return [dataclasses.replace(p, default=params[p.name]) for p in parameters]
        raise WorkbenchError(
            f"The run's best parameters cannot be sent to the machine, nor can more cautious ones. "
            f"In the model, {objection}. Tune with --robust or, if the model is wrong, add "
            "--no-stability-check."
        )

    def _examinations(self, params: Params) -> Iterator[Examination]:
        """The margins on every corner; the task and the manoeuvres on the hardest."""
        task, corners = self._task, self._corners
        limits = limits_for(task, params, corners.light, self._run.plan.requirements)
        limits.of_joints["sensitivity_peak"][:] = self._peak_limit
        job = functools.partial(
            Examination, params, corners=corners, limits=limits, compiled=self._compiled
        )
        if has_margins(task, params):
            poses = worst_poses(task, params, corners)
            yield from (job(plant, margins_at=poses) for plant in corners.all)
        count = len(manoeuvres_for(task, corners)) if is_arm(task) and tunes_gains(task) else 0
        for plant in corners.hardest:
            yield job(plant, episode=True)
            yield from (job(plant, manoeuvre=k) for k in range(count))

    @functools.cached_property
    def _cautious(self) -> Array:
        """The defaults for the harshest plant, in the unit cube of the run's bounds."""
        envelope = poses_for(self._task, self._corners).envelope if self._shapes_margins else None
        values = {p.name: p.default for p in self._task.parameters(self._plants[0], envelope)}
        parameters = self._run.plan.parameters
        return np.array(
            [p.fraction(min(max(values[p.name], p.lower), p.upper)) for p in parameters]
        )

    @functools.cached_property
    def _peak_limit(self) -> float:
        """Higher than usual where the user has allowed that, or even cautious gains need it."""
        if not self._shapes_margins:
            return math.inf
        allowed = self._run.plan.requirements.get("sensitivity_peak", 0.0)
        needed = min(1.1 * self._quick_peak(self._params(self._cautious)), 2 * _RINGING)
        return max(_RINGING, allowed, needed)

    def _quick_peak(self, params: Params) -> float:
        name = "sensitivity_peak"
        return quick_margins(self._task, params, self._corners, [name])[name]

    def _params(self, point: Array) -> dict[str, float]:
        plan = self._run.plan
        names = [parameter.name for parameter in plan.parameters]
        return (
            dict(zip(names, values_at(plan.parameters, point).tolist(), strict=True)) | plan.fixed
        )

    def _simulate(self, point: tuple[float, ...]) -> list[float]:
        task, params = self._task, self._params(np.array(point))
        failed = [math.inf] * len(self._plants)
        if self._wary and self._shapes_margins:
            rings = self._quick_peak(params) > self._peak_limit
            if rings or quick_growth_rate(task, params, self._corners):
                return failed
        try:
            return [
                simulate(task, params, plant, compiled=self._compiled).cost
                for plant in self._plants
            ]
        except Exception:  # as in `objection`
            return failed
