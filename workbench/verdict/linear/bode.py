"""Each joint's open loop as a Bode plot, with the spread of the plants."""

import math
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.charts import Band, Chart, Line, Panel
from workbench.parameters import Params
from workbench.tasks.task import Task
from workbench.verdict.linear.linear_loop import LinearLoop, loops_at
from workbench.verdict.linear.margins import has_margins
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.plants import Plants

_POINTS = 160
_FLOOR = -360  # of a phase, which a delay takes ever lower


def bode_charts(task: Task, plants: Plants, params: Params) -> list[Chart]:
    """One chart, or none if the loop cannot be linearised."""
    task = task.for_search
    if not has_margins(task, params):
        return []
    corners = plants.corners
    poses, shown = poses_for(task, corners).bounding, (plants.centre, *corners.all)
    loops = (loop for plant in shown for loop in loops_at(task, plant, poses, _POINTS))
    omega = LinearLoop(task, corners.light, poses[:1], _POINTS).frequencies[:-1]  # the slowest rate
    gains, phases = [], []
    for loop in loops:
        models = loop.models(params)
        for model in sorted(models, key=lambda each: each.arm is not models[-1].arm):  # gaps closed
            gain, phase = gain_and_phase(model.sensitivity(), loop)
            gains += list(_resampled(gain, loop.frequencies, omega))
            phases += list(_resampled(phase, loop.frequencies, omega))

    hertz, panels = omega / (2 * math.pi), []
    for i, joint in enumerate(task.robot.driven):
        gain, phase = np.array(gains)[:, i], np.array(phases)[:, i]
        panels += _panels(joint.name, hertz, gain, phase, has_legend=i == 0)
    title = "The gain and phase of each joint's open loop, with the other loops closed"
    return [Chart("bode", title, panels, columns=2)]


def gain_and_phase(sensitivity: Array, loop: LinearLoop) -> tuple[Array, Array]:
    """In dB and degrees. The phase is within -270° to 90° where a loop usually crosses over."""
    response = 1 / sensitivity - 1
    phase = np.degrees(np.unwrap(np.angle(response)))
    anchor = phase[..., [np.searchsorted(loop.frequencies, 2 * loop.setup.natural_frequency.min())]]
    gain = 20 * np.log10(np.maximum(np.abs(response), 1e-6))
    return gain, phase - 360 * np.round((anchor + 90) / 360)


def _resampled(curves: Array, omega: Array, wanted: Array) -> Array:
    """Plants differ in their frequencies if their controllers' rates do."""
    place = np.interp(np.log(wanted), np.log(omega), np.arange(len(omega)))
    below = np.minimum(place.astype(int), len(omega) - 2)
    return curves[..., below] + (place - below) * np.diff(curves)[..., below]


def _panels(joint: str, hertz: Array, gain: Array, phase: Array, has_legend: bool) -> list[Panel]:
    """`gain` and `phase` are (curves, frequencies), and their first is the mid-range plant's."""
    crossover = _crossover(hertz, gain[0])

    def panel(label: str, curves: Array, critical: float, names: tuple[str, ...]) -> Panel:
        line_name, crossover_name, band_name = names
        shown = np.maximum(curves, _FLOOR)
        lines = [
            Line(line_name, hertz, np.where(curves[0] < _FLOOR, np.nan, curves[0])),
            Line("", hertz[[0, -1]], np.full(2, critical), guide=True),
        ]
        if crossover:
            span = np.array([shown.min(), shown.max()])
            lines.append(Line(crossover_name, np.full(2, crossover), span))
        band = Band(band_name, hertz, shown.min(axis=0), shown.max(axis=0))
        return Panel(joint, "frequency (Hz)", label, lines, band=band, log_x=True)

    unnamed = "", "", ""
    names = ("mid-range plant", "its crossover", "corners and poses") if has_legend else unnamed
    phase_step = 45 if np.ptp(np.maximum(phase, _FLOOR)) < 400 else 90
    return [
        panel("loop gain (dB)", gain, 0, names),
        replace(panel("loop phase (°)", phase, -180, unnamed), y_step=phase_step),
    ]


def _crossover(hertz: Array, gain: Array) -> float | None:
    """The highest frequency at which the gain falls through 0 dB, if it ever does."""
    falls = np.flatnonzero((gain[:-1] >= 0) & (gain[1:] < 0))
    if not len(falls):
        return None
    about = [falls[-1] + 1, falls[-1]]
    return float(np.exp(np.interp(0, gain[about], np.log(hertz[about]))))
