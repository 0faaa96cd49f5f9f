"""The rules of the verdict. Parameters are robust where none of these finds a fault."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import linearised
from workbench.parameters import Params
from workbench.robot.model import Joint
from workbench.sim.conditions import Conditions, Range
from workbench.tasks.episode import Episode, passive_joints
from workbench.tasks.task import Task
from workbench.verdict.margins import Margins
from workbench.verdict.plants import Corners
from workbench.verdict.poses import poses_for

REVISION = 2  # of these rules. Raise it with any change: a verdict of another is never shown.
PEAK_LIMIT = 2.0
ADJUSTABLE = ("sensitivity_peak", "rest_error", "chatter")  # a user may require a looser limit
_SLIDE = 0.1  # m for each rad of a limit
_FALLEN = {"rad": 1.0, "m": 0.25}  # a passive joint's travel
_FAR = {"rad": 0.02, "m": 0.002}  # an RMS error below this is following, however small the motion
_UNEVEN = 20  # a ratio of inertias that no geared joint has


@dataclass(frozen=True)
class Fault:
    """A broken rule. Of a rule's faults, the most severe is told."""

    rule: str
    joints: tuple[str, ...]
    what: str
    cure: str
    severity: float = 1.0


def limits_for(
    task: Task, params: Params, plant: Conditions, required: Mapping[str, float]
) -> dict[str, float]:
    """The upper limits of the rules, where `plant` has the coarsest encoder."""
    scale = _SLIDE if all(joint.unit == "m" for joint in task.robot.driven) else 1.0
    limits = {
        "chatter": 0.1,
        "sensitivity_peak": PEAK_LIMIT,
        "effort_swing": 0.1,
        # No loop holds a joint stiller than it can see it.
        "vibration": 0.01 * scale + 100 * (plant.encoder_step + 3 * plant.encoder_noise),
        "rest_error": (0.005 if integrates(task, params) else 0.05) * scale + plant.encoder_step,
    }
    for name in ADJUSTABLE:
        limits[name] = max(limits[name], required.get(name, 0.0))
    return limits | {"joint_chatter": 2 * limits["chatter"]}


def integrates(task: Task, params: Params) -> bool:
    """Whether every joint's law is known to have an integral, and so to leave no error at rest."""
    laws = linearised(task.controller, params, task.setup(Conditions()))
    return bool(laws and (laws[0].ki > 0).all())


