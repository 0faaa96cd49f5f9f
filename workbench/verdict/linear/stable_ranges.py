"""How far gains are from trouble: the control rates and the rotors with which they stay stable."""

import bisect
import dataclasses
from collections.abc import Callable, Sequence

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.sim.conditions import Conditions
from workbench.tasks.task import Task
from workbench.verdict.linear.margins import is_stable
from workbench.verdict.plants import Corners

RATES = [8000, 4000, 2000, 1000, 800, 600, 500, 400, 300, 250, 200, 150, 125, 100, 80, 60, 50]
RATES += [40, 30, 25, 20, 15, 10]  # Hz
LIGHTER_ROTORS = [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.35, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05, 0.01]
HEAVIER_ROTORS = [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 50, 100]


def lowest_control_rate(task: Task, params: Params, corners: Corners, poses: Array) -> float | None:
    """The last of RATES at which the light and the heavy plant are stable, if there is one."""
    rates = [1 / task.timestep, *(rate for rate in RATES if rate * task.timestep < 1)]

    def holds(rate: float) -> bool:
        plants = (dataclasses.replace(each, control_rate=rate) for each in corners.extremes)
        return all(is_stable(task, params, plant, poses) for plant in plants)

    return _last_that(holds, rates)


def stable_rotor_scales(
    task: Task, params: Params, corners: Corners, poses: Array
) -> list[float] | None:
    """The least and the most factor on the model's rotors with which those plants are stable.

    None if the model has no rotors, or is unstable with them.
    """

    def holds(scale: float) -> bool:
        plants = (_with_rotors(each, scale) for each in corners.extremes)
        return all(is_stable(task, params, plant, poses) for plant in plants)

    if not any(joint.rotor_inertia for joint in task.robot.driven) or not holds(1):
        return None
    return [_last_that(holds, scales[1:]) or 1 for scales in (LIGHTER_ROTORS, HEAVIER_ROTORS)]


def _with_rotors(plant: Conditions, scale: float) -> Conditions:
    """With the model's own rotors times `scale`, wherever in their ranges the plant had them."""
    others = tuple(place for place in plant.drives if place[0] != "rotor_inertia")
    return dataclasses.replace(plant, drives=others, rotor_scale=scale)


def _last_that(holds: Callable[[float], bool], steps: Sequence[float]) -> float | None:
    """By bisection, of steps that go from mild to harsh."""
    count = bisect.bisect(steps, False, key=lambda step: not holds(step))
    return steps[count - 1] if count else None
