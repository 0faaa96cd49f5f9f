"""A path of lines and arcs in the plane."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_positive
from workbench.jit import kernel

_BATCH = 128  # consecutive points lie close together, and share the search for nearby segments


class Segment(NamedTuple):
    """Points and directions are complex numbers, x + iy."""

    start: complex
    direction: complex  # the unit tangent at the start
    curvature: float  # 1/m: 0 for a line, and above 0 for an arc that turns left
    length: float
    feed: float  # m/s, the most that it asks for

    @classmethod
    def line(cls, start: complex, end: complex, feed: float = math.inf) -> "Segment":
        return cls(start, (end - start) / abs(end - start), 0.0, abs(end - start), feed)

    @classmethod
    def arc(
        cls, start: complex, centre: complex, sweep: float, feed: float = math.inf
    ) -> "Segment":
        """`sweep` is in radians, above 0 for counter-clockwise."""
        radius, side = abs(start - centre), math.copysign(1, sweep)
        return cls(
            start, side * 1j * (start - centre) / radius, side / radius, radius * abs(sweep), feed
        )


@dataclass(frozen=True, eq=False)
class Path:
    """Segments that follow each other, with an array for each of their fields."""

    start: Array
    direction: Array
    curvature: Array
    length: Array
    feed: Array

    @classmethod
    def of(cls, segments: Iterable[Segment]) -> "Path":
        return cls(*map(np.array, zip(*segments, strict=True)))

    def points(self, segment: Array, along: Array) -> Array:
        """The points at the distances `along` from the starts of these segments."""
        half_turn = self.curvature[segment] * along / 2
        chord = along * np.sinc(half_turn / np.pi) * np.exp(1j * half_turn)
        return self.start[segment] + self.direction[segment] * chord

    def outline(self) -> Array:
        """Points along the path: the ends of each line, and one every 2° of an arc."""
        counts = 2 + np.degrees(np.abs(self.curvature) * self.length).astype(int) // 2
        segment = np.repeat(np.arange(len(counts)), counts)
        index = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        return self.points(segment, self.length[segment] * index / (counts[segment] - 1))

    def nearest(self, points: Array, guesses: Array) -> Array:
        """The point of the whole path nearest to each of `points`. `guesses` are on the path."""
        middles = self.points(np.arange(len(self.length)), self.length / 2)
        return _nearest(
            self.start, self.direction, self.curvature, self.length, middles, points, guesses
        )


def rounded_rectangle(width: float, height: float, radius: float) -> Path:
    """Counter-clockwise about the origin, from the middle of the lower side."""
    require_positive(width=width, height=height, corner_radius=radius)
    for side, segment, size in (("width", "lower", width), ("height", "right", height)):
        if radius > size / 2:
            raise WorkbenchError(
                f"The {segment} side cannot be drawn: two corners of radius {radius:g} m do not "
                f"fit in a {side} of {size:g} m. Make the radius {size / 2:g} m or less."
            )
    x, y = width / 2 - radius, height / 2 - radius
    segments, here = [], -0.5j * height
    for centre, outward in (
        (complex(x, -y), -1j),
        (complex(x, y), 1),
        (complex(-x, y), 1j),
        (complex(-x, -y), -1),
    ):
        if abs((corner := centre + radius * outward) - here) > 1e-12:
            segments.append(Segment.line(here, corner))
        segments.append(Segment.arc(corner, centre, math.pi / 2))
        here = centre + 1j * radius * outward
    return Path.of([*segments, Segment.line(here, -0.5j * height)] if x > 1e-12 else segments)


@kernel
def _nearest(
    start: Array,
    direction: Array,
    curvature: Array,
    length: Array,
    middles: Array,
    points: Array,
    guesses: Array,
) -> Array:
    nearest = guesses.copy()
    for first in range(0, len(points), _BATCH):
        batch, spread, gap = range(first, min(first + _BATCH, len(points))), 0.0, 0.0
        for k in batch:
            spread = max(spread, _squared(points[k] - points[first]))
            gap = max(gap, _squared(points[k] - guesses[k]))
        reach = math.sqrt(spread) + math.sqrt(gap)
        for i in range(len(start)):
            if _squared(middles[i] - points[first]) <= (reach + length[i] / 2) ** 2:
                for k in batch:
                    local = (points[k] - start[i]) * direction[i].conjugate()
                    foot = start[i] + direction[i] * _foot(local, curvature[i], length[i])
                    if _squared(points[k] - foot) < _squared(points[k] - nearest[k]):
                        nearest[k] = foot
    return nearest


@kernel
def _squared(z: complex) -> float:
    return z.real**2 + z.imag**2


@kernel
def _foot(point: complex, curvature: float, length: float) -> complex:
    """The nearest point of a segment that leaves the origin along x."""
    if curvature == 0:
        return complex(min(max(point.real, 0.0), length))
    bend = abs(curvature)
    turn = math.atan2(point.real * bend, 1 - point.imag * curvature) % (2 * math.pi)
    if turn > bend * length:  # off the arc: the end that is fewer degrees away
        turn = bend * length if turn < math.pi + bend * length / 2 else 0.0
    return complex(math.sin(turn) / bend, 2 * math.sin(turn / 2) ** 2 / curvature)
