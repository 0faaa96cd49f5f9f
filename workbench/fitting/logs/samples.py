"""From logs to the smooth samples that the equations of motion are written for.

Positions, efforts and the direction of friction all pass through one filter with no lag, so that
the equations hold between the filtered signals as they did between the true ones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.fitting.logs.log import Log, interpolate
from workbench.robot.model import Robot

Mask = NDArray[np.bool_]

_ABOVE_MOTION = 10  # the cut-off, in multiples of the motion's own frequency
_USUAL_CUTOFF = 5.0  # Hz, however slow the motion
_NOISE_SHARE = 0.05  # of the accelerations, which may be the encoders' noise
_HIGHEST_CUTOFF = 0.25  # of the sample rate
_SETTLING = 2.0  # periods of the cut-off, left out at either end of a recording
_SAMPLES_PER_PERIOD = 5  # of the cut-off
_CRAWL = 0.002  # of a joint's top speed, below which friction may be holding it
_LEAST_SPEED = 1e-4  # rad/s or m/s
# A bad row takes those within this many periods of the cut-off with it. The filter spreads it
# further, but in ripples that add up to nothing.
_SPREAD = 1 / 3
_MOSTLY = 0.7  # of those rows, in which a shaken joint must be moving
_HELD = 0.05  # of its top speed: slower, a link may only be swaying on a motor that is stuck
_FLICKER = 10  # different readings, which an encoder at rest may give
_LEAST_SAMPLES = 20


@dataclass(frozen=True, eq=False)
class Samples:
    """The first two are (samples,), and the rest (samples, driven)."""

    t: Array  # runs on from one log to the next
    period: Array  # between the rows of the log
    q: Array
    qd: Array
    qdd: Array
    direction: Array  # the sign of the velocity, filtered
    effort: Array
    effort_rate: Array
    usable: Mask  # where the joint is moving, and its effort is not clipped
    twist_qdd: Array | None = None  # the motor's acceleration less the link's, where a gear yields

    def __getitem__(self, rows: Mask | slice) -> "Samples":
        present = {name: values for name, values in vars(self).items() if values is not None}
        return Samples(**{name: values[rows] for name, values in present.items()})

    def __len__(self) -> int:
        return len(self.t)


def choose_cutoff(logs: Sequence[Log]) -> float:
    """In Hz: the highest that any of the longer recordings asks for."""
    stretches = [stretch for log in logs for stretch in log.stretches()]
    longest = max(stretch.t[-1] - stretch.t[0] for stretch in stretches)
    wanted = max(_cutoff_for(s) for s in stretches if s.t[-1] - s.t[0] >= longest / 4)
    return float(f"{min(wanted, _HIGHEST_CUTOFF / max(log.period for log in logs)):.2g}")


def samples_of(robot: Robot, logs: Sequence[Log], cutoff: float, delay: float = 0.0) -> Samples:
    """Commands, in a log that has no measured efforts, act `delay` seconds after their rows."""
    parts, elapsed = [], 0.0
    for log in logs:
        if cutoff >= 0.5 / log.period:
            raise WorkbenchError(
                f"A cut-off of {cutoff:g} Hz is too high for {log.name}, which has "
                f"{1 / log.period:.4g} rows a second. Keep it under half of that."
            )
        for stretch in log.stretches():
            if stretch.t[-1] - stretch.t[0] > (2 * _SETTLING + 1) / cutoff:
                parts.append(_filtered(robot, stretch, cutoff, delay, elapsed))
                elapsed += stretch.t[-1] - stretch.t[0]
    if sum(map(len, parts)) < _LEAST_SAMPLES:
        needed = (2 * _SETTLING + _LEAST_SAMPLES / _SAMPLES_PER_PERIOD) / cutoff
        raise WorkbenchError(
            f"{', '.join(log.name for log in logs)} is too short: at a cut-off of {cutoff:g} Hz a "
            f"fit needs {needed:.2g} s with no gap, and a good one needs ten times that."
        )
    names = [each.name for each in fields(Samples)]
    return Samples(**{k: np.concatenate([getattr(part, k) for part in parts]) for k in names})


def _cutoff_for(log: Log) -> float:
    """Ten times the frequency below which the joints have 90 % of their squared speed.

    With a coarse encoder it is less, since noise in the accelerations makes inertias look small.
    """
    rate = 1 / log.period
    frequency, power = signal.periodogram(np.diff(log.q, axis=0), rate, "hann", axis=0)
    gain = 4 * np.sin(np.pi * frequency / rate)[:, None] ** 2  # of a difference
    upper = frequency > rate / 8
    noise = gain * np.median(power[upper] / gain[upper], axis=0) / math.log(2)
    motion = np.where(power > 20 * noise, power, 0)
    if not motion[1:].any():
        return _USUAL_CUTOFF
    speed = np.cumsum(motion.sum(axis=1))
    own = float(frequency[np.searchsorted(speed, 0.9 * speed[-1])])
    acceleration = (gain * motion)[frequency <= _ABOVE_MOTION * own].sum(axis=0)
    is_quiet = np.cumsum(gain * noise, axis=0) <= _NOISE_SHARE**2 * acceleration
    if not acceleration.any():
        return _USUAL_CUTOFF
    quiet = float(np.median(frequency[is_quiet.sum(axis=0) - 1][acceleration > 0]))
    return max(min(max(_ABOVE_MOTION * own, _USUAL_CUTOFF), quiet), _ABOVE_MOTION / 2.5 * own)


def _filtered(robot: Robot, log: Log, cutoff: float, delay: float, start: float) -> Samples:
    dt = log.period
    sections = signal.butter(4, cutoff, fs=1 / dt, output="sos")
    edge = math.ceil(_SETTLING / cutoff / dt)

    def smooth(values: Array) -> Array:
        return signal.sosfiltfilt(sections, values, axis=0, padlen=edge)

    raw = log.drive
    if log.effort is None:
        limits = np.array([joint.effort for joint in robot.driven])
        raw = interpolate(log.t - delay, log.t, raw.clip(-limits, limits))
    q, effort = smooth(log.q), smooth(raw)
    qd = np.gradient(q, dt, axis=0)
    qdd = np.gradient(qd, dt, axis=0)
    qdd[1:-1] = np.diff(q, 2, axis=0) / dt**2  # exact up to a higher frequency

    reach = 2 * math.ceil(_SPREAD / cutoff / dt) + 1
    twist_qdd = np.zeros_like(q)
    if log.bandwidth and log.q_motor is not None:
        twist_qdd[1:-1] = np.diff(smooth(log.q_motor) - q, 2, axis=0) / dt**2
    if log.bandwidth:
        direction, moving = _shaken_travel(log, log.bandwidth, reach)
        moving &= np.abs(qd) > _HELD * np.abs(qd).max(axis=0)
    else:
        direction, moving = _travel(log.q, log.q - q, dt, cutoff)
        moving = ndimage.minimum_filter1d(moving, reach, axis=0)
    cut = ndimage.maximum_filter1d(clipped(raw), reach, axis=0)
    cut &= (cut & moving).sum(axis=0) < moving.sum(axis=0) / 2  # unless little would be left
    moving &= [joint.name not in log.unmeasured for joint in robot.driven]

    t, period = start + log.t - log.t[0], np.full(len(q), dt)
    effort_rate = np.gradient(effort, dt, axis=0)
    samples = Samples(
        t, period, q, qd, qdd, smooth(direction), effort, effort_rate, moving & ~cut, twist_qdd
    )
    return samples[edge : -edge : max(1, int(1 / (_SAMPLES_PER_PERIOD * cutoff * dt)))]


def _travel(q: Array, noise: Array, dt: float, cutoff: float) -> tuple[Array, Mask]:
    """The sign of each velocity, and where it is surely not 0.

    The filter is a Gaussian here, since a sharper one rings after a stop, which looks like motion.
    """
    width = max(1.0, 0.13 / cutoff / dt)  # in rows: it halves the power at the cut-off
    velocity = ndimage.gaussian_filter1d(q, width, axis=0, order=1, mode="nearest", truncate=6) / dt
    jitter = noise.std(axis=0) / (dt * math.sqrt(4 * math.sqrt(math.pi) * width**3))
    crawl = np.maximum(_CRAWL * np.abs(velocity).max(axis=0), 4 * jitter).clip(_LEAST_SPEED)
    travels = np.array([len(np.unique(column)) > _FLICKER for column in q.T])
    return np.sign(velocity), travels & (np.abs(velocity) > crawl)


def _shaken_travel(log: Log, bandwidth: float, reach: int) -> tuple[Array, Mask]:
    """As `_travel`, where friction follows a motor that turns back far faster than the cut-off."""
    motor = log.q if log.q_motor is None else log.q_motor
    sections = signal.butter(4, bandwidth, "high", fs=1 / log.period, output="sos")
    noise = signal.sosfiltfilt(sections, motor, axis=0)
    direction, moving = _travel(motor, noise, log.period, bandwidth)
    return direction, ndimage.uniform_filter1d(1.0 * moving, reach, axis=0) > _MOSTLY


def clipped(effort: Array) -> Mask:
    """Where an effort stays at its largest size: a drive or a sensor has reached its end."""
    top = np.abs(effort).max(axis=0)
    at_top = (np.abs(effort) >= (1 - 1e-9) * top) & (top > 0)
    return ndimage.binary_opening(at_top, np.ones((3, 1), bool))
