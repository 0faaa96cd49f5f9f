"""One joint's error, effort and Bode plot: the tuned result, and over it the adjusted one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Joint
from workbench.view.browser.analysis import Analysis, Stability
from workbench.view.browser.colors import ADJUSTED, TUNED, css
from workbench.view.render.clip import Clip

_HEIGHT = 424  # pixels, which the plots share
_SPANS = 500  # of the time axis, in each of which a curve keeps its lowest and highest points
_PHASE_RANGE = -360, 90  # degrees. A delay takes a phase ever lower.
_GAIN_RANGE = -60, 80  # dB
_FONT = "11px Inter, sans-serif"


class Plots:
    def __init__(self, gui: Any, tuned: Analysis, tuned_name: str) -> None:
        self._gui, self._tuned, self._tuned_name = gui, tuned, tuned_name
        self._height = _HEIGHT // (4 if tuned.stability else 2)
        self._error = self._add_time_plot()
        self._effort = self._add_time_plot()
        if tuned.stability:
            self._gain = self._add_bode_plot("Loop gain (dB) against frequency (Hz)", _GAIN_RANGE)
            self._phase = self._add_bode_plot("Loop phase (°)", _PHASE_RANGE)

    def show(self, index: int, joint: Joint, adjusted: Analysis | None, duration: float) -> None:
        """Of the driven joint at `index`, over `duration` seconds."""
        clips = [self._tuned.clip, adjusted.clip if adjusted else None]
        edges = np.linspace(0, duration, _SPANS + 1)
        times = np.linspace(0, duration, 2 * _SPANS)
        errors = [1000 * _envelope(clip, "error", index, edges) for clip in clips]
        efforts = [_envelope(clip, "u", index, edges) for clip in clips]
        self._error.title = f"Error (m{joint.unit}) against time (s)"
        _fill(self._error, times, *errors)
        self._effort.title = f"Effort ({joint.effort_unit})"
        _fill(self._effort, times, *efforts)

        if self._tuned.stability:
            self._show_bode(
                index, [self._tuned.stability, adjusted.stability if adjusted else None]
            )

    def _show_bode(self, index: int, loops: list[Stability | None]) -> None:
        """A payload moves a gear's resonance, and with it the frequencies that are looked at."""
        hertz = np.unique(np.concatenate([loop.hertz for loop in loops if loop]))
        blank = np.full_like(hertz, np.nan)
        gains = [
            np.interp(hertz, each.hertz, each.gain[index]) if each else blank for each in loops
        ]
        phases = [
            np.interp(hertz, each.hertz, each.phase[index]) if each else blank for each in loops
        ]
        _fill(self._gain, hertz, *gains, np.zeros_like(hertz))
        _fill(self._phase, hertz, *phases, np.full_like(hertz, -180))

    def _add_time_plot(self) -> Any:
        """page.css draws the scrubber's line over a plot whose x series is of the class `timed`."""
        return self._add_plot({"label": "s", "class": "timed"}, {"x": {"time": False}})

    def _add_bode_plot(self, title: str, y_range: tuple[float, float]) -> Any:
        logarithmic = 3  # in uPlot's numbering of scales
        scales = {"x": {"time": False, "distr": logarithmic}, "y": {"range": y_range}}
        critical = {"label": "", "stroke": "#30363d", "dash": (4, 4), "class": "guide"}
        return self._add_plot({"label": "Hz"}, scales, title, [critical])

    def _add_plot(
        self, x: dict[str, str], scales: dict[str, Any], title: str = "", guides: Sequence[Any] = ()
    ) -> Any:
        series = (
            x,
            {"label": self._tuned_name, "stroke": css(TUNED), "width": 1.5},
            {"label": "adjusted", "stroke": css(ADJUSTED), "width": 1.5},
            *guides,
        )
        axis = {"font": _FONT, "ticks": {"show": False}, "grid": {"width": 1}}
        return self._gui.add_uplot(
            data=tuple(np.array([1.0, 2.0]) for _ in series),
            series=series,
            title=title,
            scales=scales,
            axes=(axis | {"size": 22}, axis | {"size": 48, "space": 15}),
            cursor={"drag": {"x": False}, "y": False},
            height=self._height,
            padding=(6, 20, 0, 0),
        )


def _fill(plot: Any, x: Array, *curves: Array) -> None:
    """A curve that is all NaN is hidden, or uPlot would find no scale for the others."""
    styles = zip(plot.series[1:], curves, strict=True)
    shown = (style | {"show": not np.isnan(curve).all()} for style, curve in styles)
    plot.series = (plot.series[0], *shown)
    plot.data = (x, *curves)


def _envelope(clip: Clip | None, signal: str, index: int, edges: Array) -> Array:
    """Two values of a joint's signal for each span between `edges`; NaN where it has none."""
    if clip is None:
        return np.full(2 * (len(edges) - 1), np.nan)
    trace = clip.episode.trace
    return envelope(trace.t[: clip.steps], getattr(trace, signal)[: clip.steps, index], edges)


def envelope(t: Array, values: Array, edges: Array) -> Array:
    """The two extremes of each span, in the order of its trend. Thinning would hide a chatter."""
    at_edges = np.interp(edges, t, values)
    rises = at_edges[1:] >= at_edges[:-1]
    low = np.minimum(at_edges[:-1], at_edges[1:])
    high = np.maximum(at_edges[:-1], at_edges[1:])
    span = np.clip(np.searchsorted(edges, t, side="right") - 1, 0, len(low) - 1)
    np.minimum.at(low, span, values)
    np.maximum.at(high, span, values)
    pairs = np.where(rises, [low, high], [high, low]).T
    pairs[edges[:-1] > t[-1]] = np.nan
    return pairs.ravel()
