"""From the findings on many plants to one verdict."""

import dataclasses
import functools
import math
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import listed
from workbench.parameters import Params
from workbench.tasks.feasibility import shortfalls
from workbench.tasks.running.capabilities import is_arm
from workbench.tasks.task import Task
from workbench.verdict.assumptions import assumptions_of
from workbench.verdict.examination import Examination, Findings, examine
from workbench.verdict.faults import Fault, reasons_for
from workbench.verdict.gears.limit_cycles import explains, may_cycle, notes_on
from workbench.verdict.gears.lowest_resonance import lowest_resonance, resonances_to_try
from workbench.verdict.gears.notes import gear_notes
from workbench.verdict.limits import Limits
from workbench.verdict.linear.margins import (
    MARGIN_UNITS,
    Margins,
    has_margins,
    left_out,
    of_worst_joint,
    worst,
)
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.linear.stable_ranges import lowest_control_rate, stable_rotor_scales
from workbench.verdict.linear.worst_poses import worse_poses
from workbench.verdict.manoeuvres import manoeuvres_for
from workbench.verdict.plants import Corners, Plants
from workbench.verdict.rules import Rules, task_faults
from workbench.verdict.servos import untried_registers
from workbench.verdict.verdict import DELAYS, GAINS, ByJoint, Verdict
from workbench.workers.executor import Executor, Lost

Progress = Callable[[int, int], None]  # plants done, of how many
_THIN_MARGINS = {*MARGIN_UNITS, "disk_margin", "rest error"}
_NO_VERDICTS_SEED = 2**63 - 25


