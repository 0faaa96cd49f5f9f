"""Planning the speed along a path: as fast as the feeds and each axis's acceleration allow."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.errors import require_positive
from workbench.motion.path import Path

_TURNING_SHARE = 0.9  # of the acceleration, the most that an arc takes; ramps get what is left
_KINK_TIME = 0.001  # s. At a sharp corner an axis's speed steps by what it can gain in this time.


@dataclass(frozen=True, eq=False)
class FeedPlan:
    """Three phases for each segment, each of constant acceleration: up, steady, and down."""

    path: Path
    begins: Array  # s, with the plan's end as the last
    along: Array  # m from its segment's start, where each phase begins
    speed: Array
    acceleration: Array

    @property
    def duration(self) -> float:
        return float(self.begins[-1])

    def at(self, t: Array) -> tuple[Array, Array]:
        """The points, as x + iy, and the speeds at any times. It rests before and afterwards."""
        t = t.clip(0, self.duration)
        phase = self.begins[:-1].searchsorted(t, side="right") - 1
        age = t - self.begins[phase]
        speed = self.speed[phase] + self.acceleration[phase] * age
        along = self.along[phase] + (self.speed[phase] + speed) / 2 * age
        return self.path.points(phase // 3, along), speed


def plan_feed(
    path: Path, *, feed: float, corner_speed: float, accel_x: float, accel_y: float
) -> FeedPlan:
    """From rest to rest, at `feed` on lines and at `corner_speed` on arcs, in m/s and m/s²."""
    require_positive(feed=feed, corner_speed=corner_speed, accel_x=accel_x, accel_y=accel_y)

    def allowed(change: Array) -> Array:
        """The largest multiple of these vectors that both axes can take as an acceleration."""
        return 1 / np.maximum(abs(change.real) / accel_x, abs(change.imag) / accel_y).clip(1e-12)

    bend, least = np.abs(path.curvature), min(accel_x, accel_y)
    on_arcs = np.minimum(corner_speed, np.sqrt(_TURNING_SHARE * least / bend.clip(1e-12)))
    top = np.minimum(np.minimum(path.feed, feed), np.where(bend > 0, on_arcs, np.inf))
    ramp = np.where(bend > 0, np.sqrt(least**2 - (top**2 * bend) ** 2), allowed(path.direction))

    leaving = path.direction * np.exp(1j * path.curvature * path.length)
    kink = _KINK_TIME * allowed(path.direction[1:] - leaving[:-1])
    squares = np.concatenate([[0], np.min([top[:-1], top[1:], kink], axis=0) ** 2, [0]])
    # Over a segment the squared speed changes by at most 2·ramp·length: forwards, then backwards.
    gain = 2 * ramp * path.length
    total = np.concatenate([[0], np.cumsum(gain)])
    forwards = np.minimum.accumulate(squares - total) + total
    backwards = np.minimum.accumulate((squares + total)[::-1])[::-1] - total
    squares = np.min([squares, forwards, backwards], axis=0).clip(0)

    first, last = np.sqrt(squares[:-1]), np.sqrt(squares[1:])
    peak = np.minimum(top, np.sqrt((squares[:-1] + squares[1:] + gain) / 2))
    up, down = (peak**2 - first**2) / (2 * ramp), (peak**2 - last**2) / (2 * ramp)
    lasting = [(peak - first) / ramp, (path.length - up - down) / peak, (peak - last) / ramp]
    times, along, speed, acceleration = (
        np.column_stack(phases).ravel()
        for phases in (
            lasting,
            [0 * up, up, path.length - down],
            [first, peak, peak],
            [ramp, 0 * ramp, -ramp],
        )
    )
    return FeedPlan(path, np.append(0, np.cumsum(times.clip(0))), along, speed, acceleration)
