"""The fit to logs without efforts: of position servos, or of drives under a known PD law."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, unknown, warn
from workbench.fitting.least_squares.unknowns import GROUPS
from workbench.fitting.logs.delay import Delay
from workbench.fitting.logs.encoders import encoder_of
from workbench.fitting.logs.log import Log
from workbench.fitting.problem import Problem
from workbench.fitting.simulation import notes
from workbench.fitting.simulation.findings import Estimate
from workbench.fitting.simulation.replay import Replay
from workbench.fitting.simulation.result import PositionFit, Simulated, mean_errors
from workbench.fitting.simulation.search import TIMESTEP, Search
from workbench.fitting.simulation.takes import (
    Take,
    logged_values,
    moving_joints,
    selection,
    takes_of,
)
from workbench.fitting.simulation.unknowns import Unknowns
from workbench.robot.drive import Range
from workbench.robot.load import Names
from workbench.robot.model import Robot
from workbench.robot.nominal import felt_inertia
from workbench.robot.servos import REGISTERS

_HELD_OUT = 0.25  # of each log's motion, at its end
_SECONDS = 900.0  # of one joint's logs that a fit uses. More would tell little more.
_POOR = 0.25  # an error, as a share of the joint's mean distance from its middle
_STEPS = 5


def fit_positions(problem: Problem) -> PositionFit:
    original = _original(problem)
    every = takes_of(problem.logs, original)
    takes = selection(every, _seconds_to_use(original))
    if problem.validation_logs:
        others = takes_of(problem.validation_logs, original)
        seen, unseen = takes, selection(others, 5 * _seconds_to_use(original))
    else:
        seen, unseen = map(list, zip(*(take.split(1 - _HELD_OUT) for take in takes), strict=True))
    moving = moving_joints(takes, original)
    groups = _groups(problem.only)
    unknowns = Unknowns(_start(original, takes, groups), groups, moving)

    problem.progress(1, _STEPS, "fitting short pieces")
    search = Search.of(unknowns).roughly(seen).without_vague_offsets(seen)
    problem.progress(2, _STEPS, "fitting whole logs")
    judged = search = search.closely(seen).finely(seen, iterations=2)
    problem.progress(3, _STEPS, "finding the intervals")
    if not problem.validation_logs:
        search = search.finely(takes, iterations=1)
    estimate = search.estimate(takes)
    search = replace(search, x=estimate.x)

    problem.progress(4, _STEPS, "scoring")
    fitted = _simulated(takes, original, search)
    validation = _simulated(unseen, original, search if problem.validation_logs else judged)
    robot = _fitted_robot(estimate, search, takes, problem.logs)
    errors, unseen_errors = mean_errors(fitted), mean_errors(validation)
    outcome = PositionFit(
        robot=robot,
        original=original,
        parameters=estimate.findings(original),
        effort_offsets={joint.name: problem.file.offsets[joint.name] for joint in robot.driven},
        error_before=errors.before,
        error_after=errors.after,
        validation_before=unseen_errors.before,
        validation_after=unseen_errors.after,
        delay=_delay(estimate),
        logs=tuple(log.name for log in problem.logs),
        validation_logs=tuple(log.name for log in problem.validation_logs),
        notes=(
            *notes.on_selection(takes, every),
            *notes.on_contacts(fitted, search.free_of_contacts(takes)),
            *notes.on_undetermined(estimate, takes, moving),
            *notes.on_gains(robot),
        ),
        fitted=fitted,
        validation=validation,
    )
    _warn_of_poor_result(outcome, takes, moving)
    return outcome


def _original(problem: Problem) -> Robot:
    robot = problem.file.robot
    if passive := [joint.name for joint in robot.moving if joint.passive]:
        raise WorkbenchError(
            f"A fit without efforts needs a goal for every joint, but {listed(passive)} is passive."
        )
    if not robot.has_servos:
        return problem.file.as_logged()
    if others := [joint.name for joint in robot.driven if not joint.is_servo]:
        raise WorkbenchError(
            f"Some joints are position servos, but not {listed(others)}. Give each one a servo "
            "with --set servo=JOINT:NAME, or fit only the servos with --set joints=A,B."
        )
    return robot


def _seconds_to_use(robot: Robot) -> float:
    """A step costs more with each joint, and a longer limb has more unknowns to try in turn."""
    limbs = (set(robot.joints_to(joint.child)) & set(robot.driven) for joint in robot.driven)
    return _SECONDS / len(robot.driven) / math.sqrt(max(map(len, limbs)))


def _groups(only: Names) -> set[str]:
    words = {word.strip() for word in (only.split(",") if isinstance(only, str) else only)}
    for word in words - GROUPS.keys():
        raise unknown("thing to fit", word, GROUPS)
    parts = {"rotors", "friction", "offsets"}
    groups = {"drives", *parts} if "drives" in words else words & parts
    if not groups:
        raise WorkbenchError(
            "Logs without efforts cannot weigh the links: `only` must name drives, rotors, "
            "friction or offsets."
        )
    return groups


def _start(robot: Robot, takes: Sequence[Take], groups: set[str]) -> Robot:
    """A fit scales rotors and friction, so where there are none it starts from a guess."""
    inertias = felt_inertia(robot, takes[0].q[:1])[0]
    joints = []
    for i, joint in enumerate(robot.driven):
        torque = joint.stall_torque if joint.is_servo else 1.0
        stiffness = torque * joint.p_scale * max(take.settings["P"][:, i].max() for take in takes)
        damping = torque * joint.d_scale * max(take.settings["D"][:, i].max() for take in takes)
        rotor = joint.rotor_inertia or max(0.01 * damping, 0.2 * inertias[i], 1e-4 * stiffness)
        start = joint.with_range("rotor_inertia", rotor, rotor) if "rotors" in groups else joint
        if "friction" in groups:
            friction = joint.friction or 0.01 * stiffness or 1e-3
            start = replace(
                start,
                damping=joint.damping or 2 * rotor,
                friction=friction,
                reverse_friction=joint.reverse_friction or friction,
            )
        joints.append(start)
    return robot.with_joints(joints)


def _simulated(takes: Sequence[Take], original: Robot, search: Search) -> list[Simulated]:
    replay = Replay(takes, TIMESTEP, streamed=search.streamed)
    ends = np.cumsum([len(take.t) for take in takes])[:-1]
    before = np.split(replay.positions(original, np.zeros(len(original.driven))), ends)
    after = np.split(replay.positions(*search.unknowns.model(search.x)), ends)
    return list(map(Simulated, takes, before, after))


def _fitted_robot(
    estimate: Estimate, search: Search, takes: Sequence[Take], logs: Sequence[Log]
) -> Robot:
    """Each joint's origin is turned by its offset, so that its positions are those of the logs."""
    robot, offsets = estimate.unknowns.model(estimate.x)
    period = 0.0 if search.streamed else float(f"{np.median([log.period for log in logs]):.3g}")
    joints = []
    for i, joint in enumerate(robot.driven):
        changes: dict[str, Any] = {"origin": joint.transform(offsets[i]), "goal_delay": 0.0}
        if joint.is_servo:
            changes |= {"goal_period": period, "goal_delay": joint.goal_delay}
            for name in REGISTERS:
                changes[f"logged_{name.lower()}"] = tuple(map(int, logged_values(takes, name, i)))
        fitted = replace(joint, **changes)
        if estimate.status("rotor_inertia", i) != "kept":
            fitted = fitted.with_range("rotor_inertia", *estimate.interval("rotor_inertia", i))
            fitted = replace(fitted, rotor_source="file")
        joints.append(fitted)
    ranges = {**robot.imperfections, **estimate.ranges(), **_logged_ranges(estimate, takes, logs)}
    return replace(robot.with_joints(joints), imperfections=ranges)


