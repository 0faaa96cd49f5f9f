"""The fit to a log of positions and efforts, by least squares on the equations of motion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, require_positive, unknown, warn
from workbench.fitting.diagnosis.checks import require_motion, warn_of_still_joints
from workbench.fitting.diagnosis.diagnose import diagnose
from workbench.fitting.effort_result import EffortFit
from workbench.fitting.electronics import command_lead, electronic_ranges, total_delay
from workbench.fitting.gears.charts import response_panels
from workbench.fitting.gears.findings import (
    fitted_gear,
    inertia_equations,
    reconciled,
    rigid_cutoff,
    shaken,
)
from workbench.fitting.gears.survey import Gear, Survey
from workbench.fitting.least_squares.estimate import Estimate, estimate
from workbench.fitting.least_squares.findings import SIGMAS, findings, with_untold_restored
from workbench.fitting.least_squares.regressor import MASS
from workbench.fitting.least_squares.unknowns import EVERYTHING, GROUPS, Unknowns
from workbench.fitting.logs.delay import find_delay
from workbench.fitting.logs.log import Log
from workbench.fitting.logs.reading import NAMING
from workbench.fitting.logs.samples import Samples, choose_cutoff, samples_of
from workbench.fitting.problem import Problem
from workbench.fitting.validation import Prediction, held_out, supported_ranges
from workbench.robot.load import Names
from workbench.robot.model import Robot

_POOR = 0.5  # a joint's error
_STEPS = 4


def fit_efforts(problem: Problem) -> EffortFit:
    file, logs, validation_logs = problem.file, problem.logs, problem.validation_logs
    free = _free_terms(problem.only)
    model = file.as_logged()
    names = [joint.name for joint in model.driven]
    offsets = np.array([file.offsets[name] for name in names])
    unknowns = Unknowns(model, offsets, problem.corrections.cleared().gravity)

    problem.progress(1, _STEPS, "checking")
    _check_efforts([*logs, *validation_logs], names)
    usual_cutoff = choose_cutoff(logs) if problem.cutoff is None else problem.cutoff
    require_positive(cutoff=usual_cutoff)
    survey = Survey(model, logs, has_gravity=bool(unknowns.gravity.any()))
    gears = survey.gears(model, usual_cutoff)
    cutoff = problem.cutoff or min(usual_cutoff, rigid_cutoff(gears))
    logs, validation_logs = shaken(logs, gears, cutoff), shaken(validation_logs, gears, cutoff)
    for log in [*logs, *validation_logs]:
        own = samples_of(model, [log], cutoff)
        require_motion(own, log.name)
        if problem.diagnose:
            diagnose(unknowns, own, log.name, problem.corrections)

    problem.progress(2, _STEPS, "solving")
    lead = command_lead(unknowns, logs, cutoff)
    shift = lead.value if lead else 0.0
    samples = samples_of(model, logs, cutoff, shift)
    warn_of_still_joints(model, samples, logs)
    if gears:  # again, once the links' efforts are better known
        slow = _best_robot(unknowns, samples, {})
        first = _best_robot(unknowns, samples, reconciled(gears, slow))
        gears = reconciled(survey.gears(first, usual_cutoff), slow)
    result, sigma = _solve(unknowns, samples, free, gears)
    if validation_logs:
        unseen, judged = samples_of(model, validation_logs, cutoff, shift), result
    else:
        seen, unseen = held_out(samples)
        judged, _ = _solve(unknowns, seen, free, gears)
    fitted = Prediction.of(unknowns, samples, result.theta)
    validation = Prediction.of(unknowns, unseen, judged.theta)

    problem.progress(3, _STEPS, "finding the delay")
    sensed = [_as_sensed(log, model) for log in logs]
    delay = total_delay(find_delay(model, sensed), lead)
    ranges = supported_ranges(unknowns, result, validation) | electronic_ranges(sensed, delay)
    imperfections = {"payload": (0.0, 0.0), **model.imperfections, **ranges}
    better = unknowns.robot_at(result.theta)
    geared = [fitted_gear(better, i, gear) for i, gear in gears.items() if "gears" in free]
    better = better.with_joints(gear.joint for gear in geared)
    parameters = {name: found for gear in geared for name, found in gear.parameters.items()}
    fitted_offsets = unknowns.of_drives(result.theta)[-1].tolist()
    outcome = EffortFit(
        robot=replace(file.as_simulated(better), imperfections=imperfections),
        original=file.robot,
        parameters=parameters | findings(unknowns, result, sigma),
        effort_offsets=dict(zip(names, fitted_offsets, strict=True)),
        error_before=fitted.errors().before,
        error_after=fitted.errors().after,
        validation_before=validation.errors().before,
        validation_after=validation.errors().after,
        delay=delay,
        logs=tuple(log.name for log in logs),
        validation_logs=tuple(log.name for log in validation_logs),
        cutoff=cutoff,
        regularization=result.regularization,
        fitted=fitted,
        validation=validation,
        notes=tuple(gear.note for gear in geared if gear.note),
        resonances={gear.joint.name: gear.model for gear in geared if gear.model},
        responses=lambda: response_panels(survey, better, gears),
    )
    _warn_of_poor_result(outcome)
    return outcome


def _as_sensed(log: Log, robot: Robot) -> Log:
    """With the positions that the controller saw."""
    if log.q_motor is None:
        return log
    on_motor = [joint.encoder == "motor" for joint in robot.driven]
    return replace(log, q=np.where(on_motor, log.q_motor, log.q))


def _check_efforts(logs: Sequence[Log], joints: Sequence[str]) -> None:
    for log in logs:
        if not log.has_efforts:
            raise WorkbenchError(
                f"{log.name} has no efforts, or none but zeros. A fit needs the torques, forces or "
                f"currents that moved the joints, measured or commanded. {NAMING}"
            )
        if moving := [name for name in log.unmeasured if np.ptp(log.q[:, joints.index(name)])]:
            warn(
                f"{log.name} has no effort of {listed(moving)}, or none but zeros, so the "
                "fit leaves out that joint's drive. If it has no motor, add --set passive=JOINT."
            )


def _free_terms(only: Names) -> set[str]:
    words = [word.strip() for word in (only.split(",") if isinstance(only, str) else only)]
    for word in words or [""]:
        if word not in GROUPS:
            raise unknown("thing to fit", word, GROUPS)
    return {term for word in words for term in GROUPS[word]}


def _best_robot(unknowns: Unknowns, samples: Samples, gears: Mapping[int, Gear]) -> Robot:
    """With everything fitted, whatever the result may change."""
    return unknowns.robot_at(_solve(unknowns, samples, set(EVERYTHING), gears)[0].theta)


def _solve(
    unknowns: Unknowns, samples: Samples, free: set[str], gears: Mapping[int, Gear]
) -> tuple[Estimate, Array]:
    """The estimate, and the prior σ that it started from."""
    regressor, sigma = unknowns.regressor(samples), unknowns.prior_sigma(samples, free)
    if not sigma.any():
        raise WorkbenchError(
            f"No joint moves the tool, {unknowns.robot.tool}, so there is no payload to fit. Name "
            "the link that carries it with --set tool=LINK."
        )
    known = list(inertia_equations(unknowns, gears)) if "rotor_inertia" in free else []
    result = estimate(unknowns, samples, regressor, sigma, known)
    if {"links", "payload"} <= free and not _shows_payload(unknowns, result):
        return _solve(unknowns, samples, free - {"payload"}, gears)
    return with_untold_restored(unknowns, result, sigma), sigma


def _shows_payload(unknowns: Unknowns, result: Estimate) -> bool:
    """Whether the tool's mass has changed by more than errors in the other links could explain."""
    is_tool = np.array([link.name == unknowns.robot.tool for link in unknowns.links])
    change = unknowns.of_links(result.theta - unknowns.nominal)[is_tool, MASS]
    variance = unknowns.of_links(result.covariance.diagonal())[is_tool, MASS]
    return bool((change**2 > SIGMAS**2 * variance).any())


def _warn_of_poor_result(outcome: EffortFit) -> None:
    if np.isnan(outcome.validation_after):
        warn("What was to judge the fit has no efforts. Give another log with --validate LOG.")
    elif outcome.worse:
        fairer = " If the log's end is unlike the rest, --validate LOG is a fairer test."
        warn(
            f"THE FIT IS WORSE THAN THE ORIGINAL: on data that it did not see, its error is "
            f"{outcome.validation_after:.1%}, against {outcome.validation_before:.1%}. Keep the "
            "original, record a richer motion (`workbench excite`), or fit less, as with "
            f"--set only=drives.{'' if outcome.validation_logs else fairer}"
        )
    elif outcome.validation_after > outcome.validation_before - outcome.tie:
        warn("The fit is no better than the original on data that it did not see.")
    errors = {name: unseen.after for name, (_, unseen) in outcome.joint_errors().items()}
    if poor := ", ".join(f"{name} {error:.0%}" for name, error in errors.items() if error > _POOR):
        warn(
            f"The fit still misses much of some efforts: {poor}. Look in the report for noise, "
            "contact, backlash, or a motor that moves two joints."
        )
