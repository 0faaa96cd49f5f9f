"""A joint's frequency response, from its effort to its acceleration, as a log shows it.

The whole excitation goes through one Fourier transform, and its lines are summed in narrow bands.
A model's prediction is summed in the same way, so a sharp peak is blunted alike in both. In closed
loop the effort carries the encoder's noise, which would bias the ratio towards the inverse of the
controller. So each line is first multiplied by the reference's, as an instrumental variable
(Pintelon and Schoukens, System Identification: A Frequency Domain Approach, 2012).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import fft, ndimage, signal

from workbench.arrays import Array
from workbench.fitting.logs.log import Log

Side = Literal["motor", "link"]

COHERENT = 0.7

_BAND = 0.025  # of its frequency
_FEWEST_LINES = 6  # in a band
_FEWEST_BANDS = 20  # that are coherent, for a response to be worth the name
_HIGHEST = 0.25  # of the sample rate
_TAPER = 0.1  # of the rows, half at each end
_BLOCK = 0.25  # s, over which the joints' activity is compared
_LASTING = 11  # blocks, in most of which an excited joint is active
_ACTIVE = 0.2  # of the liveliest joint's travel in a block
_ABOVE_NOISE = 10.0  # times the encoder's noise power, if no reference tells them apart
_LONGEST_HOLE = 1.6  # a ratio of frequencies: coherence beyond such a hole is chance


@dataclass(frozen=True, eq=False)
class Response:
    """Spectra have a value for each line, and the rest one for each band."""

    recording: Log  # at even times
    rows: slice  # of it, in which the joint is excited
    joint: int
    edges: Array  # (bands + 1,): each band's first line
    by_reference: bool  # whether that is the instrument, or else the effort

    @cached_property
    def log(self) -> Log:
        return self.recording.rows(self.rows)

    @property
    def pose(self) -> Array:
        return self.log.q.mean(axis=0)

    @cached_property
    def s(self) -> Array:
        """The Laplace variable of each line."""
        return 2j * np.pi * np.arange(self.edges[0], self.edges[-1]) / self._duration

    @cached_property
    def hertz(self) -> Array:
        return (self.edges[:-1] + self.edges[1:] - 1) / 2 / self._duration

    @cached_property
    def effort(self) -> Array:
        return self.spectrum(self.log.drive[:, self.joint])

    @cached_property
    def positions(self) -> list[Array]:
        """The joint's one column; or the motor's and the link's, if the log has both."""
        q, motor = self.log.q[:, self.joint], self.log.q_motor
        if motor is None or not self.recording.has_both_sides(self.joint):
            return [q]
        return [motor[:, self.joint], q]

    @cached_property
    def accelerations(self) -> list[Array]:
        """The spectrum for each of the `positions`."""
        return [self.acceleration(q) for q in self.positions]

    @cached_property
    def measured(self) -> list[Array]:
        """For each of the `positions`: its acceleration for a unit of effort, a complex number."""
        return [self.in_bands(each) / self.in_bands(self.effort) for each in self.accelerations]

    @cached_property
    def coherences(self) -> list[Array]:
        """For each of the `positions`: with the instrument, its own or the effort's if lower."""
        of_effort = self._coherence(self.effort)
        return [np.minimum(self._coherence(each), of_effort) for each in self.accelerations]

    @cached_property
    def trusted(self) -> list[Array]:
        """For each of the `positions`, the bands that a model is held to."""
        masks = [coherence > COHERENT for coherence in self.coherences]
        if not self.by_reference:
            masks = [
                m & self._is_above_noise(q) for m, q in zip(masks, self.positions, strict=True)
            ]
        return [mask & self._main_run(np.any(masks, axis=0)) for mask in masks]

    @cached_property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest frequency that is trusted, in Hz."""
        hertz = self.hertz[np.any(self.trusted, axis=0)]
        return float(hertz[0]), float(hertz[-1])

    @cached_property
    def direction(self) -> Array:
        """The spectrum of the sign of the first position's velocity."""
        width = max(0.5, 0.07 / self.span[1] / self.log.period)  # in rows: it keeps the whole span
        velocity = ndimage.gaussian_filter1d(self.positions[0], width, order=1, mode="nearest")
        return self.spectrum(np.sign(velocity.round(12)))

    def spectrum(self, values: Array) -> Array:
        """Of (rows,) or (rows, any)."""
        return self._transform(values)[self.edges[0] : self.edges[-1]]

    def acceleration(self, q: Array) -> Array:
        """The spectrum of the second derivative. Differences come first, lest a drift leak."""
        gain = np.sinc(self.s.imag * self.log.period / (2 * np.pi)) ** 2
        return self.spectrum(second_difference(q, self.log.period)) / gain

    def in_bands(self, spectrum: Array) -> Array:
        """The cross-spectrum with the instrument."""
        return self._summed(spectrum * self._instrument.conj())

    @cached_property
    def _instrument(self) -> Array:
        if self.by_reference and self.log.reference is not None:
            return self.acceleration(self.log.reference[:, self.joint])
        return self.effort

    @property
    def _duration(self) -> float:
        return _padded(self.log) * self.log.period

    def _transform(self, values: Array) -> Array:
        taper = signal.windows.tukey(len(values), _TAPER)
        return fft.rfft(((values - values.mean(axis=0)).T * taper).T, _padded(self.log), axis=0)

    def _summed(self, lines: Array) -> Array:
        return np.add.reduceat(lines, self.edges[:-1] - self.edges[0])

    def _coherence(self, spectrum: Array) -> Array:
        powers = self._summed(np.abs(spectrum) ** 2) * self._summed(np.abs(self._instrument) ** 2)
        return np.abs(self.in_bands(spectrum)) ** 2 / powers.clip(1e-300)

    def _is_above_noise(self, q: Array) -> Array:
        """The encoder's noise is taken as white, and as all there is at the highest frequencies."""
        power = np.abs(self._transform(second_difference(q, 1.0)))[1:] ** 2
        power /= (2 * np.sin(np.pi * np.arange(1, len(power) + 1) / _padded(self.log))) ** 4
        noise = np.median(power[len(power) // 2 :])
        in_bands = self._summed(power[self.edges[0] - 1 : self.edges[-1] - 1]) / np.diff(self.edges)
        return in_bands > _ABOVE_NOISE * noise

    def _main_run(self, coherent: Array) -> Array:
        """The longest run of bands with no wide hole in it."""
        dense = np.flatnonzero(ndimage.binary_opening(coherent, np.ones(2, bool)))
        holes = np.flatnonzero(self.hertz[dense[1:]] > _LONGEST_HOLE * self.hertz[dense[:-1]])
        run = max(np.split(dense, holes + 1), key=len)
        return np.isin(np.arange(len(coherent)), run)


def measure(recordings: Sequence[Log], joint: int) -> Response | None:
    """From the recording that excites it best, if any shows enough."""
    found = (_of_recording(recording, joint) for recording in recordings)
    enough = [each for each in found if each and _coverage(each) >= _FEWEST_BANDS]
    if not enough:
        return None
    best = max(enough, key=_excitation)
    last = np.searchsorted(best.hertz, 1.5 * best.span[1])
    return replace(best, edges=best.edges[: last + 1])


def second_difference(q: Array, period: float) -> Array:
    inner = np.diff(q, 2, axis=0) / period**2
    return np.concatenate([inner[:1], inner, inner[-1:]])


def _of_recording(recording: Log, joint: int) -> Response | None:
    """By the reference, unless the excitation was clearly added to the effort."""
    rows = _excited_rows(recording, joint)
    log = recording.rows(rows)
    edges, top = [_FEWEST_LINES // 2], _HIGHEST * _padded(log)
    while (edge := edges[-1] + max(_FEWEST_LINES, round(_BAND * edges[-1]))) < top:
        edges.append(edge)
    if len(edges) <= _FEWEST_BANDS or not np.ptp(log.drive[:, joint]):
        return None
    direct = Response(recording, rows, joint, np.array(edges), by_reference=False)
    if not _follows_reference(log, joint):
        return direct
    indirect = replace(direct, by_reference=True)
    return indirect if 2 * _coverage(indirect) >= _coverage(direct) else direct


def _excited_rows(log: Log, joint: int) -> slice:
    """Without the start and the end in which it waits for other joints."""
    asked = log.reference if _follows_reference(log, joint) else None
    motion, size = log.q if asked is None else asked, max(2, round(_BLOCK / log.period))
    starts = np.arange(0, len(motion), size)
    travel = np.maximum.reduceat(motion, starts) - np.minimum.reduceat(motion, starts)
    leads = 1.0 * (travel[:, joint] > _ACTIVE * travel.max(axis=1))
    active = starts[ndimage.median_filter(leads, _LASTING, mode="mirror") > 0]
    return slice(active[0], active[-1] + size) if len(active) else slice(2)


def _follows_reference(log: Log, joint: int) -> bool:
    """A joint that has none in a log with others' has a copy of its position there."""
    if log.reference is None:
        return False
    asked = log.reference[:, joint]
    return bool(np.ptp(asked)) and not np.array_equal(asked, log.q[:, joint])


def _excitation(response: Response) -> float:
    """A joint that rattles by itself has as many bands as one that is swept, but fainter ones."""
    power = np.add.reduceat(np.abs(response.effort) ** 2, response.edges[:-1] - response.edges[0])
    density = power / np.diff(response.edges) / len(response.log.t)
    typical = np.median(density[np.any(response.trusted, axis=0)])
    return _coverage(response) * float(np.sqrt(typical))


def _coverage(response: Response) -> int:
    return int(np.any(response.trusted, axis=0).sum())


def _padded(log: Log) -> int:
    return fft.next_fast_len(len(log.t), real=True)
