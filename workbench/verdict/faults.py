"""Broken rules, and the reasons and cures that a verdict makes of them."""

import enum
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from workbench.errors import listed
from workbench.sim.conditions import Conditions
from workbench.tasks.running.capabilities import is_arm, tunes_gains
from workbench.tasks.task import Task
from workbench.verdict.plants import Plants


class Cure(enum.Enum):
    """A change of the parameters. Any two of the first three pull one joint's gains both ways."""

    LOWER = "lower the gains of {joints}, the one on velocity first"
    DAMP = "raise the gain on velocity of {joints}, or lower the other gains there"
    STIFFEN = "raise the position or integral gain of {joints}"
    RETUNE = "tune again"


@dataclass(frozen=True)
class Fault:
    """A rule that one joint, or the whole robot, breaks. A rule's most severe fault is told."""

    rule: str
    joint: str | None
    what: str
    cure: Cure | str
    severity: float = 1.0


def reasons_for(
    faults: Sequence[tuple[Fault, Conditions]], task: Task, plants: Plants, tuned_robustly: bool
) -> list[str]:
    """One for each rule that is broken on some plant: its worst case, its joints and a cure.

    A joint has one cure in all of them. Parameters that were `tuned_robustly` are not told to be.
    """
    by_rule, by_joint = defaultdict(list), defaultdict(set)
    unstable = {fault.joint for fault, _ in faults if fault.rule == "unstable"}
    for fault, plant in faults:
        by_rule[fault.rule].append((fault, plant))
        is_symptom = fault.joint in unstable and fault.rule != "unstable"
        if fault.joint and isinstance(fault.cure, Cure) and not is_symptom:
            by_joint[fault.joint].add(fault.cure)
    cures = {
        joint: wanted.pop() if len(wanted) == 1 else Cure.RETUNE
        for joint, wanted in by_joint.items()
    }

    order = [joint.name for joint in task.robot.moving]
    reasons = []
    for rule in sorted(by_rule, key=lambda rule: rule != "unstable"):
        cases = by_rule[rule]
        worst, plant = max(cases, key=lambda case: case[0].severity)
        joints = sorted({fault.joint for fault, _ in cases if fault.joint}, key=order.index)
        reason = f"{worst.what} on {plants.in_words(plant)}"
        if joints:
            reason = f"{', '.join(joints)}: {reason}"
        if others := len({plant for _, plant in cases}) - 1:
            reason += f", and on {others} more"
        cure = worst.cure
        if isinstance(cure, Cure):
            wanted = {joint: cures[joint] for joint in joints if joint in cures}
            cure = _advice(wanted, task, tuned_robustly)
        reasons.append(f"{reason}. To cure it, {cure}")
    return reasons


def _advice(cures: dict[str, Cure], task: Task, tuned_robustly: bool) -> str:
    """For the joints of one reason; for the whole robot if there are none."""
    steps = []
    for cure in (Cure.LOWER, Cure.DAMP, Cure.STIFFEN):
        if joints := [joint for joint in cures if cures[joint] is cure]:
            steps.append(cure.value.format(joints=listed(joints)))
    may_feed_forward = is_arm(task) and task.feedforward == "none" and not task.robot.has_servos
    if Cure.STIFFEN in cures.values() and may_feed_forward:
        steps[-1] += ", or add feedforward=gravity"
    if cures and not tunes_gains(task):
        change = "; ".join(steps) or "choose others"
        return f"edit the controller's fixed gains in the scenario's script: {change}"
    torn = [joint for joint in cures if cures[joint] is Cure.RETUNE]
    if torn or not steps:
        steps.append(_retuning(tuned_robustly, torn))
    return "; ".join(steps)


def _retuning(tuned_robustly: bool, torn: Iterable[str]) -> str:
    advice = "tune with --robust"
    if tuned_robustly:
        advice = "give `workbench resume` a larger budget, or narrow the imperfections"
    if joints := listed(torn):
        advice += f", since no one change of gain suits {joints} on every plant"
    return advice
