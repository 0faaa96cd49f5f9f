"""A trajectory to follow, from a file of waypoints or from a recording."""

from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_non_negative, warn
from workbench.motion.joint_data.reader import Reader
from workbench.motion.smoothing import Recording
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.robot.model import Joint, Robot

_ROUNDING = 1e-6  # rad or m past a stop that is not worth a word
_PAST_A_STOP = {"rad": 0.02, "m": 0.002}  # as far as rounding or a calibration explains
_USUAL_UNITS = {"rad": ("deg", np.pi / 180), "m": ("mm", 1e-3)}  # besides those of SI
_RUN_ON = 2.0  # s of a recording past the episode's end that still shape the curve


def read_trajectory(
    path: str | Path,
    robot: Robot,
    timestep: float = 0.001,
    duration: float | None = None,
    *,
    columns: str | None = None,
    smoothing: float | None = None,
) -> Trajectory:
    """The motion in a file of joint data: a cubic curve through waypoints, or near a recording.

    A joint with no column stays at rest. A `duration` cuts the trajectory short, or holds its end.
    `columns` maps what the names do not tell, as in "t:1 (ms),q:2..7 (deg)". `smoothing` is the
    period in s below which wiggles are taken out: 0 for none, and by default what the noise needs.
    """
    if smoothing is not None:
        require_non_negative(smoothing=smoothing)
    reader = Reader.open(path, robot, columns)
    reader.mapping.keep_motion()
    data = reader.read()
    assert data.q is not None
    knots, q, given = data.t, data.q, data.has("q")
    if not given.all():
        missing = [joint.name for joint, has in zip(robot.driven, given, strict=True) if not has]
        warn(
            f"{path} has no column for {', '.join(missing)}; its columns are "
            f"{reader.mapping.listing()}. A joint with no column stays at rest."
        )
        q[:, ~given] = np.array([joint.rest for joint in robot.driven])[~given]
    _keep_in_range(reader, robot.driven, q)

    t = sample_times(knots[-1] + timestep if duration is None else duration, timestep)
    if smoothing == 0 or (smoothing is None and _is_own_output(reader, knots)):
        return _through(knots, q, t, robot)
    needed = np.searchsorted(knots, t[-1] + _RUN_ON) + 1
    recording = Recording(knots[:needed], q[:needed])
    if smoothing is None and not recording.is_rough:
        return _through(knots, q, t, robot)
    return _near(recording, smoothing, t, robot, path)


def _is_own_output(reader: Reader, t: Array) -> bool:
    """Whether this is the reference that `run --csv` wrote, which is exact however it looks."""
    names = reader.mapping.names
    columns = [f"{signal}.{j.name}" for j in reader.mapping.joints for signal in ("ref", "u")]
    return set(columns).issubset(names) and np.array_equal(t, np.arange(len(t)) * t[1])


def _keep_in_range(reader: Reader, joints: tuple[Joint, ...], q: Array) -> None:
    """Clips what lies just past a stop, and refuses more."""
    clipped = []
    for joint, column in zip(joints, q.T, strict=True):
        excess = np.maximum(joint.lower - column, column - joint.upper)
        leeway = reader.table.leeway if joint.unit == "rad" else 0
        too_far = excess > max(_PAST_A_STOP[joint.unit], leeway)
        if too_far.any():
            row = int(too_far.argmax())
            raise WorkbenchError(
                f"{reader.place(row)}: {joint.name} is at {column[row]:g} {joint.unit}, outside "
                f"its range of {joint.lower:g} to {joint.upper:g}.{_other_unit(reader, joint, q)}"
            )
        if excess.max() > _ROUNDING:
            clipped.append(f"{joint.name} by {excess.max():.2g} {joint.unit}")
    if clipped:
        lower, upper = np.transpose([(joint.lower, joint.upper) for joint in joints])
        np.clip(q, lower, upper, out=q)
        warn(f"{reader.table.path} passes a joint's range, and is clipped: {', '.join(clipped)}.")


