"""A path of lines and arcs in the plane."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_positive
from workbench.motion.nearest import BoxTree

_OUTLINE_POINTS = 2_000_000  # the most that arcs add to an outline


class Segment(NamedTuple):
    """Points and directions are complex numbers, x + iy."""

    start: complex
    direction: complex  # the unit tangent at the start
    curvature: float  # 1/m: 0 for a line, and above 0 for an arc that turns left
    length: float
    feed: float  # m/s, the most that it asks for
    stop: bool = False  # whether the tool is at rest at its start, as over a drilled hole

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
    stop: Array | bool = False

    @classmethod
    def of(cls, segments: Iterable[Segment]) -> "Path":
        return cls(*map(np.array, zip(*segments, strict=True)))

    def points(self, segment: Array, along: Array) -> Array:
        """The points at the distances `along` from the starts of these segments."""
        half_turn = self.curvature[segment] * along / 2
        chord = np.broadcast_to(along, np.shape(half_turn)).astype(complex)
        bent = half_turn != 0
        half_turn = half_turn[bent]
        turn = np.exp(1j * half_turn)
        chord[bent] = chord.real[bent] * (turn.imag / half_turn) * turn
        return self.start[segment] + self.direction[segment] * chord

    def outline(self) -> Array:
        """Points along the path: the ends of each line, and one every 2° of an arc.

        The arcs of a path that turns more than 11,000 times round get fewer.
        """
        degrees = np.degrees(np.abs(self.curvature) * self.length).astype(int)
        counts = 2 + degrees // max(2, math.ceil(degrees.sum() / _OUTLINE_POINTS))
        segment = np.repeat(np.arange(len(counts)), counts)
        index = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        return self.points(segment, self.length[segment] * index / (counts[segment] - 1))

    def nearest(self, points: Array, guesses: Array) -> Array:
        """The point of the whole path nearest to each of `points`. `guesses` are on the path."""
        return self._tree.nearest(points, guesses)

    def times(self, feed: float) -> Array:
        """The seconds to each segment's start, and to the end, at its feeds capped by `feed`."""
        return np.append(0, np.cumsum(self.length / np.minimum(self.feed, feed)))

    def between(self, first: float, last: float | None, feed: float) -> "Path":
        """The stretch between two of its `times`, in seconds; with `last` None, up to its end."""
        require_positive(feed=feed)
        times, speed = self.times(feed), np.minimum(self.feed, feed)
        last = times[-1] if last is None else last
        if first <= 0 and last >= times[-1]:
            return self
        skipped = np.maximum(first - times[:-1], 0) * speed
        length = self.length - skipped - np.maximum(times[1:] - last, 0) * speed
        kept = np.flatnonzero(length > 1e-12)
        if not len(kept):
            raise WorkbenchError(
                f"Nothing of the path lies between {first:g} and {last:g} s. "
                f"At its feeds it runs from 0 to {times[-1]:.6g} s: start and end within that."
            )
        return Path(
            self.points(kept, skipped[kept]),
            self.direction[kept] * np.exp(1j * self.curvature[kept] * skipped[kept]),
            self.curvature[kept],
            length[kept],
            self.feed[kept],
            np.broadcast_to(self.stop, length.shape)[kept],
        )

    def transformed(self, turn: float = 0.0, scale: float = 1.0) -> "Path":
        """Turned about the origin by `turn` radians to the left, and scaled. The feeds stay."""
        require_positive(scale=scale)
        if turn == 0 and scale == 1:
            return self
        rotation = np.exp(1j * turn)
        return replace(
            self,
            start=self.start * rotation * scale,
            direction=self.direction * rotation,
            curvature=self.curvature / scale,
            length=self.length * scale,
        )

    @cached_property
    def end_direction(self) -> Array:
        """The unit tangent at the end of each segment."""
        return self.direction * np.exp(1j * self.curvature * self.length)

    @cached_property
    def _tree(self) -> BoxTree:
        middles = self.points(np.arange(len(self.length)), self.length / 2)
        return BoxTree(self.start, self.direction, self.curvature, self.length, middles)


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
