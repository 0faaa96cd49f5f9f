"""What a verdict takes for granted about the real machine, a line for each part of the loop."""

from collections.abc import Callable

from workbench.robot.actuation.gears import describe_encoders, describe_gears, describe_stiction
from workbench.robot.actuation.rotors import SPREAD, describe_rotors, is_estimated
from workbench.robot.drive import QUANTITIES
from workbench.sim.conditions import IMPERFECTIONS
from workbench.tasks.task import Task
from workbench.verdict import servos
from workbench.verdict.plants import Plants

Assumption = Callable[[Task, Plants], str | None]

_TOLD = {"control_rate", "delay", "encoder_step", "encoder_noise"}
_TOLD |= {"rotor_inertia", "gear_stiffness", "gear_damping", "backlash", "stiction"}


def assumptions_of(task: Task, plants: Plants) -> list[str]:
    return [line for assumption in ASSUMPTIONS if (line := assumption(task, plants))]


def _rotors(task: Task, plants: Plants) -> str:
    line = f"Rotors: {describe_rotors(task.robot)}"
    if any(is_estimated(joint) for joint in task.robot.driven):
        line += (
            f". An estimate is tried from {1 / SPREAD:g} to {SPREAD:g} times its value. "
            "`workbench fit` narrows that, and rotor_inertia=0 declares a direct drive"
        )
    return line


def _timing(task: Task, plants: Plants) -> str:
    slowest, fastest = plants.range_of("control_rate")
    rate = f"{1 / task.timestep:g} Hz, the rate of the physics, since no control_rate is given"
    if slowest:
        rate = f"{_span(slowest, fastest)} Hz"
    shortest, longest = plants.range_of("delay")
    delay = f"a delay of {_span(1000 * shortest, 1000 * longest)} ms" if longest else "no delay"
    return f"Control: at {rate}, with {delay}"


def _gears(task: Task, plants: Plants) -> str:
    if not task.has_fixed_base:
        return "Gears: rigid, with no backlash and no stiction, as on any robot with a free base"
    return f"Gears: {describe_gears(task.robot)}. Stiction: {describe_stiction(task.robot)}"


def _encoders(task: Task, plants: Plants) -> str:
    joints, place = task.robot.driven, describe_encoders(task.robot)
    unit = " or ".join(dict.fromkeys(joint.unit for joint in joints))
    finest, coarsest = plants.range_of("encoder_step")
    quality = f"with steps of {_span(finest, coarsest)} {unit}" if coarsest else "with no steps"
    if noise := plants.range_of("encoder_noise")[1]:
        quality += f" and a noise of up to {noise:.3g} {unit}"
    return f"Encoders: {place}, {quality}"


def _added_blocks(task: Task, plants: Plants) -> str | None:
    settings = ["=".join(kind.chosen_by) for kind in task.blocks if kind.chosen_by]
    return f"Added to the loop: {', '.join(settings)}" if settings else None


def _other_ranges(task: Task, plants: Plants) -> str | None:
    """Those of which no other line tells, such as the load's or a new block's."""
    spans = [
        f"{name} {_span(*plants.range_of(name))} {IMPERFECTIONS[name].metadata['unit']}".strip()
        for name in plants.ranges
        if name in IMPERFECTIONS and name not in _TOLD
    ]
    for name, quantity in QUANTITIES.items():
        ends = [end for joint in task.robot.driven for end in joint.range_of(name)]
        if quantity.may_vary and name not in _TOLD and set(ends) != {quantity.default}:
            spans.append(f"{name} {_span(min(ends), max(ends))} {quantity.unit}".strip())
    return f"Other ranges: {', '.join(spans)}" if spans else None


def _span(low: float, high: float) -> str:
    return f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"


#: A block that a verdict must make assumptions about adds its own function here.
ASSUMPTIONS: list[Assumption] = [
    _rotors,
    _timing,
    _gears,
    _encoders,
    servos.assumption,
    _added_blocks,
    _other_ranges,
]
