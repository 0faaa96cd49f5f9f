"""Mistakes in a log that a fit would otherwise absorb into a wrong robot."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from workbench.arrays import Array
from workbench.errors import WorkbenchError, warn
from workbench.fitting.least_squares.regressor import MASS
from workbench.fitting.least_squares.unknowns import Unknowns, rms
from workbench.fitting.logs.log import Log
from workbench.fitting.logs.samples import Samples
from workbench.robot.model import Robot

_ROWS = 300
_CLEARLY = 2.5  # times smaller errors, which show that a log has a mistake
_WELL_EXPLAINED = 0.03  # of an effort's variation; to explain more of it proves nothing
_FEWEST = 10  # usable samples, to judge a joint by
_OVERRIDE = "If the log is right, add --set diagnose=false."


@dataclass(frozen=True)
class _Mending:
    """A guess at a mistake, and the matrices (driven, driven) that would undo it."""

    mistake: str
    motion: Array
    effort: Array

    def applied(self, samples: Samples) -> Samples:
        signals = ("q", "qd", "qdd", "direction")
        motion = {name: getattr(samples, name) @ self.motion for name in signals}
        usable = samples.usable @ np.abs(self.motion) > 0
        return replace(samples, effort=samples.effort @ self.effort, usable=usable, **motion)


def require_motion(samples: Samples, name: str) -> None:
    if samples.usable.any(axis=1).sum() < _FEWEST:
        raise WorkbenchError(
            f"{name} has no motion to fit: the joints stand still, or move by no more than their "
            "encoders' noise. `workbench excite` writes a motion to record."
        )


def warn_of_still_joints(robot: Robot, samples: Samples, logs: Sequence[Log]) -> None:
    told = {name for log in logs for name in log.unmeasured}
    pairs = zip(robot.driven, samples.usable.T, strict=True)
    if still := [joint.name for joint, rows in pairs if not rows.any() and joint.name not in told]:
        warn(f"The logs have no motion of {', '.join(still)}, whose drive stays as it is.")


def diagnose(unknowns: Unknowns, samples: Samples, name: str) -> None:
    """Raise if the log `name` has joints swapped or reversed, or efforts on the wrong scale."""
    _check_ranges(unknowns.robot, samples, name)
    samples = samples[samples.usable.sum(axis=1) > 0]
    samples = samples[:: math.ceil(len(samples) / _ROWS)]
    causes = _causes(unknowns, samples)
    errors = _unexplained(causes, samples)
    best, mistake = math.log(_CLEARLY), None
    for mending in _mendings(unknowns) if errors.max() > 2 * _WELL_EXPLAINED else ():
        mended = mending.applied(samples)
        same_motion = np.array_equal(mending.motion, np.eye(len(errors)))
        after = _unexplained(causes if same_motion else _causes(unknowns, mended), mended)
        touched = (mending.motion.diagonal() < 1) | (mending.effort.diagonal() < 1)
        gain = np.log(errors / after).sum()
        if gain > best and np.median(after[touched]) < 0.5:
            best, mistake = gain, mending.mistake
    if mistake:
        raise WorkbenchError(f"In {name}, {mistake} {_OVERRIDE}")
    _check_scale(unknowns, causes, samples, name)


def _check_ranges(robot: Robot, samples: Samples, name: str) -> None:
    for joint, q in zip(robot.driven, samples.q.T, strict=True):
        beyond = np.maximum(q - joint.upper, joint.lower - q)
        if beyond.max() > joint.upper - joint.lower:
            raise WorkbenchError(
                f"In {name}, {joint.name} goes to {q[beyond.argmax()]:.3g} {joint.unit}, far "
                f"outside its range of {joint.lower:.3g} to {joint.upper:.3g}. If the positions "
                f"have another unit, put it in the columns' names, as in q1 (deg). {_OVERRIDE}"
            )


def _mendings(unknowns: Unknowns) -> Iterator[_Mending]:
    names = [joint.name for joint in unknowns.robot.driven]
    same = np.eye(len(names))
    mistake = "the efforts have the wrong sign: they oppose the motion. Add --set effort_scale=-1."
    yield _Mending(mistake, same, -same)
    for i, name in enumerate(names):
        flip = same - 2 * np.diag(same[i])
        cure = f"Add --set effort_scale={name}:-1, unless it is the position that is reversed."
        yield _Mending(f"the effort of {name} has the wrong sign. {cure}", same, flip)
        cure = "Reverse its columns in the log, or its <axis> in the model."
        yield _Mending(f"the position of {name} has the wrong sign. {cure}", flip, same)
        yield _Mending(f"{name} counts the other way from the model's. {cure}", flip, flip)
    for i, j in itertools.combinations(range(len(names)), 2):
        swap = same.copy()
        swap[[i, j]] = same[[j, i]]
        swapped = f"{names[i]} and {names[j]} are swapped. Correct the names of the columns."
        yield _Mending(f"the efforts of {swapped}", same, swap)
        yield _Mending(f"the positions of {swapped}", swap, same)
        yield _Mending(f"the joints {swapped}", swap, swap)


def _causes(unknowns: Unknowns, samples: Samples) -> Array:
    """Efforts that can only add, (samples, driven, 5): links, rotor, two frictions and payload."""
    columns = unknowns.of_links(unknowns.regressor(samples))
    links = np.tensordot(columns, unknowns.of_links(unknowns.nominal), 2)
    is_tool = np.array([link.name == unknowns.robot.tool for link in unknowns.links])
    payload = columns[..., MASS] @ is_tool
    terms = [links + unknowns.springs(samples), samples.qdd, samples.qd, samples.direction, payload]
    return np.stack(terms, axis=2)


def _unexplained(causes: Array, samples: Samples) -> Array:
    """For each joint, the share of its effort's variation that no amounts of the causes give."""
    shares = np.ones(causes.shape[1])
    for i, rows in enumerate(samples.usable.T):
        if rows.sum() >= _FEWEST and np.ptp(effort := samples.effort[rows, i]) > 0:
            effort, matrix = effort - effort.mean(), causes[rows, i] - causes[rows, i].mean(axis=0)
            shares[i] = _mix(matrix, effort)[1] / rms(effort)
    return shares.clip(_WELL_EXPLAINED)