def _logged_ranges(
    estimate: Estimate, takes: Sequence[Take], logs: Sequence[Log]
) -> dict[str, Range]:
    """A servo's delay and encoder are its own. Another drive's become imperfections."""
    ranges = {}
    if (payloads := np.concatenate([take.payload for take in takes])).any():
        ranges["payload"] = float(payloads.min()), float(payloads.max())
    if not estimate.unknowns.start.has_servos:
        if step := encoder_of(logs).get("encoder_step"):
            ranges["encoder_step"] = step, step
        if delay := _delay(estimate):
            ranges["delay"] = delay.low, delay.high
    return ranges


def _delay(estimate: Estimate) -> Delay | None:
    if estimate.status("goal_delay", 0) == "kept":
        return None
    low, high = estimate.interval("goal_delay", 0)
    value = float(estimate.unknowns.values(estimate.x)["goal_delay"][0])
    return Delay(value, low, high, "how the positions follow the goals")


def _warn_of_poor_result(outcome: PositionFit, takes: Sequence[Take], moving: Array) -> None:
    after = outcome.error_text(outcome.validation_after)
    if outcome.worse:
        warn(
            f"THE FIT IS WORSE THAN THE ORIGINAL: on data that it did not see, its error is "
            f"{after}, against {outcome.error_text(outcome.validation_before)}. Keep the original, "
            "or record a richer motion (`workbench excite`)."
        )
    q = np.concatenate([take.q for take in takes])
    spreads = np.abs(q - q.mean(axis=0)).mean(axis=0)
    poor = [
        f"{name} {outcome.error_text(unseen.after)}"
        for i, (name, (_, unseen)) in enumerate(outcome.joint_errors().items())
        if moving[i] and unseen.after > _POOR * spreads[i]
    ]
    if poor:
        warn(
            f"The fit still misses much of some motions: {listed(poor)}. Look in the report for "
            "contact, and check the servo's name, its gains, and the units and signs of the log."
        )
