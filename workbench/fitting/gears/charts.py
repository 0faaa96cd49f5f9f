"""Each joint's measured frequency response beside the fitted model's, with its coherence."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.charts import Line, Panel
from workbench.fitting.gears.response import COHERENT, Side
from workbench.fitting.gears.survey import Gear, Survey
from workbench.fitting.gears.two_mass import Comparison, TwoMass, as_two_mass, link_inertias
from workbench.robot.model import Joint, Robot

RESPONSE_NOTE = (
    "The acceleration for a unit of effort, at each frequency. A rigid joint's is flat, but for "
    "friction, gravity and the other joints' motion, which the model's curve also has. The phase "
    "of that curve allows for the log's timing. The coherence is 1 where effort and motion both "
    "follow the excitation; nothing is made of the bands below the dashed line."
)


def response_panels(survey: Survey, robot: Robot, gears: Mapping[int, Gear]) -> list[Panel]:
    """Three for each side of each joint that has a response."""
    panels = []
    for i, response in survey.responses.items():
        inertias = link_inertias(robot, response.pose).diagonal()
        models = {
            k: as_two_mass(joint, inertias[k], "link" if joint.encoder == "link" else "motor")
            for k, joint in enumerate(robot.driven)
        }
        comparison = survey.comparison(robot, response, gears[i].twist if i in gears else None)
        hiding = {
            k: model
            for k, model in models.items()
            if model.side == "motor"
            and robot.driven[k].has_gear
            and not response.recording.has_both_sides(k)
        }
        comparison.allow_for_gears(hiding)
        lead, _ = comparison.best_lead(comparison.misfits(models[i]))
        panels += _of_joint(comparison, replace(models[i], lead=lead), robot.driven[i])
    return panels


def _of_joint(comparison: Comparison, model: TwoMass, joint: Joint) -> list[Panel]:
    response, sides, panels = comparison.response, comparison.sides(model), []
    hertz, gain = response.hertz, f"gain (dB of {joint.unit}/s² per {joint.effort_unit})"
    for k, ratio in enumerate(comparison.ratios(model)):
        name = f"{joint.name}, {sides[k]}" if len(sides) == 2 else joint.name
        curves, trusted = (
            np.stack([response.measured[k], response.measured[k] / ratio]),
            response.trusted[k],
        )
        panels.append(_compared(f"{name}: gain", gain, hertz, _decibels(curves), trusted))
        phases = _degrees(curves, sides[k])
        panels.append(_compared(f"{name}: phase", "phase (°)", hertz, phases, trusted))
        lines = [
            Line("", hertz, response.coherences[k]),
            Line("", hertz[[0, -1]], np.full(2, COHERENT), guide=True),
        ]
        panels.append(Panel(f"{name}: coherence", "frequency (Hz)", "coherence", lines, log_x=True))
    return panels


def _compared(title: str, label: str, hertz: Array, curves: Array, trusted: Array) -> Panel:
    """`curves` (2, bands) are the measured one and the model's."""
    between = np.logical_or.accumulate(trusted) & np.logical_or.accumulate(trusted[::-1])[::-1]
    lines = [
        Line("measured", hertz[trusted], curves[0, trusted], dots=True),
        Line("model", hertz[between], curves[1, between]),
    ]
    return Panel(title, "frequency (Hz)", label, lines, log_x=True)


def _decibels(response: Array) -> Array:
    return 20 * np.log10(np.abs(response).clip(1e-30))


def _degrees(response: Array, side: Side) -> Array:
    """At a resonance a motor's phase rises to 180°, and a link's falls to -180°: neither wraps."""
    middle = 45 if side == "motor" else -90
    return middle + np.degrees(np.angle(response * np.exp(-1j * np.radians(middle))))