def _mix(causes: Array, effort: Array) -> tuple[Array, float]:
    """The amounts of the causes, none negative, that come nearest; and the RMS of what is left."""
    sizes = rms(causes).clip(1e-9 * rms(causes).max() + 1e-30)
    amounts, error = nnls(causes / sizes, effort, maxiter=1000)
    return amounts / sizes, error / math.sqrt(len(effort))


def _check_scale(unknowns: Unknowns, causes: Array, samples: Samples, name: str) -> None:
    """Friction may be anything, so the scale shows only in the limits, the weight and inertia."""
    cure = "Currents or other units need --set effort_scale=FACTOR, or JOINT:FACTOR,JOINT:FACTOR."
    loads, peaks = rms(causes[:, :, 0]), np.abs(samples.effort).max(axis=0)
    for i in np.argsort(-loads):
        joint, rows = unknowns.robot.driven[i], samples.usable[:, i]
        subject = f"In {name}, the effort of {joint.name}"
        if peaks[i] > 3 * joint.effort:
            raise WorkbenchError(
                f"{subject} has the wrong scale: it reaches {peaks[i]:.3g} {joint.effort_unit}, "
                f"and the joint's limit is {joint.effort:g}. {cure} {_OVERRIDE}"
            )
        if rows.sum() < _FEWEST or not peaks[i]:
            continue
        if loads[i] <= 0.1 * loads.max():  # a light joint's model may be far off
            modelled = causes[rows, i, :4] @ [1, joint.rotor_inertia, joint.damping, joint.friction]
            if (ratio := rms(samples.effort[rows, i]) / rms(modelled).clip(1e-30)) < 1 / 20:
                warn(f"{subject} may have the wrong scale: it is {ratio:.2g} times the model's.")
            continue
        amounts, error = _mix(causes[rows, i, :4], samples.effort[rows, i])
        inertial = causes[rows, i, :2]
        expected, found = inertial @ [1, joint.rotor_inertia], inertial @ amounts[:2]
        has_the_shape = error < rms(samples.effort[rows, i]) / 2  # not so in a free swing
        if not has_the_shape or max(rms(expected), rms(found)) < 2 * error:
            continue
        ratio = found @ expected / (expected @ expected)
        # A payload can explain much on an outer joint, and a rotor on one that bears no weight.
        like_a_rotor = _mix(inertial[:, 1:], inertial[:, 0])[1] < 0.7 * rms(inertial[:, 0])
        least, most = (1 / 4, 4) if loads[i] == loads.max() else (1 / 10, 30)
        most = 30 if like_a_rotor else most
        finding = f"it is {ratio:.2g} times what the model's masses need"
        if not least < ratio < most:
            raise WorkbenchError(f"{subject} has the wrong scale: {finding}. {cure} {_OVERRIDE}")
        if not 2.2 * least < ratio < 0.45 * most:
            warn(f"{subject} may have the wrong scale: {finding}. The fit takes it as right.")
