"""The rules of the verdict. Parameters are robust where none of these finds a fault."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.sim.conditions import Conditions, Range
from workbench.tasks.episode import Episode, passive_joints
from workbench.tasks.feasibility import shortfalls
from workbench.tasks.running.capabilities import is_arm
from workbench.tasks.running.loop import setup_for
from workbench.tasks.task import Task
from workbench.verdict.faults import Cure, Fault
from workbench.verdict.gears.notes import resonance_cure
from workbench.verdict.limits import Limits
from workbench.verdict.linear.margins import Margins, linearised
from workbench.verdict.linear.poses import pose_in_words
from workbench.verdict.servos import normal_errors

_FALLEN = {"rad": 1.0, "m": 0.25}  # a passive joint's travel
_FAR = {"rad": 0.02, "m": 0.002}  # an RMS error below this is following, however small the motion


@dataclass(frozen=True, eq=False)
class Rules:
    """For one set of parameters on one plant."""

    task: Task
    params: Params
    plant: Conditions
    limits: Limits

    def of_episode(self, episode: Episode, during: str) -> Iterator[Fault]:
        """For the task itself, and for a manoeuvre."""
        if episode.failure:
            what = f"{during}, the episode ends early ({episode.failure})"
            yield Fault("fails", None, what, Cure.RETUNE)
            return
        for joint in passive_joints(self.task.robot):
            travel = episode.metrics.get(f"passive_travel.{joint.name}", 0.0)
            if travel > _FALLEN[joint.unit]:
                what = f"with no motor, it falls through {travel:.2g} {joint.unit} {during}"
                cure = "drive it, hold it, or write a controller that observes it"
                yield Fault("falls", joint.name, what, cure, travel)

    def of_chatter(self, episode: Episode) -> Iterator[Fault]:
        changes = np.abs(np.diff(episode.trace.u, axis=0)).mean(axis=0)
        joints = self.task.robot.driven
        joint = joints[int((changes / [each.effort for each in joints]).argmax())]
        for name in ("joint_chatter", "chatter"):
            value, limit = episode.metrics.get(name, 0.0), self.limits.of_robot[name]
            if value > limit:
                what = f"the effort chatters in the task ({name} {value:.2g}, above {limit:g})"
                yield Fault("chatter", joint.name, what, Cure.LOWER, value / (limit or 1.0))

    def of_rest(self, rest: Mapping[str, Array], hertz: Array, after: str) -> Iterator[Fault]:
        """`hertz` is the frequency of whatever motion each joint has left."""
        excess = {name: self.limits.excess(name, values) for name, values in rest.items()}
        shaking = np.maximum(excess["effort_swing"], excess["vibration"])
        for i, joint in enumerate(self.task.robot.driven):
            if shaking[i] > 1:
                what = (
                    f"oscillation at rest after {after} ({joint.name}'s effort swings by "
                    f"{100 * rest['effort_swing'][i]:.2g} % of its limit, and its speed by "
                    f"{rest['vibration'][i]:.2g} {joint.unit}/s)"
                )
                yield Fault("oscillates", joint.name, what, self._calm(i, hertz[i]), shaking[i])
            elif excess["rest_error"][i] > 1:
                what = (
                    f"{joint.name} {'sticks' if joint.friction else 'is left'} "
                    f"{rest['rest_error'][i]:.2g} {joint.unit} from its target after {after} "
                    f"(rest_error may be {self.limits.of_joints['rest_error'][i]:.2g})"
                )
                yield Fault("rest error", joint.name, what, Cure.STIFFEN, excess["rest_error"][i])

    def of_margins(self, margins: Margins) -> Iterator[Fault]:
        driven = [joint.name for joint in self.task.robot.driven]
        for joint, hertz in reversed(margins.unstable.items()):  # the fastest to grow is told
            what = (
                f"the loop is unstable (a pole at {margins.pole:.4g}, {hertz:.2g} Hz) in the pose "
                f"{pose_in_words(margins.pole_pose)}"
            )
            cure: Cure | str = "drive the passive joint, or write a controller that observes it"
            if joint in driven:
                cure = self._calm(driven.index(joint), hertz)
            yield Fault("unstable", joint, what, cure, margins.pole)
        for name, values in margins.figures.items():
            excess, limits = self.limits.excess(name, values), self.limits.of_joints[name]
            for i, joint in enumerate(driven):
                if excess[i] <= 1 or joint in margins.unstable:
                    continue
                cure = self._calm(i, margins.peak_hz[i])
                what = f"{name} below {limits[i]:g} ({joint}'s is {values[i]:.3g})"
                if name == "sensitivity_peak":
                    what = (
                        f"a sensitivity peak above {limits[i]:g} ({joint}'s is {values[i]:.3g}, "
                        f"at {margins.peak_hz[i]:.2g} Hz) in the pose "
                        f"{pose_in_words(margins.peak_poses[i])}"
                    )
                if name == "bandwidth_hz":
                    cure = Cure.STIFFEN
                yield Fault(name, joint, what, cure, excess[i])

    def of_disk_margin(self, margin: float) -> Iterator[Fault]:
        """Joints that share a mode can each have a low peak, and still be near to shaking."""
        limit = self.limits.of_robot["disk_margin"]
        if margin < limit:
            what = (
                f"a disk margin of {margin:.2g}, below {limit:.2g}, for all loops changing at once"
            )
            yield Fault("disk_margin", None, what, Cure.RETUNE)

    def of_cost(self, cost: float, baseline: float) -> Iterator[Fault]:
        """An arm's error is judged joint by joint. Any other cost may only worsen so far."""
        if baseline >= 0 and is_arm(self.task):
            return
        allowed = 10 * baseline if baseline >= 0 else baseline / 2
        if cost > allowed:
            what = f"the cost rises from {baseline:.3g} on a mild plant to {cost:.3g}"
            yield Fault("cost", None, what, Cure.RETUNE, cost)

    def of_following(self, episode: Episode, during: str) -> Iterator[Fault]:
        """A joint whose error is as large as its motion hides behind no sum of errors."""
        trace = episode.trace
        errors = np.sqrt(np.mean(trace.error**2, axis=0))
        normal = normal_errors(self.task.robot)
        for i, joint in enumerate(self.task.robot.driven):
            asked, moved = np.ptp(trace.ref[:, i]), np.ptp(trace.q[:, i])
            excess = errors[i] / max(asked / 4, _FAR[joint.unit], normal[i])
            if excess > 1:
                is_stuck = joint.friction and moved < asked / 2
                what = (
                    f"{joint.name} {'sticks' if is_stuck else 'does not follow'} {during} "
                    f"(an RMS error of {errors[i]:.2g} {joint.unit})"
                )
                yield Fault("lags", joint.name, what, Cure.STIFFEN, excess)

    def _calm(self, joint: int, hertz: float) -> Cure | str:
        """Trouble comes of too much gain where it is fast, and the gain on velocity outweighs
        that on position. Anywhere else it comes of too little damping."""
        if of_gear := resonance_cure(self.task, self.plant, joint, hertz):
            return of_gear
        omega = 2 * math.pi * hertz
        is_fast = omega > setup_for(self.task, self.plant).natural_frequency[joint]
        laws = linearised(self.task, self.params, self.plant)[:1]
        is_stiff = any(law.kp[joint] > omega * law.kd[joint] for law in laws)
        return Cure.LOWER if is_fast and not is_stiff else Cure.DAMP


def task_faults(task: Task, ranges: Mapping[str, Range]) -> list[str]:
    """What is wrong whatever the parameters are."""
    reasons = [each.message for each in shortfalls(task.robot, task.trajectory) if each.serious]
    if is_arm(task) and ranges.get("payload", (0, 0))[1] > 0 and not _carries_tool(task):
        reasons.append(
            f"no driven joint carries the payload, which is on {task.robot.tool}, so no plant "
            "tried it: name a link on a driven chain with --set tool=LINK"
        )
    return reasons


def _carries_tool(task: Task) -> bool:
    driven = {joint.name for joint in task.robot.driven}
    return any(
        (joint.mimic.leader if joint.mimic else joint.name) in driven
        for joint in task.robot.joints_to(task.robot.tool)
    )