class Judge:
    """Judges `params` on `plants`, with an `executor` of the `task`.

    With `compiled`, what gives no reported cost runs in compiled code where it can. The cures
    allow for whether the parameters were `tuned_robustly`.
    """

    def __init__(
        self,
        task: Task,
        plants: Plants,
        params: Params,
        executor: Executor,
        *,
        limits: Limits,
        corners: Corners,
        compiled: bool,
        tuned_robustly: bool,
    ) -> None:
        self._task, self._plants, self._executor = task.for_search, plants, executor
        self._is_excerpt = task.for_search is not task
        self._params, self._corners = params, corners
        self._limits, self._tuned_robustly = limits, tuned_robustly
        self._job = functools.partial(
            Examination, dict(params), corners=corners, limits=limits, compiled=compiled
        )
        self._is_linear = has_margins(self._task, params)

    @functools.cached_property
    def poses(self) -> Array | None:
        """Those at which the margins are taken, if there are any: the worst of the workspace."""
        if not self._is_linear:
            return None
        bounding = poses_for(self._task, self._corners).bounding
        searches = [functools.partial(worse_poses, plant=each) for each in self._corners.extremes]
        return np.vstack([bounding, *self._on_workers(searches)])

    @property
    def disk_margin(self) -> float:
        """The least. An unstable loop has none left."""
        if any(found.margins and found.margins.unstable for found in self.linear):
            return 0.0
        return min((found.disk_margin for found in self.linear if found.disk_margin), default=0.0)

    @functools.cached_property
    def linear(self) -> list[Findings]:
        """The margins on every corner."""
        plants = self._corners.all if self._is_linear else ()
        return list(self._examined([self._job(plant, margins_at=self.poses) for plant in plants]))

    @functools.cached_property
    def at_corners(self) -> list[Findings]:
        """Those, and the task and every manoeuvre on the hardest corners."""
        plants = self._corners.hardest
        count = len(manoeuvres_for(self._task, self._corners)) if is_arm(self._task) else 0
        jobs = [self._job(plant, episode=True) for plant in plants]
        jobs += [self._job(plant, manoeuvre=k) for plant in plants for k in range(count)]
        if count:
            jobs += [self._job(x, long_hold=True) for x in plants if may_cycle(self._task, x)]
        return [*self.linear, *self._examined(jobs)]

    def broken_rules(self, count: int = 0) -> set[str]:
        """On the corners, and on `count` drawn plants that no verdict draws."""
        if not count:
            return {fault.rule for found in self.at_corners for fault in found.faults}
        baseline, *drawn = self._on_drawn(count, _NO_VERDICTS_SEED)
        everything = [*self.at_corners, baseline, *drawn]
        return {fault.rule for found in everything for fault in self._faults(found, baseline.cost)}

    def loop_metrics(self) -> dict[str, float]:
        """The worst joint's margins, and those of the whole loop. Empty where there are none."""
        margins = [each.margins for each in self.linear if each.margins]
        if not margins:
            return {}
        figures = of_worst_joint(worst([each.figures for each in margins]))
        growth_rate = max(each.growth_rate for each in margins)
        return figures | {"growth_rate": growth_rate, "disk_margin": self.disk_margin}

    def verdict(
        self,
        count: int,
        seed: int,
        thorough: bool,
        progress: Progress | None = None,
    ) -> Verdict:
        """On the corners, and on `count` plants that are drawn with `seed`."""
        baseline, *unseen = self._on_drawn(count, seed, progress)
        everything = [*self.at_corners, baseline, *unseen]
        faults = [
            (fault, found.plant)
            for found in everything
            for fault in self._faults(found, baseline.cost)
        ]
        causes = [fault for fault, _ in faults]
        faults = [(fault, plant) for fault, plant in faults if not explains(causes, fault)]
        reasons = task_faults(self._task, self._plants.ranges)
        reasons += untried_registers(self._task.robot, self._params)
        reasons += reasons_for(faults, self._task, self._plants, self._tuned_robustly)

        costs = [each.cost for each in unseen if each.cost is not None]
        chatters = [each.chatter for each in unseen if each.chatter is not None]
        margins = [each.margins for each in everything if each.margins]
        rests = [each.rest for each in everything if each.rest]
        worst_rest = {n: np.max([r[n] for r in rests], axis=0) for n in (rests[0] if rests else ())}
        verdict = Verdict(
            trial=None,
            seed=seed,
            plants=count,
            failures=count - len(costs),
            cost_median=statistics.median(costs) if costs else None,
            cost_worst=max(costs, default=None),
            cost_baseline=baseline.cost,
            chatter_median=statistics.median(chatters) if chatters else None,
            robust=not reasons,
            reasons=reasons,
            costs=[each.cost for each in unseen],
            stable=not any(each.unstable for each in margins) if margins else None,
            largest_pole=max((each.pole for each in margins), default=None),
            margins=self._by_joint(worst([each.figures for each in margins]) if margins else {}),
            rest=self._by_joint(worst_rest),
            notes=self._notes(),
            assumptions=self._assumptions(),
        )
        verdict = self._with_distances(verdict, margins)
        return self._with_tolerances(verdict) if thorough else verdict

    def _on_drawn(self, count: int, seed: int, progress: Progress | None = None) -> list[Findings]:
        """The task on a mild plant; then the task and one of the manoeuvres on each drawn one."""
        mild = dataclasses.replace(self._plants.centre, delay=0)
        jobs = [self._job(mild, episode=True, reports_cost=True)]
        for k, plant in enumerate(self._plants.drawn(count, seed)):
            jobs.append(self._job(plant, episode=True, reports_cost=True, manoeuvre=k))
        findings = []
        for found in self._examined(jobs):
            findings.append(found)
            if progress:
                progress(len(findings) - 1, count)
        return findings

    def _notes(self) -> list[str]:
        lacking = shortfalls(self._task.robot, self._task.trajectory)
        notes = [each.message for each in lacking if not each.serious]
        if is_arm(self._task):
            notes += gear_notes(self._task, self._corners)
        return notes + notes_on([fault for found in self.at_corners for fault in found.harmless])

    def _assumptions(self) -> list[str]:
        lines = assumptions_of(self._task, self._plants)
        if is_arm(self._task):
            lines.append(self._poses_in_words())
        if self._is_linear and (blocks := left_out(self._task, self._params, self._corners.light)):
            lines.append(f"Margins: without {listed(blocks)}, for want of a linear model")
        if self._is_excerpt:
            lines.append("Task: only the excerpt on which a search runs, and not the whole")
        if self._limits.changed:
            lines.append(f"Limits: {self._limits.changes_in_words}, in place of the usual ones")
        return lines

    def _poses_in_words(self) -> str:
        poses = poses_for(self._task, self._corners)
        line = "Poses: the margins are the worst that a search of the whole workspace finds"
        if not self._is_linear:
            line = (
                f"Poses: only the task's and {len(poses.holds)} others, as the loop has no margins"
            )
        if poses.unheld:
            line += (
                f". In {100 * poses.unheld:.3g} % of the workspace a drive cannot hold the "
                "heaviest plant, and no manoeuvre goes there"
            )
        return line

    def _with_distances(self, verdict: Verdict, margins: Sequence[Margins]) -> Verdict:
        """With the worst pose, and how far the linear loop is from instability."""
        if self.poses is None or not margins:
            return verdict
        pose = max(margins, key=lambda each: each.pole).pole_pose
        if verdict.stable:
            highest = max(margins, key=lambda each: each.figures["sensitivity_peak"].max())
            pose = highest.peak_poses[highest.figures["sensitivity_peak"].argmax()]
        searches: dict[str, Callable[..., object]] = {}
        if verdict.stable and (tried := resonances_to_try(self._task)):
            verdict = dataclasses.replace(verdict, highest_resonance_tried_hz=tried[0])
            searches["lowest_resonance_hz"] = lowest_resonance
        searches["stable_rotor_scales"] = functools.partial(stable_rotor_scales, poses=self.poses)
        searches["lowest_control_rate"] = functools.partial(lowest_control_rate, poses=self.poses)
        distances = dict(zip(searches, self._on_workers(list(searches.values())), strict=True))
        joints = self._task.robot.driven
        return dataclasses.replace(
            verdict,
            worst_pose={joint.name: float(q) for joint, q in zip(joints, pose, strict=True)},
            disk_margin=self.disk_margin,
            **distances,
        )

    def _with_tolerances(self, verdict: Verdict) -> Verdict:
        harm = {name: self._harm(name) for name in self._plants.ranges}
        ranked = sorted(harm, key=harm.__getitem__, reverse=True)
        return dataclasses.replace(
            verdict,
            delay_margin=self._tolerated("delay", DELAYS, verdict.cost_baseline),
            gain_margin=self._tolerated("loop_gain", GAINS, verdict.cost_baseline),
            sensitivity={name: harm[name] if harm[name] < math.inf else None for name in ranked},
            hurts_most=ranked[0],
        )

    def _harm(self, name: str) -> float:
        """The worst cost with one imperfection alone."""
        plants = dict.fromkeys(self._plants.at({name: end}) for end in (0, 1))
        jobs = [self._job(plant, episode=True, reports_cost=True) for plant in plants]
        return max(math.inf if each.cost is None else each.cost for each in self._examined(jobs))

    def _tolerated(self, name: str, steps: Sequence[float], baseline: float | None) -> float | None:
        """The last of `steps` up to which the mid-range plant is stable, and does the task and a
        step; None if the first is too much. A thin margin is no fault here."""
        centre = self._plants.centre
        plants = [dataclasses.replace(centre, **dict[str, Any]({name: s})) for s in steps]
        jobs = [
            self._job(plant, episode=True, manoeuvre=0, margins_at=self.poses) for plant in plants
        ]
        tolerated = None
        for step, found in zip(steps, self._examined(jobs), strict=True):
            if {fault.rule for fault in self._faults(found, baseline)} - _THIN_MARGINS:
                break
            tolerated = step
        return tolerated

    def _examined(self, jobs: Sequence[Examination]) -> Iterator[Findings]:
        for job, result in zip(jobs, self._executor.map(examine, jobs), strict=True):
            if isinstance(result, Lost):
                fault = Fault("error", None, f"an error ({result.reason})", "mend that")
                result = Findings(job.plant, [fault])
            yield result

    def _on_workers(self, functions: Sequence[Callable[..., Any]]) -> list[Any]:
        """Each `function(task, params, corners)`. One that a worker loses is called here."""
        calls = [
            functools.partial(function, params=dict(self._params), corners=self._corners)
            for function in functions
        ]
        results = zip(calls, self._executor.map(_call, calls), strict=True)
        return [call(self._task) if isinstance(each, Lost) else each for call, each in results]

    def _faults(self, found: Findings, baseline: float | None) -> list[Fault]:
        if found.cost is None or baseline is None:
            return found.faults
        rules = Rules(self._task, self._params, found.plant, self._limits)
        return [*found.faults, *rules.of_cost(found.cost, baseline)]

    def _by_joint(self, figures: Mapping[str, Array]) -> ByJoint:
        return {
            joint.name: {
                name: float(values[i]) if math.isfinite(values[i]) else None
                for name, values in figures.items()
            }
            for i, joint in enumerate(self._task.robot.driven if figures else ())
        }


def _call(whole_task: Task, function: Callable[[Task], object]) -> object:
    return function(whole_task.for_search)