@dataclass(frozen=True, eq=False)
class Rules:
    task: Task
    corners: Corners
    limits: dict[str, float]

    def of_episode(self, episode: Episode, during: str) -> Iterator[Fault]:
        """For the task itself, and for a manoeuvre."""
        if episode.failure:
            cure = f"{self._retune}, or give the drives an easier motion"
            yield Fault("fails", (), f"{during}, the episode ends early ({episode.failure})", cure)
            return
        for joint in passive_joints(self.task.robot):
            travel = episode.metrics.get(f"passive_travel.{joint.name}", 0.0)
            if travel > _FALLEN[joint.unit]:
                what = f"with no motor, it falls through {travel:.2g} {joint.unit} {during}"
                cure = "drive it, hold it, or write a controller that observes it"
                yield Fault("falls", (joint.name,), what, cure, travel)

    def of_chatter(self, episode: Episode) -> Iterator[Fault]:
        changes = np.abs(np.diff(episode.trace.u, axis=0)).mean(axis=0)
        joints = self.task.robot.driven
        joint = joints[int((changes / [each.effort for each in joints]).argmax())]
        for name in ("joint_chatter", "chatter"):
            value, limit = episode.metrics.get(name, 0.0), self.limits[name]
            if value > limit:
                what = f"the effort chatters in the task ({name} {value:.2g}, above {limit:g})"
                yield Fault("chatter", (joint.name,), what, self._lower_gains, value / limit)

    def of_rest(self, rest: Mapping[str, Array], after: str) -> Iterator[Fault]:
        joints = self.task.robot.driven
        shaking = np.maximum(*(rest[n] / self.limits[n] for n in ("effort_swing", "vibration")))
        if shaking.max() > 1:
            i = int(shaking.argmax())
            what = (
                f"oscillation at rest after {after} ({joints[i].name}'s effort swings by "
                f"{100 * rest['effort_swing'][i]:.2g} % of its limit, and its speed by "
                f"{rest['vibration'][i]:.2g} {joints[i].unit}/s)"
            )
            yield Fault("oscillates", _named(joints, shaking), what, self._lower_gains, shaking[i])
        off = np.where(shaking > 1, 0.0, rest["rest_error"] / self.limits["rest_error"])
        if off.max() > 1:
            i = int(off.argmax())
            what = (
                f"{joints[i].name} {'sticks' if joints[i].friction else 'is left'} "
                f"{rest['rest_error'][i]:.2g} {joints[i].unit} from its target after {after} "
                f"(rest_error may be {self.limits['rest_error']:.2g})"
            )
            yield Fault("rest error", _named(joints, off), what, self._raise_gains(i), off[i])

    def of_margins(self, margins: Margins) -> Iterator[Fault]:
        joints, limit = self.task.robot.driven, self.limits["sensitivity_peak"]
        names = [joint.name for joint in joints]
        if margins.unstable:
            name, hertz = [*margins.unstable.items()][-1]
            what = f"the loop is unstable (a pole at {margins.pole:.4g}, {hertz:.2g} Hz)"
            cure = "drive the passive joint, or write a controller that observes it"
            if driven := [each for each in margins.unstable if each in names]:
                cure = self._reshape(names.index(name if name in names else driven[0]), hertz)
            yield Fault("unstable", tuple(sorted(margins.unstable)), what, cure, margins.pole)
        peaks = margins.figures["sensitivity_peak"] / limit
        peaks = np.where([name in margins.unstable for name in names], 0.0, peaks)
        if peaks.max() > 1:
            i = int(peaks.argmax())
            what = (
                f"a sensitivity peak above {limit:g} ({names[i]}'s is {peaks[i] * limit:.3g}, at "
                f"{margins.peak_hz[i]:.2g} Hz)"
            )
            cure = self._reshape(i, margins.peak_hz[i])
            yield Fault("peak", _named(joints, peaks), what, cure, peaks[i])

    def of_cost(self, cost: float, baseline: float) -> Iterator[Fault]:
        """An arm's error is judged joint by joint. Any other cost may only worsen so far."""
        if baseline >= 0 and self.task.is_arm:
            return
        allowed = 10 * baseline if baseline >= 0 else baseline / 2
        if cost > allowed:
            what = f"the cost rises from {baseline:.3g} on a mild plant to {cost:.3g}"
            yield Fault("cost", (), what, self._retune, cost)

    def of_following(self, episode: Episode, during: str) -> Iterator[Fault]:
        """A joint whose error is as large as its motion hides behind no sum of errors."""
        joints, trace = self.task.robot.driven, episode.trace
        error = np.sqrt(np.mean(trace.error**2, axis=0))
        allowed = np.maximum(np.ptp(trace.ref, axis=0) / 4, [_FAR[each.unit] for each in joints])
        if (ratio := error / allowed).max() > 1:
            i = ratio.argmax()
            stuck = joints[i].friction and np.ptp(trace.q[:, i]) < np.ptp(trace.ref[:, i]) / 2
            what = (
                f"{joints[i].name} {'sticks' if stuck else 'does not follow'} {during} "
                f"(an RMS error of {error[i]:.2g} {joints[i].unit})"
            )
            yield Fault("lags", _named(joints, ratio), what, self._raise_gains(i), ratio[i])

    @property
    def _retune(self) -> str:
        return "tune with --robust and enough --budget"

    @property
    def _lower_gains(self) -> str:
        if not self.task.tunes_gains:
            return "lower the controller's fixed gains in the scenario's script"
        return "lower the gains there, the one on velocity first, as --robust does"

    def _raise_gains(self, joint: int) -> str:
        cure = "raise its position or integral gain"
        if self.task.feedforward == "none":
            cure += ", or --set feedforward=gravity"
        return cure + self._rotor_hint(joint)

    def _reshape(self, joint: int, hertz: float) -> str:
        """Trouble above the loop's own pace comes of too much gain, and below, of too little."""
        fast = 2 * np.pi * hertz > self.task.setup(self.corners.light).pace[joint]
        if fast or not self.task.tunes_gains:
            return self._lower_gains + self._rotor_hint(joint)
        cure = "raise the gain on velocity, or lower the integral's, as --robust does"
        return cure + self._rotor_hint(joint)

    def _rotor_hint(self, joint: int) -> str:
        envelope = poses_for(self.task, self.corners).envelope
        ratio = envelope.heavy[joint] / envelope.lightest[joint]
        if ratio < _UNEVEN or self.task.robot.driven[joint].rotor_inertia:
            return ""
        return (
            f". The joint's inertia varies {ratio:.0f}-fold over the workspace, as the model has "
            "no rotors: if the drives are geared, --set rotor_inertia=…, or `workbench fit`"
        )


def task_faults(task: Task, ranges: Mapping[str, Range]) -> list[str]:
    """What is wrong whatever the parameters are."""
    reasons = [shortfall.message for shortfall in task.shortfalls() if shortfall.serious]
    if task.is_arm and ranges.get("payload", (0, 0))[1] > 0 and not _carries_tool(task):
        reasons.append(
            f"no driven joint carries the payload, which is on {task.robot.tool}, so no plant "
            "tried it: name a link on a driven chain with --set tool=LINK"
        )
    return reasons


def _carries_tool(task: Task) -> bool:
    carrying, link = {joint.child: joint for joint in task.robot.joints}, task.robot.tool
    driven = {joint.name for joint in task.robot.driven}
    while joint := carrying.get(link):
        if (joint.mimic.leader if joint.mimic else joint.name) in driven:
            return True
        link = joint.parent
    return False


def _named(joints: Sequence[Joint], ratios: Array) -> tuple[str, ...]:
    return tuple(joint.name for joint, ratio in zip(joints, ratios, strict=True) if ratio > 1)