def _other_unit(reader: Reader, joint: Joint, q: Array) -> str:
    """Advice for a column with no unit, and what would still be wrong if it were followed."""
    mapping = reader.mapping
    unit, factor = _USUAL_UNITS[joint.unit]
    sources = {other: mapping.sources.get(("q", other.name)) for other in mapping.joints}
    bare = [
        other
        for other, source in sources.items()
        if source and not (source.unit or source.scale) and other.unit == joint.unit
    ]
    if joint not in bare or "q" in reader.table.applied:
        return ""
    is_all = len(bare) == len(mapping.sources)
    setting = mapping.cure_unit(["q"] if is_all else [other.name for other in bare], unit)
    for other in bare:
        column = q[:, mapping.joints.index(other)]
        excess = np.maximum(other.lower - factor * column, factor * column - other.upper)
        if (too_far := excess > _PAST_A_STOP[other.unit]).any():
            row = int(too_far.argmax())
            return (
                f" The columns may be in {unit}, but then there is a second fault. "
                f"{reader.place(row)}: {other.name} is at {column[row]:g} {unit}, outside its "
                f"range of {other.lower / factor:.4g} to {other.upper / factor:.4g}. Correct that, "
                f"and name the unit, as {joint.name} ({unit}) or with {setting}"
            )
    return f" If the column has another unit, name it, as {joint.name} ({unit}) or with {setting}"


def _through(knots: Array, q: Array, t: Array, robot: Robot) -> Trajectory:
    """A spline, except for a joint that it would swing well past its rows, or out of its range."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    within = np.minimum(t, knots[-1])
    spline, cautious = CubicSpline(knots, q), PchipInterpolator(knots, q)
    lower, upper = _ranges(robot)
    smooth = spline(within)
    swings = np.abs(smooth - cautious(within)).max(axis=0) > 0.05 * np.ptp(q, axis=0)
    swings |= ((smooth < lower - _ROUNDING) | (smooth > upper + _ROUNDING)).any(axis=0)
    motion = np.array([np.where(swings, cautious(within, n), spline(within, n)) for n in range(3)])
    return _held_after(knots[-1], t, motion, robot)


def _near(
    recording: Recording, smoothing: float | None, t: Array, robot: Robot, path: str | Path
) -> Trajectory:
    """A smooth curve near the rows, with a note of how near."""
    curves, periods = recording.smoothed(smoothing)
    end = recording.t[-1]
    motion = np.empty((3, len(t), len(robot.driven)))
    moved = []
    for k, curve in enumerate(curves):
        motion[:, :, k] = [curve(np.minimum(t, end), order) for order in range(3)]
        moved.append(np.abs(curve(recording.t) - recording.q[:, k]))
    worst = int(np.argmax([each.max() for each in moved]))
    joint, rms = robot.driven[worst], np.sqrt(np.mean(moved[worst] ** 2))
    stamps = f" Its stamps are evened out, by up to {1000 * recording.jitter:.2g} ms."
    warn(
        f"{path} is smoothed as a recording. That moves {joint.name} the most: by up to "
        f"{moved[worst].max():.2g} {joint.unit}, and {rms:.2g} {joint.unit} RMS, with "
        f"smoothing={periods[worst]:.2g} s.{stamps if recording.jitter else ''} "
        "--set smoothing=0 follows every row."
    )
    return _held_after(end, t, motion, robot)


def _held_after(end: float, t: Array, motion: Array, robot: Robot) -> Trajectory:
    """From (3, steps, joints) of position, velocity and acceleration."""
    lower, upper = _ranges(robot)
    q, qd, qdd = motion
    moving = (t <= end + 1e-9)[:, None]
    return Trajectory(t, q.clip(lower, upper), moving * qd, moving * qdd)


def _ranges(robot: Robot) -> Array:
    return np.transpose([(joint.lower, joint.upper) for joint in robot.driven])
