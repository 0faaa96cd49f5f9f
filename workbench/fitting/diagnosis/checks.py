"""What a log must have before anything is made of it: motion, and plausible units."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, warn
from workbench.fitting.diagnosis.evidence import FEWEST, best_mix
from workbench.fitting.least_squares.unknowns import Unknowns, rms
from workbench.fitting.logs.log import Log
from workbench.fitting.logs.samples import Samples
from workbench.robot.model import Robot

OVERRIDE = "If the log is right, add --set diagnose=false."

_ROWS = 300


def require_motion(samples: Samples, name: str) -> None:
    if samples.usable.any(axis=1).sum() < FEWEST:
        raise WorkbenchError(
            f"{name} has no motion to fit: the joints stand still, or move by no more than their "
            "encoders' noise. `workbench excite` writes a motion to record."
        )


def warn_of_still_joints(robot: Robot, samples: Samples, logs: Sequence[Log]) -> None:
    told = {name for log in logs for name in log.unmeasured}
    pairs = zip(robot.driven, samples.usable.T, strict=True)
    if still := [joint.name for joint, rows in pairs if not rows.any() and joint.name not in told]:
        warn(f"The logs have no motion of {', '.join(still)}, whose drive stays as it is.")


def check_ranges(robot: Robot, samples: Samples, name: str) -> None:
    for joint, q in zip(robot.driven, samples.q.T, strict=True):
        beyond = np.maximum(q - joint.upper, joint.lower - q)
        if beyond.max() > joint.upper - joint.lower:
            raise WorkbenchError(
                f"In {name}, {joint.name} goes to {q[beyond.argmax()]:.3g} {joint.unit}, far "
                f"outside its range of {joint.lower:.3g} to {joint.upper:.3g}. If the positions "
                f"have another unit, put it in the columns' names, as in q1 (deg). {OVERRIDE}"
            )


def effort_scales(unknowns: Unknowns, samples: Samples) -> Array:
    """Each joint's effort over what the model's links need, or 1 where that does not show."""
    samples, causes = _causes(unknowns, samples)
    scales = np.ones(causes.shape[1])
    for i, rows in enumerate(samples.usable.T):
        if rows.sum() >= FEWEST:
            scales[i] = best_mix(causes[rows, i], samples.effort[rows, i])[0][0] or 1.0
    return scales


def _causes(unknowns: Unknowns, samples: Samples) -> tuple[Samples, Array]:
    """Some samples, and (samples, driven, 4) efforts that only add: links, rotor, frictions."""
    samples = samples[samples.usable.sum(axis=1) > 0]
    samples = samples[:: math.ceil(len(samples) / _ROWS)]
    terms = [_of_links(unknowns, samples), samples.qdd, samples.qd, samples.direction]
    return samples, np.stack(terms, axis=2)


def _of_links(unknowns: Unknowns, samples: Samples) -> Array:
    """The efforts that the model's links and springs need."""
    columns = unknowns.of_links(unknowns.regressor(samples))
    return np.tensordot(columns, unknowns.of_links(unknowns.nominal), 2) + unknowns.springs(samples)


def check_scale(unknowns: Unknowns, samples: Samples, name: str, is_explained: bool) -> None:
    """Friction may be anything, so the scale shows only in the limits, the weight and inertia.

    A modest difference means something only if the log `is_explained` by some masses.
    """
    cure = "Currents or other units need --set effort_scale=FACTOR, or JOINT:FACTOR,JOINT:FACTOR."
    samples, causes = _causes(unknowns, samples)
    loads, peaks = rms(causes[:, :, 0]), np.abs(samples.effort).max(axis=0)
    for i in np.argsort(-loads):
        joint, rows = unknowns.robot.driven[i], samples.usable[:, i]
        subject = f"In {name}, the effort of {joint.name}"
        if peaks[i] > 3 * joint.effort:
            raise WorkbenchError(
                f"{subject} has the wrong scale: it reaches {peaks[i]:.3g} {joint.effort_unit}, "
                f"and the joint's limit is {joint.effort:g}. {cure} {OVERRIDE}"
            )
        if rows.sum() < FEWEST or not peaks[i]:
            continue
        if loads[i] <= 0.1 * loads.max():  # a light joint's model may be far off
            modelled = causes[rows, i] @ [1, joint.rotor_inertia, joint.damping, joint.friction]
            if (ratio := rms(samples.effort[rows, i]) / rms(modelled).clip(1e-30)) < 1 / 20:
                warn(f"{subject} may have the wrong scale: it is {ratio:.2g} times the model's.")
            continue
        amounts, error = best_mix(causes[rows, i], samples.effort[rows, i])
        inertial = causes[rows, i, :2]
        expected, found = inertial @ [1, joint.rotor_inertia], inertial @ amounts[:2]
        has_the_shape = error < rms(samples.effort[rows, i]) / 2  # not so in a free swing
        if not has_the_shape or max(rms(expected), rms(found)) < 2 * error:
            continue
        ratio = found @ expected / (expected @ expected)
        # A payload can explain much on an outer joint, and a rotor on one that bears no weight.
        like_a_rotor = best_mix(inertial[:, 1:], inertial[:, 0])[1] < 0.7 * rms(inertial[:, 0])
        least, most = (1 / 4, 4) if loads[i] == loads.max() else (1 / 10, 30)
        most = 30 if like_a_rotor else most
        finding = f"it is {ratio:.2g} times what the model's masses need"
        if not least < ratio < most:
            raise WorkbenchError(f"{subject} has the wrong scale: {finding}. {cure} {OVERRIDE}")
        if is_explained and not 2.2 * least < ratio < 0.45 * most:
            warn(f"{subject} may have the wrong scale: {finding}. The fit takes it as right.")
