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
    response, panels = comparison.response, []
    lowest, highest = response.span
    hertz, sides = response.hertz, comparison.sides(model)
    inside = (lowest <= hertz) & (hertz <= highest)

    def panel(title: str, label: str, measured: Array, modelled: Array, rows: Array) -> Panel:
        lines = [
            Line("measured", hertz[rows], measured[rows], dots=True),
            Line("model", hertz[inside], modelled[inside]),
        ]
        return Panel(title, "frequency (Hz)", label, lines, log_x=True)

    for k, ratio in enumerate(comparison.ratios(model)):
        measured, rows = response.measured[k], response.trusted[k]
        modelled = measured / ratio
        name = _name(joint, sides[k] if len(sides) == 2 else None)
        label = f"gain (dB of {joint.unit}/s² per {joint.effort_unit})"
        panels.append(panel(f"{name}: gain", label, _decibels(measured), _decibels(modelled), rows))
        panels.append(
            panel(f"{name}: phase", "phase (°)", _degrees(measured), _degrees(modelled), rows)
        )
        lines = [
            Line("", hertz, response.coherences[k]),
            Line("", hertz[[0, -1]], np.full(2, COHERENT), guide=True),
        ]
        panels.append(Panel(f"{name}: coherence", "frequency (Hz)", "coherence", lines, log_x=True))
    return panels


def _name(joint: Joint, side: Side | None) -> str:
    return f"{joint.name}, {side}" if side else joint.name


def _decibels(response: Array) -> Array:
    return 20 * np.log10(np.abs(response).clip(1e-30))


def _degrees(response: Array) -> Array:
    return np.degrees(np.angle(response))
